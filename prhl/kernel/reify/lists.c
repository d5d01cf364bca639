// Lists, and what goes through a collection: quantifiers, comprehensions and `for x in c`.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/states.h"

// A list of up to this constant length is appended element by element.
enum { APPENDED_LIMIT = 64 };

static Entries entries_of(Run *run, const Expr *expr, size_t index, const Term *operands) {
  return value_entries(run->signature, expr->operands.items[index]->type, operands[index]);
}

static Term joined(Entries head, Entries tail) {
  Sort integer = head.domain->sort;
  Term length = term_add(head.domain, tail.domain), table = head.table;
  long count = 0;
  if (term_is_zero(head.domain)) return term_pair(length, tail.table);
  if (term_to_long(tail.domain, &count) && count <= APPENDED_LIMIT) {
    for (long i = 0; i < count; i++)
      table = term_update(table, term_add(head.domain, term_number(integer, i)),
                          term_select(tail.table, term_number(integer, i)));
    return term_pair(length, table);
  }
  Term at = term_variable(integer, "position");
  Term entry = term_if(term_below(at, head.domain), term_select(head.table, at),
                       term_select(tail.table, term_subtract(at, head.domain)));
  return term_pair(length, term_lambda(at, entry));
}

Term reify_list(Run *run, const Expr *expr, const Term *operands) {
  Sort integer = run->signature->store->integer;
  if (expr->kind == EXPR_CONCAT)
    return joined(entries_of(run, expr, 0, operands), entries_of(run, expr, 1, operands));
  if (expr->kind == EXPR_FILL) {
    run_require(run, term_nonnegative(operands[1]));
    return term_pair(operands[1], term_fill(integer, operands[0]));
  }
  if (expr->kind == EXPR_SUBLIST) {
    Entries whole = entries_of(run, expr, 0, operands);
    Term low = operands[1], high = operands[2], at = term_variable(integer, "position");
    run_require(run, term_and(term_and(term_nonnegative(low), term_at_most(low, high)),
                              term_at_most(high, whole.domain)));
    return term_pair(term_subtract(high, low),
                     term_lambda(at, term_select(whole.table, term_add(at, low))));
  }
  Term table = term_zero(signature_sort(run->signature, expr->type))->args[1];
  EACH (i, expr->operands) table = term_update(table, term_number(integer, (long)i), operands[i]);
  return term_pair(term_number(integer, (long)expr->operands.count), table);
}

// The values that a loop goes through, by position.
static Entries elements_of(Run *run, const Expr *collection) {
  Signature *signature = run->signature;
  const Type *type = collection->type;
  Term value = reify(run, collection);
  if (type_is_sequence(type)) return value_entries(signature, type, value);
  // The order is an unknown function of the whole collection, and another for each type.
  Term keys = type->kind == TYPE_SET ? value : value->args[0];
  Term order = term_pair(term_number(signature->store->integer, (long)type->index),
                         value_key(signature, type, value));
  return (Entries){term_card(keys), term_members(keys, order)};
}

// What the variable of a quantifier or a comprehension is at each position.
static Entries range_of(Run *run, const Expr *expr) {
  if (expr->operands.count == 2) return elements_of(run, expr->operands.items[1]);
  Term low = reify(run, expr->operands.items[1]), high = reify(run, expr->operands.items[2]);
  Term at = term_variable(low->sort, "position");
  return (Entries){term_natural(term_subtract(high, low)), term_lambda(at, term_add(low, at))};
}

// The body of `forall`, or the denial of that of `exists`, at this value.
static Term body_at(Run *run, const Expr *expr, Term value) {
  Means *means = run->means;
  run->means = NULL; // a mean is one number, and cannot vary with the bound variable
  *run_place(run, expr->variable) = value;
  Term holds = reify_condition(run, expr->operands.items[0]);
  *run_place(run, expr->variable) = NULL;
  run->means = means;
  return expr->kind == EXPR_FORALL ? holds : term_not(holds);
}

