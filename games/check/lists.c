// Lists, and what they share with arrays: `[e; k]`, slices, `len` and `poly`.
#include "games/check/checker.h"

const Expr *literal_as_list(Checker *checker, const Expr *expr) {
  if (!expr || expr->type->kind != TYPE_ARRAY || expr->ascribed ||
      (expr->kind != EXPR_ARRAY && expr->kind != EXPR_FILL && expr->kind != EXPR_COMPREHENSION))
    return expr;
  const Type *list = wrapped_type(checker, expr->span, TYPE_LIST, expr->type->parts.items[0], NULL);
  if (expr->kind == EXPR_FILL)
    return typed_binary(checker, EXPR_FILL, expr->span, list, expr->operands.items[0],
                        expr->type->size);
  Expr *copy = arena_copy(checker->arena, expr, 1, sizeof *expr);
  copy->type = list;
  return list ? copy : NULL;
}

const Expr *check_repetition(Checker *checker, const Node *node, const Type *hint) {
  if (hint && !type_is_sequence(hint)) hint = NULL;
  const Expr *element = check_expr(checker, node->items[0], hint ? hint->parts.items[0] : NULL);
  const Expr *count = expect_type(checker, node->items[1], checker->module->integer);
  if (!element || !count) return NULL;
  SizeClass class = SIZE_LINEAR;
  size_normal(checker->module->sizes, count, NULL, &class);
  if (hint ? hint->kind == TYPE_LIST : class == SIZE_VARIES)
    return typed_binary(checker, EXPR_FILL, node->span,
                        wrapped_type(checker, node->span, TYPE_LIST, element->type, NULL), element,
                        count);
  const Expr *length = normal_size(checker, node->items[1]->span, TYPE_ARRAY, count, NULL);
  return typed_unary(checker, EXPR_FILL, node->span,
                     wrapped_type(checker, node->span, TYPE_ARRAY, element->type, length), element);
}

const Expr *check_sublist(Checker *checker, const Node *node, const Expr *list) {
  const Expr *operands[3] = {list};
  for (size_t i = 1; i < 3; i++)
    operands[i] = expect_type(checker, node->items[i], checker->module->integer);
  return typed_over(checker, EXPR_SUBLIST, node->span, list->type, operands, 3);
}

const Expr *check_length(Checker *checker, const Node *node) {
  const Expr *operand = check_expr(checker, node->items[1], NULL);
  if (!operand) return NULL;
  const Type *type = operand->type;
  if (!type_is_sequence(type) && type->kind != TYPE_BITS)
    return report_error(
        checker, operand->span,
        type->kind == TYPE_SET || type->kind == TYPE_MAP ? "`card` counts a set or a map" : NULL,
        "`len` measures a list, an array or bits, but this is %s", type_phrase(checker, type));
  if (!type->size || operand->kind != EXPR_VARIABLE)
    return typed_unary(checker, EXPR_LENGTH, node->span, checker->module->integer, operand);
  // Reading a variable cannot fail, and the size can then stand where one is needed.
  Expr *size = arena_copy(checker->arena, type->size, 1, sizeof *size);
  size->span = node->span;
  return size;
}

const Expr *check_poly(Checker *checker, const Node *node) {
  const Node *list = node->items[1], *point = node->items[2];
  const Expr *coefficients = NULL, *x = NULL;
  if (point->typing < list->typing && list->typing >= TYPED_BY_DEFAULT) {
    x = check_expr(checker, point, NULL);
    if (!x) return NULL;
  }
  coefficients = check_expr(checker, list,
                            x ? wrapped_type(checker, list->span, TYPE_LIST, x->type, NULL) : NULL);
  if (!coefficients) return NULL;
  const Type *ring =
      type_is_sequence(coefficients->type) ? coefficients->type->parts.items[0] : NULL;
  if (!ring || (ring->kind != TYPE_MODULAR && ring->kind != TYPE_GALOIS))
    return report_error(checker, list->span, "it is `poly(coefficients, x)`",
                        "`poly` takes an array or a list over `Z[m]` or `GF[2^n]`, but this is %s",
                        type_phrase(checker, coefficients->type));
  x = x ? conform_expr(checker, x, ring) : expect_type(checker, point, ring);
  return typed_binary(checker, EXPR_POLY, node->span, ring, coefficients, x);
}
