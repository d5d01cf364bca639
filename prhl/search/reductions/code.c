// Making expressions and statements.
#include "prhl/search/reductions/code.h"

#define OUR_SLOT SIZE_MAX

enum { HEAVIEST = 1 << 20 };

typedef struct {
  Expr expr;
  size_t weight;
  bool steady;
} Shared;

Forge *forge_new(Arena *arena) {
  Forge *forge = NEW(arena, Forge);
  *forge = (Forge){arena, .boolean = {.kind = TYPE_BOOL}, .integer = {.kind = TYPE_INT}};
  return forge;
}

bool is_ours(const Variable *variable) { return variable->slot == OUR_SLOT; }

const Pedigree *pedigree(const Variable *variable) {
  static const Pedigree foreign;
  return is_ours(variable) ? (const Pedigree *)variable : &foreign;
}

const Expr *new_variable(Forge *forge, const char *name, const Type *type, Pedigree facts) {
  Pedigree *made = arena_copy(forge->arena, &facts, 1, sizeof facts);
  made->variable = (Variable){name, .type = type, .slot = OUR_SLOT};
  return make_read(forge, &made->variable);
}

bool is_random(const Expr *expr) {
  return expr->kind == EXPR_VARIABLE && pedigree(expr->variable)->origin &&
         !pedigree(expr->variable)->changes;
}

bool is_drawn(const Expr *expr) {
  return is_random(expr) && pedigree(expr->variable)->origin->kind == STMT_SAMPLE;
}

bool is_uniform(const Expr *expr) {
  const Stmt *draw = is_drawn(expr) ? pedigree(expr->variable)->origin : NULL;
  return draw && !draw->excluded && !draw->low && !draw->value;
}

const Type *new_type(Forge *forge, TypeKind kind, const Type *first, const Type *second) {
  Type *type = NEW(forge->arena, Type);
  type->kind = kind;
  PUSH(forge->arena, type->parts, first);
  if (second) PUSH(forge->arena, type->parts, second);
  return type;
}

bool same_type(const Type *a, const Type *b) {
  if (a == b) return true;
  if (a->kind != b->kind || a->size || a->name || a->game || a->parts.count != b->parts.count)
    return false;
  EACH (i, a->parts)
    if (!same_type(a->parts.items[i], b->parts.items[i])) return false;
  return true;
}

static uint64_t type_hash(const Type *type) {
  if (type->size || type->name || type->game) return (uintptr_t)type;
  uint64_t hash = type->kind;
  EACH (i, type->parts) hash = hash_mix(hash, type_hash(type->parts.items[i]));
  return hash;
}

bool is_steady(const Expr *expr) { return ((const Shared *)expr)->steady; }

size_t expr_weight(const Expr *expr) { return ((const Shared *)expr)->weight; }

static const Expr *share(Forge *forge, Expr wanted) {
  uint64_t operands = 0;
  EACH (i, wanted.operands) operands = hash_mix(operands + 1, (uintptr_t)wanted.operands.items[i]);
  uint64_t key[] = {wanted.kind,
                    type_hash(wanted.type),
                    operands,
                    wanted.number ? hash_bytes(mpz_limbs_read(wanted.number),
                                               mpz_size(wanted.number) * sizeof(mp_limb_t))
                                  : wanted.index + wanted.truth,
                    (uintptr_t)wanted.param ^ (uintptr_t)wanted.counted ^ (uintptr_t)wanted.game,
                    (uintptr_t)wanted.variable ^ (uintptr_t)wanted.routine};
  void **slot = map_slot(forge->arena, &forge->exprs, key, sizeof key);
  forge->work++;
  if (*slot) return *slot;
  Shared *made = *slot = NEW(forge->arena, Shared);
  *made = (Shared){wanted, 1, !wanted.variable || !pedigree(wanted.variable)->changes};
  made->expr.ascribed = false;
  made->expr.operands = (Exprs){0};
  EACH (i, wanted.operands) {
    const Expr *operand = wanted.operands.items[i];
    PUSH(forge->arena, made->expr.operands, operand);
    made->steady &= is_steady(operand);
    if (made->weight < HEAVIEST) made->weight += expr_weight(operand);
  }
  return &made->expr;
}

