// Matching what an oracle computes with an expression of a game, up to the order of operands.
#include "prhl/search/reductions/moves.h"

enum { LONGEST_CHAIN = 6 };

Matching matching_from(Forge *forge, Exchanges bound, bool open) {
  bound.capacity = bound.count;
  return (Matching){forge, bound, .open = open};
}

const Expr *join_chain(Forge *forge, ExprKind kind, const Type *type, Nodes links) {
  const Expr *whole = links.items[0];
  for (size_t i = 1; i < links.count; i++)
    whole = make_op(forge, kind, type, whole, links.items[i]);
  return whole;
}

static void bind_parts(Matching *matching, const Expr *ours, const Expr *theirs) {
  if (ours->kind == EXPR_VARIABLE)
    PUSH(matching->forge->arena, matching->bound, (Exchange){ours, theirs});
  EACH (i, ours->operands) bind_parts(matching, ours->operands.items[i], theirs->operands.items[i]);
}

static bool match_secret(Matching *matching, const Expr *pattern, const Expr *subject) {
  if (matching->loose) return true;
  if (!matching->open || !is_random(subject)) return false;
  EACH (i, matching->bound)
    if (matching->bound.items[i].to == subject && is_random(matching->bound.items[i].from))
      return false;
  Stmt ours = *pedigree(pattern->variable)->origin, theirs = *pedigree(subject->variable)->origin;
  if (ours.kind != theirs.kind ||
      (ours.kind == STMT_ASSIGN && ours.value->routine != theirs.value->routine))
    return false;
  bind_parts(matching, ours.target, theirs.target);
  for (size_t i = 0; i + 1 < STMT_EXPRS; i++) {
    const Expr *a = *stmt_expr(&ours, i), *b = *stmt_expr(&theirs, i);
    if (a && b ? !match(matching, a, b) : a != b) return false;
  }
  return exchanged(matching->bound, pattern) == subject;
}

static bool match_variable(Matching *matching, const Expr *pattern, const Expr *subject) {
  const Expr *known = exchanged(matching->bound, pattern);
  if (known) {
    matching->touched |= known == subject && is_random(pattern);
    return known == subject;
  }
  if (pedigree(pattern->variable)->input || !is_ours(pattern->variable)) {
    PUSH(matching->forge->arena, matching->bound, (Exchange){pattern, subject});
    return true;
  }
  if (!is_random(pattern)) return false;
  const Stmt *origin = pedigree(pattern->variable)->origin;
  if (!matching->loose || origin->kind != STMT_ASSIGN)
    return match_secret(matching, pattern, subject);
  // Even loosely, the inputs of a call are wanted.
  const Stmt *theirs = is_random(subject) ? pedigree(subject->variable)->origin : NULL;
  return !pedigree(pattern->variable)->home ||
         (theirs && theirs->kind == STMT_ASSIGN && match(matching, origin->value, theirs->value));
}

static bool is_open_input(const Matching *matching, const Expr *pattern) {
  return pattern->kind == EXPR_VARIABLE && pedigree(pattern->variable)->input &&
         !exchanged(matching->bound, pattern);
}

static Nodes without(Forge *forge, Nodes nodes, size_t index) {
  Nodes rest = {0};
  EACH (i, nodes)
    if (i != index) PUSH(forge->arena, rest, nodes.items[i]);
  return rest;
}

// In any order. The last input takes all that is left.
static bool match_bag(Matching *matching, const Expr *model, Nodes patterns, Nodes subjects) {
  if (!patterns.count || subjects.count < patterns.count) return !patterns.count && !subjects.count;
  Forge *forge = matching->forge;
  size_t first = 0, kept = matching->bound.count;
  while (first + 1 < patterns.count && is_open_input(matching, patterns.items[first])) first++;
  if (patterns.count == 1)
    return (subjects.count == 1 || patterns.items[0]->kind == EXPR_VARIABLE) &&
           match(matching, patterns.items[0],
                 join_chain(forge, model->kind, model->type, subjects));
  EACH (i, subjects) {
    size_t pick = matching->backwards ? subjects.count - 1 - i : i;
    if (match(matching, patterns.items[first], subjects.items[pick]) &&
        match_bag(matching, model, without(forge, patterns, first), without(forge, subjects, pick)))
      return true;
    matching->bound.count = kept;
  }
  return false;
}