static Term for_all(Run *run, const Expr *expr) {
  Signature *signature = run->signature;
  const Expr **operands = expr->operands.items;
  if (expr->operands.count == 2 && type_is_sequence(operands[1]->type)) {
    Entries elements = elements_of(run, operands[1]);
    Term at = term_variable(signature->store->integer, "position");
    return for_each_key(at, elements.domain, body_at(run, expr, term_select(elements.table, at)));
  }
  const Type *type = expr->variable->type;
  Term bound = term_variable(signature_sort(signature, type), expr->variable->name);
  Term within =
      expr->operands.count == 1 ? value_is_proper(signature, type, bound) : reify(run, operands[1]);
  if (expr->operands.count == 2)
    within = term_select(within->op == OP_TUPLE ? within->args[0] : within, bound);
  if (expr->operands.count == 3) {
    within = term_at_most(within, bound);
    within = term_and(within, term_below(bound, reify(run, operands[2])));
  }
  return term_for_those(bound, within, body_at(run, expr, bound));
}

Term reify_quantifier(Run *run, const Expr *expr) {
  Term all = for_all(run, expr);
  return expr->kind == EXPR_FORALL ? all : term_not(all);
}

// A `for` over positions that the source does not have, in a frame with variables of its own.
typedef struct {
  Run *run;
  Arena *arena;
  Span span;
  Run outer;
  Frame *scope;
  Type *integer;
  Stmt loop;
  const Expr *position;
} Rewriting;

static const Expr *expression(Rewriting *rewriting, Expr expr, const Expr *a, const Expr *b) {
  expr.span = rewriting->span;
  if (a) PUSH(rewriting->arena, expr.operands, a);
  if (b) PUSH(rewriting->arena, expr.operands, b);
  return arena_copy(rewriting->arena, &expr, 1, sizeof expr);
}

static const Expr *reference(Rewriting *rewriting, const Variable *variable) {
  return expression(rewriting, (Expr){EXPR_VARIABLE, .type = variable->type, .variable = variable},
                    NULL, NULL);
}

static const Expr *hidden(Rewriting *rewriting, const char *name, const Type *type, Term value) {
  Run *run = rewriting->run;
  Variable *variable = NEW(rewriting->arena, Variable);
  *variable = (Variable){name, rewriting->span, type, .slot = run->frame_size++};
  PUSH(rewriting->arena, rewriting->scope->variables, variable);
  run->frame[variable->slot] = value;
  return reference(rewriting, variable);
}

static const Expr *hidden_list(Rewriting *rewriting, const char *name, const Type *element,
                               Entries entries) {
  Type *type = NEW(rewriting->arena, Type);
  type->kind = TYPE_LIST;
  PUSH(rewriting->arena, type->parts, element);
  const Expr *list = hidden(rewriting, name, type, term_pair(entries.domain, entries.table));
  return expression(rewriting, (Expr){EXPR_INDEX, .type = element}, list, rewriting->position);
}

static void add_assignment(Rewriting *rewriting, const Expr *target, const Expr *value) {
  Stmt *stmt = NEW(rewriting->arena, Stmt);
  *stmt = (Stmt){STMT_ASSIGN, rewriting->span, target, .value = value};
  PUSH(rewriting->arena, rewriting->loop.body, stmt);
}

// Each round starts with `variable = elements[position]`.
static Rewriting begin_rewriting(Run *run, Span span, const Variable *variable, Entries elements) {
  enum { HIDDEN_VARIABLES = 3 };
  Arena *arena = &run->signature->store->arena;
  Rewriting rewriting = {run, arena, span, *run, NEW(arena, Frame), .integer = NEW(arena, Type)};
  rewriting.integer->kind = TYPE_INT;
  run->frame = NEW_ARRAY(arena, Term, run->frame_size + HIDDEN_VARIABLES);
  for (size_t i = 0; i < run->frame_size; i++) {
    run->frame[i] = rewriting.outer.frame[i];
    if (run->scope) PUSH(arena, rewriting.scope->variables, run->scope->variables.items[i]);
  }
  if (run->scope) rewriting.scope->input_count = run->scope->input_count;
  if (run->scope) run->scope = rewriting.scope;
  rewriting.position = hidden(&rewriting, "position", rewriting.integer, NULL);
  rewriting.loop = (Stmt){STMT_FOR, span, .variable = rewriting.position->variable};
  add_assignment(&rewriting, reference(&rewriting, variable),
                 hidden_list(&rewriting, "elements", variable->type, elements));
  return rewriting;
}