static bool is_truth(const Expr *expr, bool truth) {
  return expr->kind == EXPR_BOOL && expr->truth == truth;
}

static bool is_literal(const Expr *expr) {
  return expr->kind == EXPR_NUMBER || expr->kind == EXPR_BOOL || expr->kind == EXPR_ZEROS ||
         expr->kind == EXPR_ONES || expr->kind == EXPR_NONE;
}

static const Expr *fold_if(Forge *forge, const Expr *condition, const Expr *yes, const Expr *no) {
  if (condition->kind == EXPR_BOOL) return condition->truth ? yes : no;
  if (yes == no) return yes;
  if (yes->kind == EXPR_IF && yes->operands.items[0] == condition)
    return make_if(forge, condition, yes->operands.items[1], no);
  if (no->kind == EXPR_IF && no->operands.items[0] == condition)
    return make_if(forge, condition, yes, no->operands.items[2]);
  const Expr *opposite = make_test(forge, EXPR_NOT, condition, NULL);
  if (no->kind == EXPR_BOOL)
    return no->truth ? make_test(forge, EXPR_OR, opposite, yes)
                     : make_test(forge, EXPR_AND, condition, yes);
  if (yes->kind == EXPR_BOOL)
    return yes->truth ? make_test(forge, EXPR_OR, condition, no)
                      : make_test(forge, EXPR_AND, opposite, no);
  return NULL;
}

static const Expr *fold_ints(Forge *forge, ExprKind kind, const Expr *a, const Expr *b) {
  if (a->type->kind != TYPE_INT || b->kind != EXPR_NUMBER) return NULL;
  if (!mpz_sgn(b->number) && (kind == EXPR_ADD || kind == EXPR_SUBTRACT)) return a;
  if (a->kind != EXPR_NUMBER || !mpz_fits_sshort_p(a->number) || !mpz_fits_sshort_p(b->number))
    return NULL;
  long x = mpz_get_si(a->number), y = mpz_get_si(b->number);
  switch (kind) {
  case EXPR_ADD: return make_int(forge, x + y);
  case EXPR_SUBTRACT: return x >= y ? make_int(forge, x - y) : NULL;
  case EXPR_LESS: return make_bool(forge, x < y);
  case EXPR_LESS_EQUAL: return make_bool(forge, x <= y);
  case EXPR_GREATER: return make_bool(forge, x > y);
  case EXPR_GREATER_EQUAL: return make_bool(forge, x >= y);
  default: return NULL;
  }
}

static const Expr *into_branches(Forge *forge, const Expr *whole, const Expr *choice) {
  const Expr *const *parts = choice->operands.items;
  return make_if(forge, parts[0], exchange_one(forge, whole, choice, parts[1]),
                 exchange_one(forge, whole, choice, parts[2]));
}

// An `if` among the arguments that may yield a drawn value, which an assumption could be about.
static const Expr *choice_of_secret(const Expr *expr) {
  EACH (i, expr->operands) {
    const Expr *operand = expr->operands.items[i], *inner = NULL;
    if (operand->kind == EXPR_IF &&
        (is_drawn(operand->operands.items[1]) || is_drawn(operand->operands.items[2])))
      return operand;
    if (operand->kind == EXPR_TUPLE || operand->kind == EXPR_CONCAT)
      inner = choice_of_secret(operand);
    if (inner) return inner;
  }
  return NULL;
}

static const Expr *fold_equal(Forge *forge, const Expr *a, const Expr *b) {
  if (a == b) return make_bool(forge, true);
  if ((is_literal(a) && a->kind == b->kind) || (a->kind == EXPR_SOME && b->kind == EXPR_NONE) ||
      (a->kind == EXPR_ZEROS && b->kind == EXPR_ONES) ||
      (a->kind == EXPR_ONES && b->kind == EXPR_ZEROS))
    return make_bool(forge, false);
  if (a->kind == EXPR_TUPLE && b->kind == EXPR_TUPLE) {
    const Expr *all = make_bool(forge, true);
    EACH (i, a->operands)
      all = make_test(forge, EXPR_AND, all,
                      make_test(forge, EXPR_EQUAL, a->operands.items[i], b->operands.items[i]));
    return all;
  }
  if (a->kind != EXPR_IF || b->kind != EXPR_NONE) return NULL;
  return make_if(forge, a->operands.items[0], make_test(forge, EXPR_EQUAL, a->operands.items[1], b),
                 make_test(forge, EXPR_EQUAL, a->operands.items[2], b));
}

