// Sampling: each draw gets cells of its own, or those of a draw that no run reads along with it.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

#include "games/program.h"

#include <string.h>

enum { SHARING_WINDOW = 64 };

static void add_cell(Run *run, Cell cell) {
  Store *store = run->signature->store;
  if (run->outcome.tape.count >= LIMIT_CELLS)
    store_give_up(store, true, "the program draws more than %d cells", LIMIT_CELLS);
  PUSH(&store->arena, run->outcome.tape, cell);
}

// Whether a uniform value is a uniform one in each leaf of its sort.
static bool is_plain(const Type *type) {
  return !type_contains(type, TYPE_OPTION) && !type_contains(type, TYPE_SET) &&
         !type_contains(type, TYPE_MAP);
}

// A table with a uniform element at each position. A cell has one leaf of them.
static Term fresh_table(Run *run, const char *name, const Type *type) {
  Store *store = run->signature->store;
  const Type *element = type->parts.items[0];
  Sort sort = is_plain(element) ? signature_sort(run->signature, element)
                                : sort_abstract(store, "collection", element);
  Term table = term_symbol(sort_table(store->integer, sort), name, type);
  Terms leaves = leaves_in(table);
  EACH (i, leaves) add_cell(run, cell_over_sort(leaves.items[i]));
  if (is_plain(element)) return table;
  Term at = term_variable(store->integer, "position");
  return term_lambda(
      at, term_select(signature_decoder(run->signature, element), term_select(table, at)));
}

static Term fresh_value(Run *run, const char *name, const Type *type) {
  if (type->kind == TYPE_ARRAY && type_has_table(run->signature, type))
    return fresh_table(run, name, type);
  Store *store = run->signature->store;
  Sort sort = signature_sort(run->signature, type);
  if (type->kind == TYPE_OPTION) { // none is one of card + 1 values
    Term which = term_symbol(store->integer, arena_format(&store->arena, "%s.case", name), type);
    add_cell(run, cell_below(which, signature_card(run->signature, type)));
    const char *inner = arena_format(&store->arena, "%s.value", name);
    return term_pair(term_not(term_vanishes(which)), fresh_value(run, inner, type->parts.items[0]));
  }
  bool array = type->kind == TYPE_ARRAY;
  if (type->kind != TYPE_TUPLE && !array) {
    // All that is kept of a uniform set or map is that it is some function of a uniform cell.
    Term decoder = type->parts.count ? signature_decoder(run->signature, type) : NULL;
    Term value = term_symbol(decoder ? sort_abstract(store, "collection", type) : sort, name, type);
    add_cell(run, cell_over_sort(value));
    return decoder ? term_select(decoder, value) : value;
  }
  Term *parts = NEW_ARRAY(&store->arena, Term, sort->count);
  EACH (i, *sort) {
    const char *part = arena_format(&store->arena, array ? "%s[%zu]" : "%s.%zu", name, i);
    parts[i] = fresh_value(run, part, type->parts.items[array ? 0 : i]);
  }
  return term_tuple(store, sort->count, parts);
}

// The draw to use, with `value` NULL if it is new and needs cells.
static Draw *find_draw(Run *run, const char *name, const Type *type, const void *node,
                       Term domain) {
  Store *store = run->signature->store;
  Draws *draws = &run->outcome.draws;
  const char *routine = run->routine;
  size_t at = term_is_true(run->path)         ? draws->count
              : draws->count > SHARING_WINDOW ? draws->count - SHARING_WINDOW
                                              : 0;
  for (; at < draws->count; at++) {
    const Draw *old = &draws->items[at];
    if (old->label.type == type && old->domain == domain && old->label.routine == routine &&
        !strcmp(old->label.name, name) && term_is_false(term_and(old->guard, run->path)))
      break;
  }
  if (at == draws->count)
    PUSH(&store->arena, *draws, (Draw){{name, routine, type, {0}}, NULL, domain, store->no});
  Draw *draw = &draws->items[at];
  draw->guard = term_or(draw->guard, run->path);
  PUSH(&store->arena, draw->label.sites, site_enter(run->site, node, 0));
  return draw;
}

Term run_draw(Run *run, const char *name, const Type *type, const void *node) {
  Draw *draw = find_draw(run, name, type, node, term_tuple(run->signature->store, 0, NULL));
  if (!draw->value) draw->value = fresh_value(run, name, type);
  return draw->value;
}

Term run_sample(Run *run, const Stmt *stmt) {
  const Type *type = stmt->target->type;
  if (type->kind == TYPE_LIST) {
    Term length = reify(run, stmt->value);
    run_require(run, term_nonnegative(length));
    Draw *draw = find_draw(run, stmt->name, type, stmt, TUPLE(run->signature->store, length));
    if (!draw->value) draw->value = term_pair(length, fresh_table(run, stmt->name, type));
    return draw->value;
  }
  if (!stmt->low && !stmt->excluded) return run_draw(run, stmt->name, type, stmt);
  if (!SIDE_CONDITION(outside_counts_values, type_is_exact(run->signature, type)))
    store_give_up(run->signature->store, false,
                  "the kernel cannot draw an option, a map or an array of symbolic length from "
                  "outside a set");
  Term first = reify(run, stmt->low ? stmt->low : stmt->excluded);
  Term high = stmt->low ? reify(run, stmt->high) : NULL;
  if (!high && first->op == OP_TUPLE) first = first->args[0]; // the keys of a map
  run_require(run, high ? term_below(first, high)
                        : term_below(term_card(first), signature_card(run->signature, type)));
  Draw *draw = find_draw(run, stmt->name, type, stmt, high ? term_pair(first, high) : first);
  if (draw->value) return draw->value;
  Term value = term_symbol(signature_sort(run->signature, type), stmt->name, type);
  add_cell(run, high ? cell_below(value, term_subtract(high, first)) : cell_outside(value, first));
  return draw->value = high ? term_add(first, value) : value;
}

Term run_apply(Run *run, const Expr *expr, Term key) {
  Term function = *run_place(run, expr->variable);
  key = value_key(run->signature, expr->operands.items[0]->type, key);
  if (function->count == 1) return term_select(function->args[0], key);
  Term asked = function->args[0], table = function->args[1];
  Term known = term_select(asked, key), path = run->path;
  if (term_is_true(known)) return term_select(table, key);
  run->path = term_and(path, term_not(known));
  Term fresh = run_draw(run, expr->variable->name, expr->type, expr);
  run->path = path;
  Term value = term_if(known, term_select(table, key), fresh);
  *run_place(run, expr->variable) = term_pair(term_update(asked, key, run->signature->store->yes),
                                              term_update(table, key, value));
  return value;
}