// In order. An input takes as few as it can.
static bool match_row(Matching *matching, Nodes patterns, Nodes subjects) {
  if (!patterns.count) return !subjects.count;
  const Expr *first = patterns.items[0];
  size_t kept = matching->bound.count, most = is_open_input(matching, first) ? subjects.count : 1;
  for (size_t taken = 1; taken <= most && taken <= subjects.count; taken++) {
    Nodes head = {subjects.items, taken, taken};
    if (match(matching, first, join_chain(matching->forge, EXPR_CONCAT, first->type, head)) &&
        match_row(matching, (Nodes){patterns.items + 1, patterns.count - 1, 0},
                  (Nodes){subjects.items + taken, subjects.count - taken, 0}))
      return true;
    matching->bound.count = kept;
  }
  return false;
}

static bool commutes(const Expr *expr) {
  return expr->kind == EXPR_XOR || expr->kind == EXPR_ADD || expr->kind == EXPR_MULTIPLY ||
         expr->kind == EXPR_AND || expr->kind == EXPR_OR || expr->kind == EXPR_BIT_AND ||
         expr->kind == EXPR_BIT_OR;
}

static bool match_operands(Matching *matching, const Expr *pattern, const Expr *subject,
                           bool crossed) {
  size_t kept = matching->bound.count;
  EACH (i, pattern->operands)
    if (!match(matching, pattern->operands.items[i], subject->operands.items[crossed ? !i : i])) {
      matching->bound.count = kept;
      return false;
    }
  return true;
}

// x^k is also b^(e * k), with b^e for x.
static bool match_power(Matching *matching, const Expr *pattern, const Expr *subject) {
  Forge *forge = matching->forge;
  const Expr *exponent = subject->operands.items[1];
  Nodes factors = {0};
  list_chain(forge, exponent, EXPR_MULTIPLY, &factors);
  size_t kept = matching->bound.count;
  for (size_t i = 0; factors.count > 1 && i < factors.count; i++) {
    const Expr *rest = join_chain(forge, EXPR_MULTIPLY, exponent->type, without(forge, factors, i));
    if (match(matching, pattern->operands.items[1], factors.items[i]) &&
        match(matching, pattern->operands.items[0],
              make_op(forge, EXPR_POWER, subject->type, subject->operands.items[0], rest)))
      return true;
    matching->bound.count = kept;
  }
  return false;
}

static bool match_node(Matching *matching, const Expr *pattern, const Expr *subject) {
  Forge *forge = matching->forge;
  if (!same_type(pattern->type, subject->type)) return false;
  if (pattern->kind == EXPR_VARIABLE) return match_variable(matching, pattern, subject);
  if (!pattern->operands.count) return pattern == subject;
  // The parts of a tuple are there even where it is not written out.
  if (pattern->kind == EXPR_TUPLE) {
    EACH (i, pattern->operands)
      if (!match(matching, pattern->operands.items[i], make_part(forge, subject, i))) return false;
    return true;
  }
  if (pattern->kind != subject->kind || pattern->routine != subject->routine ||
      pattern->index != subject->index || pattern->operands.count != subject->operands.count)
    return false;
  if (pattern->variable) {
    const Expr *ours = make_read(forge, pattern->variable);
    const Expr *theirs = make_read(forge, subject->variable);
    if (pattern->kind != EXPR_APPLY && !exchanged(matching->bound, ours))
      PUSH(forge->arena, matching->bound, (Exchange){ours, theirs});
    if (!match(matching, ours, theirs)) return false;
  }
  if (commutes(pattern) || pattern->kind == EXPR_CONCAT) {
    Nodes patterns = {0}, subjects = {0};
    list_chain(forge, pattern, pattern->kind, &patterns);
    list_chain(forge, subject, pattern->kind, &subjects);
    if (pattern->kind == EXPR_CONCAT) return match_row(matching, patterns, subjects);
    return patterns.count <= LONGEST_CHAIN && match_bag(matching, subject, patterns, subjects);
  }
  return match_operands(matching, pattern, subject, false) ||
         (pattern->kind == EXPR_EQUAL && match_operands(matching, pattern, subject, true)) ||
         (pattern->kind == EXPR_POWER && match_power(matching, pattern, subject));
}

bool match(Matching *matching, const Expr *pattern, const Expr *subject) {
  size_t kept = matching->bound.count;
  if (++matching->forge->work < FORGE_WORK && match_node(matching, pattern, subject)) return true;
  matching->bound.count = kept;
  return false;
}
