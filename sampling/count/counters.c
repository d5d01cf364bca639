#include "sampling/count/counters.h"

#include "sampling/run/operators.h"

static bool is_variable(const Expr *expr, const Variable *variable) {
  return expr->kind == EXPR_VARIABLE && expr->variable == variable;
}

// Whether more of the variable than a comparison or a residue may get into the value, or a call.
static bool leaks(const Expr *expr, const Variable *variable, bool compared) {
  if (!expr) return false;
  if (is_variable(expr, variable)) return !compared;
  ExprKind kind = expr->kind;
  bool linear =
      kind == EXPR_ADD || kind == EXPR_SUBTRACT || kind == EXPR_MULTIPLY || kind == EXPR_NEGATE;
  compared = is_comparison(kind) || kind == EXPR_REMAINDER || (linear && compared);
  EACH (i, expr->operands)
    if (leaks(expr->operands.items[i], variable, compared)) return true;
  return false;
}

static bool adds_to(const Expr *expr, const Variable *variable) {
  if (expr->kind != EXPR_ADD && expr->kind != EXPR_SUBTRACT) return is_variable(expr, variable);
  const Expr *a = expr->operands.items[0], *b = expr->operands.items[1];
  return (adds_to(a, variable) && !leaks(b, variable, false)) ||
         (expr->kind == EXPR_ADD && adds_to(b, variable) && !leaks(a, variable, false));
}

static bool stores_count(const Expr *target, const Expr *value, const Variable *variable) {
  if (is_variable(target, variable)) return adds_to(value, variable);
  if (target->kind != EXPR_TUPLE || value->kind != EXPR_TUPLE)
    return !leaks(target, variable, false) && !leaks(value, variable, false);
  EACH (i, target->operands)
    if (!stores_count(target->operands.items[i], value->operands.items[i], variable)) return false;
  return true;
}

static bool only_counts(const Stmt *stmt, const Variable *variable, size_t loops) {
  if (stmt->kind == STMT_ASSIGN) return stores_count(stmt->target, stmt->value, variable);
  // The enumerator evaluates a `return` of the outermost loop once the chain is solved.
  if (stmt->kind == STMT_RETURN && loops == 1) return true;
  const Expr *parts[] = {stmt->target, stmt->value, stmt->excluded, stmt->low, stmt->high};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
    if (leaks(parts[i], variable, false)) return false;
  loops += stmt->kind != STMT_IF;
  EACH (i, stmt->body)
    if (!only_counts(stmt->body.items[i], variable, loops)) return false;
  EACH (i, stmt->otherwise)
    if (!only_counts(stmt->otherwise.items[i], variable, loops)) return false;
  return stmt->variable != variable;
}

static bool writes(const Line *line, size_t slot) {
  EACH (i, line->body)
    if (writes(&line->body.items[i], slot)) return true;
  EACH (i, line->otherwise)
    if (writes(&line->otherwise.items[i], slot)) return true;
  return slots_have(line->writes, slot);
}

bool is_counter(const Line *loop, const Variable *variable) {
  return variable->type->kind == TYPE_INT && writes(loop, variable->slot) &&
         only_counts(loop->stmt, variable, 0);
}

void window_cover(Interpreter *interpreter, Window *window, Value initial) {
  ValueStore *store = &interpreter->store;
  VagueInt vague = vague_of(interpreter, initial);
  Value centre = vague.low ? vague.low : vague.high ? vague.high : VALUE_ZERO;
  Value reach = value_small((int64_t)interpreter->precision.window);
  Value low = number_subtract(store, centre, reach), high = number_add(store, centre, reach);
  if (!window->low || number_order(low, window->low) < 0) window->low = low;
  if (!window->high || number_order(high, window->high) > 0) window->high = high;
}

Value window_class(Interpreter *interpreter, Window window, Value before, Value value) {
  ValueStore *store = &interpreter->store;
  VagueInt class = vague_of(interpreter, value);
  if (!is_vague(value)) {
    bool above = number_order(value, window.high) > 0;
    if (!above && number_order(value, window.low) >= 0) return value;
    *(above ? &class.high : &class.low) = NO_VALUE;
  }
  // An end that has moved back may do so for ever.
  VagueInt earlier = is_vague(before) ? vague_of(interpreter, before) : class;
  if (class.low && earlier.low && number_order(class.low, earlier.low) < 0) class.low = NO_VALUE;
  if (class.high && earlier.high && number_order(class.high, earlier.high) > 0)
    class.high = NO_VALUE;
  if (class.low && number_order(class.low, window.high) > 0)
    class.low = number_add(store, window.high, VALUE_ONE);
  if (class.high && number_order(class.high, window.low) < 0)
    class.high = number_subtract(store, window.low, VALUE_ONE);
  class.mean = RATIO_ZERO;
  return vague_value(interpreter, class);
}
