// What binds a variable in an expression: `forall`, `exists` and comprehensions.
#include "games/check/checker.h"

#include "games/tree/walk.h"

Course check_course(Checker *checker, const Node *node) {
  const Node *first = node->items[0];
  if (node->items[1]) {
    const Type *integer = checker->module->integer;
    const Expr *low = expect_type(checker, first, integer);
    const Expr *high = expect_type(checker, node->items[1], integer);
    return (Course){low, high, NULL, low && high ? integer : NULL};
  }
  if (is_type(checker, first)) {
    report_error(checker, first->span,
                 node->kind == NODE_RANGED ? "over a type, write `(x: T)`"
                                           : "count with `i in 0..card(T)`, and convert with `as`",
                 "`in` needs a range or a collection, but this is a type");
    return (Course){0};
  }
  const Expr *collection = check_expr(checker, first, NULL);
  if (!collection) return (Course){0};
  const Type *type = collection->type;
  if (type_is_sequence(type) || type->kind == TYPE_SET || type->kind == TYPE_MAP)
    return (Course){.collection = collection, .element = type->parts.items[0]};
  const char *text = span_text(checker, first->span);
  report_error(checker, first->span,
               type->kind == TYPE_INT ? arena_format(checker->arena, "write `0..%s`", text)
               : type->kind == TYPE_BITS
                   ? arena_format(checker->arena, "go through its positions: `0..len(%s)`", text)
                   : NULL,
               "`in` needs a range, a list, an array, a set or a map, but this is %s",
               type_phrase(checker, type));
  return (Course){0};
}

static const Expr *bind(Checker *checker, ExprKind kind, Span span, const Type *type,
                        const Variable *variable, const Expr *body, Course course) {
  const Expr *operands[] = {body, course.collection ? course.collection : course.low, course.high};
  Expr *expr = typed_over(checker, kind, span, type, operands,
                          course.collection ? 2
                          : course.low      ? 3
                                            : 1);
  if (!expr || !variable->type) return NULL;
  expr->variable = variable;
  return expr;
}

const Expr *check_quantifier(Checker *checker, const Node *node) {
  const Type *boolean = checker->module->boolean;
  bool all = node->token == TOKEN_FORALL;
  const char *word = all ? "`forall`" : "`exists`", *pure = checker->place.pure;
  const char *bound = all ? "bound by `forall`" : "bound by `exists`";
  if (!checker->place.logic)
    return report_error(checker, node->span,
                        "in code, write a loop; for claims, declare a `ghost fun`",
                        "%s is for claims and proofs only", word);
  checker->place.pure = word;
  checker->reach.logical = true;
  Course course = node->kind == NODE_RANGED ? check_course(checker, node) : (Course){0};
  size_t kept = checker->declared.count, first = checker->frame->variables.count;
  if (node->kind == NODE_RANGED)
    declare_index(checker, node, course.element, bound);
  else
    declare_inputs(checker, node->items[0], bound, false);
  size_t end = checker->frame->variables.count;
  checker->branches++;
  const Expr *body = expect_type(checker, node->items[node->count - 1], boolean);
  checker->branches--;
  checker->place.pure = pure;
  forget_locals(checker, kept);
  while (end-- > first)
    body = bind(checker, all ? EXPR_FORALL : EXPR_EXISTS, node->span, boolean,
                checker->frame->variables.items[end], body, course);
  return body;
}

static bool has_effect(const Expr *expr) {
  return expr->kind == EXPR_ORACLE || expr->kind == EXPR_APPLY ||
         (expr->kind == EXPR_CALL && expr->routine->kind != ROUTINE_FUN);
}

// The number of rounds, if it is linear in the parameters and never negative.
static const Expr *fixed_length(Checker *checker, Course course) {
  if (course.collection) return course.collection->type->size;
  if (expr_find(course.low, has_effect) || expr_find(course.high, has_effect)) return NULL;
  SizeClass class = SIZE_LINEAR;
  const Expr *length = size_normal(checker->module->sizes, course.high, course.low, &class);
  return class == SIZE_LINEAR && size_at_least(checker->module->sizes, length, NULL, 0) ? length
                                                                                        : NULL;
}

const Expr *check_comprehension(Checker *checker, const Node *node, const Type *hint) {
  if (!checker->frame)
    return report_error(checker, node->span, NULL, "a comprehension cannot stand here");
  Course course = check_course(checker, node);
  if (course.collection && !type_is_sequence(course.collection->type))
    course.element =
        report_error(checker, course.collection->span, "write a loop: `for x in c { }`",
                     "a comprehension goes through a range, a list or an array, but this is %s",
                     type_phrase(checker, course.collection->type));
  size_t kept = checker->declared.count;
  const Declared *index = declare_index(checker, node, course.element, "bound by `for`");
  bool masses = checker->place.masses;
  checker->place.masses = false;
  checker->branches++;
  const Expr *body = check_expr(checker, node->items[2],
                                hint && type_is_sequence(hint) ? hint->parts.items[0] : NULL);
  checker->branches--;
  checker->place.masses = masses;
  forget_locals(checker, kept);
  if (!body || !course.element) return NULL;
  const Expr *length = hint && hint->kind == TYPE_LIST ? NULL : fixed_length(checker, course);
  const Type *type = wrapped_type(checker, node->span, length ? TYPE_ARRAY : TYPE_LIST, body->type,
                                  normal_size(checker, node->span, TYPE_ARRAY, length, NULL));
  return bind(checker, EXPR_COMPREHENSION, node->span, type, &index->variable, body, course);
}