static const Expr *fold_access(Forge *forge, const Expr *wanted, const Expr *a) {
  if (a->kind == EXPR_TUPLE || a->kind == EXPR_SOME) return a->operands.items[wanted->index];
  if (a->kind != EXPR_IF) return NULL;
  const Expr *yes = a->operands.items[1], *no = a->operands.items[2];
  if (yes->kind == EXPR_NONE) return exchange_one(forge, wanted, a, no);
  if (no->kind == EXPR_NONE) return exchange_one(forge, wanted, a, yes);
  return yes->kind == EXPR_TUPLE || no->kind == EXPR_TUPLE ? into_branches(forge, wanted, a) : NULL;
}

static const Expr *fold_slice(const Expr *slice, const Expr *a, const Expr *low) {
  if (a->kind != EXPR_CONCAT) return NULL;
  const Expr *first = a->operands.items[0], *second = a->operands.items[1];
  if (low->kind == EXPR_NUMBER && !mpz_sgn(low->number))
    return first->type == slice->type ? first : NULL;
  return second->type == slice->type && first->type->size && expr_equal(low, first->type->size)
             ? second
             : NULL;
}

static const Expr *fold(Forge *forge, const Expr *wanted) {
  const Expr *const *operands = wanted->operands.items;
  const Expr *a = operands[0], *b = operands[wanted->operands.count > 1], *choice = NULL;
  bool unit = wanted->kind == EXPR_AND;
  switch (wanted->kind) {
  case EXPR_PART:
  case EXPR_VALUE: return fold_access(forge, wanted, a);
  case EXPR_SLICE: return fold_slice(wanted, a, b);
  case EXPR_IF: return fold_if(forge, a, b, operands[2]);
  case EXPR_NOT:
    if (a->kind == EXPR_BOOL) return make_bool(forge, !a->truth);
    return a->kind == EXPR_NOT ? a->operands.items[0] : NULL;
  case EXPR_AND:
  case EXPR_OR:
    if (is_truth(a, !unit) || is_truth(b, unit) || a == b) return a;
    if (a == make_test(forge, EXPR_NOT, b, NULL)) return make_bool(forge, !unit);
    return is_truth(b, !unit) || is_truth(a, unit) ? b : NULL;
  case EXPR_IMPLIES: return make_test(forge, EXPR_OR, make_test(forge, EXPR_NOT, a, NULL), b);
  case EXPR_NOT_EQUAL: return make_test(forge, EXPR_NOT, make_test(forge, EXPR_EQUAL, a, b), NULL);
  case EXPR_EQUAL: return fold_equal(forge, a, b);
  case EXPR_POWER:
    if (a->type->kind != TYPE_GROUP || a->kind != EXPR_POWER ||
        !same_type(a->operands.items[1]->type, b->type))
      return NULL;
    return make_op(forge, EXPR_POWER, a->type, a->operands.items[0],
                   make_op(forge, EXPR_MULTIPLY, b->type, a->operands.items[1], b));
  case EXPR_CALL:
    if (wanted->routine->kind == ROUTINE_FUN) choice = choice_of_secret(wanted);
    return choice ? into_branches(forge, wanted, choice) : NULL;
  default: return wanted->operands.count == 2 ? fold_ints(forge, wanted->kind, a, b) : NULL;
  }
}

const Expr *make_expr(Forge *forge, Expr wanted) {
  const Expr *made = share(forge, wanted);
  const Expr *folded = wanted.operands.count ? fold(forge, made) : NULL;
  return folded ? folded : made;
}

const Expr *make_over(Forge *forge, const Expr *model, Exprs operands) {
  Expr wanted = *model;
  wanted.operands = operands;
  return make_expr(forge, wanted);
}

const Expr *make_op(Forge *forge, ExprKind kind, const Type *type, const Expr *a, const Expr *b) {
  const Expr *operands[] = {a, b};
  size_t count = (a != NULL) + (b != NULL);
  return make_expr(forge, (Expr){kind, .type = type, .operands = {operands, count, count}});
}