// Gives the value of the last hidden variable.
static Term run_rewritten(Rewriting *rewriting, const void *node, Term rounds) {
  Run *run = rewriting->run;
  run_range(run, arena_copy(rewriting->arena, &rewriting->loop, 1, sizeof(Stmt)), node,
            term_zero(rounds->sort), rounds);
  Term last = run->frame[run->frame_size - 1];
  run->frame_size = rewriting->outer.frame_size;
  for (size_t i = 0; i < run->frame_size; i++) rewriting->outer.frame[i] = run->frame[i];
  run->frame = rewriting->outer.frame;
  run->scope = rewriting->outer.scope;
  return last;
}

void run_for_in(Run *run, const Stmt *stmt) {
  Entries elements = elements_of(run, stmt->value);
  Rewriting rewriting = begin_rewriting(run, stmt->span, stmt->variable, elements);
  const Expr *element = rewriting.loop.body.items[0]->value;
  EACH (i, stmt->body) PUSH(rewriting.arena, rewriting.loop.body, stmt->body.items[i]);
  if (stmt->invariant)
    rewriting.loop.invariant = expr_replace(rewriting.arena, stmt->invariant,
                                            reference(&rewriting, stmt->variable), element);
  run_rewritten(&rewriting, stmt, elements.domain);
}

static bool may_have_effects(const Expr *expr) {
  return expr->kind == EXPR_ORACLE || expr->kind == EXPR_APPLY || expr->kind == EXPR_GAME ||
         expr->kind == EXPR_PR || expr->kind == EXPR_MEAN ||
         (expr->kind == EXPR_CALL && expr->routine->kind != ROUTINE_FUN);
}

// Each element on its own. NULL if that takes a cell, as a loop in a condition may.
static Term pure_elements(Run *run, const Expr *expr, Entries range) {
  Term at = term_variable(range.domain->sort, "position");
  Run apart = run_apart(run);
  *run_place(&apart, expr->variable) = term_select(range.table, at);
  Term element = reify(&apart, expr->operands.items[0]);
  if (apart.outcome.tape.count) return NULL;
  run->steps = apart.steps;
  run_require(run, for_each_position(at, range.domain, apart.outcome.ok));
  return term_lambda(at, element);
}

Term within_range(Term at, Term count, Term formula) {
  const Context *within = context_assume(context_empty(term_store(at)), term_nonnegative(at));
  within = context_assume(within, term_below(at, count->op == OP_NATURAL ? count->args[0] : count));
  return context_simplify(within, formula);
}

Term for_each_position(Term at, Term count, Term formula) {
  return for_each_key(at, count, within_range(at, count, formula));
}

Term reify_comprehension(Run *run, const Expr *expr) {
  Sort integer = run->signature->store->integer;
  const Expr *body = expr->operands.items[0];
  Entries range = range_of(run, expr);
  Term table = expr_find(body, may_have_effects) ? NULL : pure_elements(run, expr, range);
  if (!table) {
    Rewriting rewriting = begin_rewriting(run, expr->span, expr->variable, range);
    Entries blank = {range.domain,
                     term_fill(integer, term_zero(signature_sort(run->signature, body->type)))};
    add_assignment(&rewriting, hidden_list(&rewriting, "results", body->type, blank), body);
    table = run_rewritten(&rewriting, expr, range.domain)->args[1];
  }
  if (expr->type->kind == TYPE_LIST) return term_pair(range.domain, table);
  if (type_has_table(run->signature, expr->type)) return table;
  size_t count = signature_sort(run->signature, expr->type)->count;
  Term *parts = NEW_ARRAY(&integer->store->arena, Term, count);
  for (size_t i = 0; i < count; i++) parts[i] = term_select(table, term_number(integer, (long)i));
  return term_tuple(integer->store, count, parts);
}
