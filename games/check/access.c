// Parts of values: `t.0`, `o.value`, `x[i]` and `x[lo..hi]`.
#include "games/check/checker.h"

#include "games/tree/walk.h"

const Expr *check_member(Checker *checker, const Node *node) {
  const Expr *owner = check_expr(checker, node->items[0], NULL);
  if (!owner) return NULL;
  const Type *type = owner->type;
  if (type->kind == TYPE_OPTION && !strcmp(node->name, "value"))
    return typed_unary(checker, EXPR_VALUE, node->span, type->parts.items[0], owner);
  if (type->kind == TYPE_GAME)
    return report_error(checker, node->mark,
                        "call an oracle, as in `O.f(x)`; only an invariant sees fields",
                        "a game is reached through its oracles only");
  const char *fix = type->kind == TYPE_OPTION  ? "an option has `.value`"
                    : type->kind == TYPE_TUPLE ? "the parts of a tuple are `.0`, `.1` and so on"
                                               : method_fix(checker, type, node, NULL);
  return report_error(checker, node->mark, fix, "%s has no `.%s`", type_phrase(checker, type),
                      node->name);
}

const Expr *check_part(Checker *checker, const Node *node, const Expr *tuple) {
  if (!tuple) return NULL;
  const Type *type = tuple->type;
  if (type->kind != TYPE_TUPLE)
    return report_error(checker, node->span, "bits, arrays and maps are indexed as `x[i]`",
                        "only a tuple has numbered parts, but this is %s",
                        type_phrase(checker, type));
  if (mpz_cmp_ui(node->number, type->parts.count) >= 0)
    return report_error(checker, node->span, "parts count from 0", "%s has only %zu parts",
                        type_phrase(checker, type), type->parts.count);
  size_t index = mpz_get_ui(node->number);
  Expr *part = typed_unary(checker, EXPR_PART, node->span, type->parts.items[index], tuple);
  if (part) part->index = index;
  return part;
}

static bool is_static(Checker *checker, const Expr *position) {
  SizeClass class = SIZE_LINEAR;
  return size_normal(checker->module->sizes, position, NULL, &class);
}

static bool shares_param(const Expr *a, const Expr *b) {
  if (a->kind == EXPR_PARAM && b->kind == EXPR_PARAM) return a->param == b->param;
  if (a->kind == EXPR_PARAM) return shares_param(b, a);
  EACH (i, a->operands)
    if (shares_param(a->operands.items[i], b)) return true;
  return false;
}

// Whether the claim's `requires` speaks of the sizes that decide if the position is in range.
static bool may_be_required(Checker *checker, const Expr *position, const Type *type) {
  if (!checker->required) return false;
  checker->module->work += checker->required->span.length;
  return shares_param(checker->required, type->size) || shares_param(checker->required, position);
}

// An index that is out of range at some sizes only may be guarded, so it is left to fail there.
static bool may_be_in_range(Checker *checker, const Expr *position, const Type *type) {
  Sizes *sizes = checker->module->sizes;
  if (!is_static(checker, position)) return true;
  if ((type->size && size_at_least(sizes, position, type->size, 0)) ||
      size_at_least(sizes, NULL, position, 1))
    return report_error(checker, position->span,
                        position->kind == EXPR_NEGATE
                            ? "positions count from 0, and the last of `xs` is `len(xs) - 1`"
                            : "positions count from 0",
                        "this position is out of range for %s", type_phrase(checker, type));
  bool heard = checker->module->diagnostics->warning_count < DIAGNOSTICS_KEPT;
  if (heard && type->size && !checker->branches && !may_be_required(checker, position, type) &&
      !size_at_least(sizes, type->size, position, 1))
    report_warning(checker, position->span, "the run then fails; rule that out with `where`",
                   "this position is out of range for %s%s", type_phrase(checker, type),
                   size_failure(checker, type->size, position, 1));
  return true;
}

const Expr *check_index(Checker *checker, const Node *node, const Expr *container) {
  if (!container) return NULL;
  const Type *type = container->type;
  if (type->kind == TYPE_MAP)
    return typed_binary(checker, EXPR_INDEX, node->span, type->parts.items[1], container,
                        expect_spread(checker, node, type->parts.items[0]));
  if (type->kind != TYPE_BITS && !type_is_sequence(type)) {
    const char *fix = type->kind == TYPE_TUPLE ? "the parts of a tuple are `t.0`, `t.1` and so on"
                      : type->kind == TYPE_SET ? "write `x in S`"
                                               : NULL;
    return report_error(checker, node->span, fix, "%s cannot be indexed",
                        type_phrase(checker, type));
  }
  const Expr *position = expect_spread(checker, node, checker->module->integer);
  if (!position || !may_be_in_range(checker, position, type)) return NULL;
  return typed_binary(checker, EXPR_INDEX, node->span,
                      type->kind == TYPE_BITS ? checker->module->boolean : type->parts.items[0],
                      container, position);
}

static bool slice_fits(Checker *checker, const Node *node, const Type *type, const Expr *a,
                       const Expr *b) {
  if (size_at_least(checker->module->sizes, a, b, 0)) return true;
  const char *when = size_failure(checker, a, b, 0),
             *fix = "`x[lo..hi]` counts from 0 and leaves hi out";
  if (*when)
    fix = arena_format(checker->arena, "add `where %s >= %s` to the parameter",
                       expr_string(checker->arena, a), b ? expr_string(checker->arena, b) : "0");
  return report_error(checker, node->span, fix, "this slice is out of range for %s%s",
                      type_phrase(checker, type), when);
}

const Expr *check_slice(Checker *checker, const Node *node) {
  const Expr *bits = check_expr(checker, node->items[0], NULL);
  if (bits && bits->type->kind == TYPE_LIST) return check_sublist(checker, node, bits);
  // The width is found from the text of the bounds, so neither may have an effect.
  const char *pure = checker->place.pure;
  checker->place.pure = "the bounds of a slice";
  const Expr *low = expect_type(checker, node->items[1], checker->module->integer);
  const Expr *high = expect_type(checker, node->items[2], checker->module->integer);
  checker->place.pure = pure;
  if (!bits || !low || !high) return NULL;
  if (bits->type->kind != TYPE_BITS)
    return report_error(checker, node->span,
                        bits->type->kind == TYPE_ARRAY ? "write `[x[i] for i in lo..hi]`" : NULL,
                        "only bits and lists can be sliced, but this is %s",
                        type_phrase(checker, bits->type));
  if (is_static(checker, low) && is_static(checker, high) &&
      !(slice_fits(checker, node, bits->type, low, NULL) &&
        slice_fits(checker, node, bits->type, bits->type->size, high)))
    return NULL;
  const Expr *width = normal_size(checker, node->span, TYPE_BITS, high, low);
  return typed_over(checker, EXPR_SLICE, node->span, sized_type(checker, TYPE_BITS, width),
                    (const Expr *[]){bits, low, high}, 3);
}