const Expr *make_test(Forge *forge, ExprKind kind, const Expr *a, const Expr *b) {
  return make_op(forge, kind, &forge->boolean, a, b);
}

const Expr *make_if(Forge *forge, const Expr *condition, const Expr *yes, const Expr *no) {
  const Expr *operands[] = {condition, yes, no};
  return make_expr(forge, (Expr){EXPR_IF, .type = yes->type, .operands = {operands, 3, 3}});
}

const Expr *make_bool(Forge *forge, bool truth) {
  return make_expr(forge, (Expr){EXPR_BOOL, .type = &forge->boolean, .truth = truth});
}

const Expr *make_int(Forge *forge, long value) {
  mp_limb_t *limb = NEW(forge->arena, mp_limb_t);
  *limb = (mp_limb_t)value;
  mpz_srcptr number = mpz_roinit_n(arena_alloc(forge->arena, 1, sizeof(mpz_t)), limb, 1);
  return make_expr(forge, (Expr){EXPR_NUMBER, .type = &forge->integer, .number = number});
}

const Expr *make_read(Forge *forge, const Variable *variable) {
  return make_expr(forge, (Expr){EXPR_VARIABLE, .type = variable->type, .variable = variable});
}

const Expr *make_part(Forge *forge, const Expr *tuple, size_t index) {
  return make_expr(forge, (Expr){EXPR_PART, .type = tuple->type->parts.items[index],
                                 .operands = {&tuple, 1, 1}, .index = index});
}

const Expr *make_tuple(Forge *forge, Exprs parts) {
  if (parts.count == 1) return parts.items[0];
  Type *type = NEW(forge->arena, Type);
  type->kind = TYPE_TUPLE;
  EACH (i, parts) PUSH(forge->arena, type->parts, parts.items[i]->type);
  return make_expr(forge, (Expr){EXPR_TUPLE, .type = type, .operands = parts});
}

const Expr *make_apply(Forge *forge, const Variable *function, const Expr *point) {
  return make_expr(forge, (Expr){EXPR_APPLY, .type = function->type->parts.items[1],
                                 .operands = {&point, 1, 1}, .variable = function});
}

const Stmt *add_stmt(Forge *forge, Block *block, Stmt stmt) {
  const Stmt *made = arena_copy(forge->arena, &stmt, 1, sizeof stmt);
  PUSH(forge->arena, *block, made);
  forge->work++;
  return made;
}

void add_assign(Forge *forge, Block *block, const Expr *target, const Expr *value) {
  add_stmt(forge, block, (Stmt){STMT_ASSIGN, .target = target, .value = value});
}

static bool only_returns(Block block) {
  return block.count == 1 && block.items[0]->kind == STMT_RETURN;
}

void add_if(Forge *forge, Block *block, const Expr *condition, Block yes, Block no) {
  if (condition->kind == EXPR_BOOL)
    add_all(forge, block, condition->truth ? yes : no);
  else if (only_returns(yes) && only_returns(no))
    add_stmt(forge, block,
             (Stmt){STMT_RETURN,
                    .value = make_if(forge, condition, yes.items[0]->value, no.items[0]->value)});
  else if (yes.count)
    add_stmt(forge, block, (Stmt){STMT_IF, .value = condition, .body = yes, .otherwise = no});
  else if (no.count)
    add_if(forge, block, make_test(forge, EXPR_NOT, condition, NULL), no, yes);
}

void add_all(Forge *forge, Block *block, Block more) {
  EACH (i, more) PUSH(forge->arena, *block, more.items[i]);
}

Block replace_stmt(Forge *forge, Block block, const Expr *target, Block with) {
  Block out = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    stmt.body = replace_stmt(forge, stmt.body, target, with);
    stmt.otherwise = replace_stmt(forge, stmt.otherwise, target, with);
    if (stmt.target == target)
      add_all(forge, &out, with);
    else
      add_stmt(forge, &out, stmt);
  }
  return out;
}

const Expr *add_draw(Forge *forge, Block *block, const char *name, const Type *type,
                     Pedigree facts) {
  const Expr *drawn = new_variable(forge, name, type, facts);
  ((Pedigree *)drawn->variable)->origin =
      add_stmt(forge, block, (Stmt){STMT_SAMPLE, .target = drawn});
  return drawn;
}
