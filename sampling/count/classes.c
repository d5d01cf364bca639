#include "sampling/count/classes.h"

#include "sampling/run/operators.h"

void note_written(uint64_t *written, size_t words, const Line *lines, size_t count) {
  for (const Line *line = lines; line < lines + count; line++) {
    const Variable *counter = line->stmt->variable;
    for (size_t i = 0; i < words; i++) written[i] |= line->writes[i];
    if (counter) written[counter->slot / 64] |= (uint64_t)1 << counter->slot % 64;
    if (line->body.count) note_written(written, words, line->body.items, line->body.count);
    if (line->otherwise.count)
      note_written(written, words, line->otherwise.items, line->otherwise.count);
  }
}

bool expr_is_steady(const Expr *expr, Slots written) {
  switch (expr->kind) {
  case EXPR_VARIABLE:
    return !expr->variable->is_field && !slots_have(written, expr->variable->slot);
  case EXPR_NUMBER:
  case EXPR_PARAM:
  case EXPR_ZEROS:
  case EXPR_ONES:
  case EXPR_TYPE_CARD:
  case EXPR_PART:
  case EXPR_INDEX:
  case EXPR_CARD:
  case EXPR_LENGTH:
  case EXPR_CAST: break;
  default:
    if (expr->kind < EXPR_ADD || expr->kind > EXPR_POWER) return false;
  }
  EACH (i, expr->operands)
    if (!expr_is_steady(expr->operands.items[i], written)) return false;
  return true;
}

ValueClass *class_root(ValueClass *class) {
  ValueClass *root = class;
  while (root->parent) root = root->parent;
  if (class != root) class->parent = root;
  return root;
}

static void mark(ValueClass *class, bool exposed) {
  *(exposed ? &class_root(class)->exposed : &class_root(class)->linked) = true;
  EACH (i, class->type->parts) mark(class->parts[i], exposed);
}

static void expose(ValueClass *class) { mark(class, true); }
static void link(ValueClass *class) { mark(class, false); }

static bool has_keys(const Type *type) { return type->kind == TYPE_SET || type->kind == TYPE_MAP; }

static ValueClass *class_new(Arena *arena, const Type *type) {
  ValueClass *class = NEW(arena, ValueClass);
  class->type = type;
  class->parts = NEW_ARRAY(arena, ValueClass *, type->parts.count);
  EACH (i, type->parts) class->parts[i] = class_new(arena, type->parts.items[i]);
  if (has_keys(type)) link(class->parts[0]);
  return class;
}

static ValueClass *unify(ValueClass *a, ValueClass *b) {
  if (a->type != b->type) {
    expose(a);
    expose(b);
    return a;
  }
  EACH (i, a->type->parts) unify(a->parts[i], b->parts[i]);
  ValueClass *root = class_root(a), *other = class_root(b);
  if (root == other) return a;
  other->parent = root;
  root->exposed |= other->exposed;
  root->linked |= other->linked;
  return a;
}

static ValueClass *class_of(Classes *classes, const Expr *expr);

static void expose_expr(Classes *classes, const Expr *expr) {
  if (expr) expose(class_of(classes, expr));
}

static bool is_constant(const Classes *classes, const Expr *expr) {
  return !expr->type->parts.count && expr_is_steady(expr, classes->written);
}

static void add_cut(Classes *classes, ValueClass *class, const Expr *expr) {
  PUSH(classes->arena, classes->cuts, (ClassCut){class, expr});
}

static void note_comparison(Classes *classes, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  for (size_t i = 0; i < 2; i++) {
    if (!is_constant(classes, operands[i])) continue;
    add_cut(classes, class_of(classes, operands[1 - i]), operands[i]);
    return;
  }
  ValueClass *both = unify(class_of(classes, operands[0]), class_of(classes, operands[1]));
  mark(both, expr->kind != EXPR_EQUAL && expr->kind != EXPR_NOT_EQUAL);
}

// Returns false, having looked at nothing, if it is not one that only moves and matches values.
static bool note_flow(Classes *classes, const Expr *expr, ValueClass *own) {
  const Expr *const *operands = expr->operands.items;
  ValueClass *whole = NULL;
  switch (expr->kind) {
  case EXPR_NONE: return true;
  case EXPR_VARIABLE:
    return !expr->variable->is_field && unify(own, classes->by_slot[expr->variable->slot]);
  case EXPR_TUPLE:
  case EXPR_SOME:
  case EXPR_ARRAY:
  case EXPR_SET:
    EACH (i, expr->operands)
      unify(own->parts[expr->kind == EXPR_TUPLE ? i : 0], class_of(classes, operands[i]));
    return true;
  case EXPR_FILL:
    return expr->operands.count == 1 && unify(own->parts[0], class_of(classes, operands[0]));
  case EXPR_PART: return unify(own, class_of(classes, operands[0])->parts[expr->index]);
  case EXPR_VALUE: return unify(own, class_of(classes, operands[0])->parts[0]);
  case EXPR_INDEX:
    if (!operands[0]->type->parts.count) return false;
    whole = class_of(classes, operands[0]);
    if (has_keys(whole->type))
      unify(whole->parts[0], class_of(classes, operands[1]));
    else
      expose_expr(classes, operands[1]);
    return unify(own, whole->parts[whole->type->parts.count - 1]);
  case EXPR_IF:
    expose_expr(classes, operands[0]);
    return unify(unify(own, class_of(classes, operands[1])), class_of(classes, operands[2]));
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_CONCAT:
    return own->type->parts.count &&
           unify(unify(own, class_of(classes, operands[0])), class_of(classes, operands[1]));
  case EXPR_IN:
    unify(class_of(classes, operands[0]), class_of(classes, operands[1])->parts[0]);
    break;
  case EXPR_CARD:
  case EXPR_LENGTH: class_of(classes, operands[0]); break;
  case EXPR_FORALL:
  case EXPR_EXISTS:
    if (expr->operands.count != 2) return false;
    unify(classes->by_slot[expr->variable->slot], class_of(classes, operands[1])->parts[0]);
    expose_expr(classes, operands[0]);
    break;
  default:
    if (!is_comparison(expr->kind)) return false;
    note_comparison(classes, expr);
  }
  expose(own);
  return true;
}

static bool expose_variable(void *context, const Expr *expr) {
  Classes *classes = context;
  if (expr->variable && !expr->variable->is_field && expr->kind != EXPR_LOCAL)
    expose(classes->by_slot[expr->variable->slot]);
  return true;
}

static ValueClass *class_of(Classes *classes, const Expr *expr) {
  static const Type nothing = {.kind = TYPE_TUPLE};
  ValueClass *own = class_new(classes->arena, expr->type ? expr->type : &nothing);
  if (expr->type && is_constant(classes, expr)) {
    add_cut(classes, own, expr);
  } else if (!note_flow(classes, expr, own)) {
    expose(own);
    expose_variable(classes, expr);
    visit_block(&(Tour){.expr = expose_variable, .context = classes}, expr->body);
    EACH (i, expr->operands) expose_expr(classes, expr->operands.items[i]);
  }
  return own;
}

static void note_draw(Classes *classes, const Stmt *stmt) {
  ValueClass *target = class_of(classes, stmt->target);
  *map_slot(classes->arena, &classes->by_draw, &stmt, sizeof stmt) = target;
  if (stmt->excluded) unify(target, class_of(classes, stmt->excluded)->parts[0]);
  expose_expr(classes, stmt->value);
  const Expr *bounds[] = {stmt->low, stmt->high};
  for (size_t i = 0; stmt->low && i < 2; i++) {
    if (is_constant(classes, bounds[i])) {
      add_cut(classes, target, bounds[i]);
      continue;
    }
    expose(target);
    expose_expr(classes, bounds[i]);
  }
}

static void note_lines(Classes *classes, Liveness lines) {
  EACH (i, lines) {
    const Stmt *stmt = lines.items[i].stmt;
    if (stmt->kind == STMT_ASSIGN) {
      unify(class_of(classes, stmt->target), class_of(classes, stmt->value));
    } else if (stmt->kind == STMT_SAMPLE) {
      note_draw(classes, stmt);
    } else {
      const Expr *parts[] = {stmt->target, stmt->value, stmt->excluded, stmt->low, stmt->high};
      for (size_t j = 0; j < sizeof parts / sizeof *parts; j++) expose_expr(classes, parts[j]);
      if (stmt->variable) expose(classes->by_slot[stmt->variable->slot]);
    }
    note_lines(classes, lines.items[i].body);
    note_lines(classes, lines.items[i].otherwise);
  }
}

const Classes *classes_of(Arena *arena, const Frame *frame, const Liveness *lines) {
  size_t words = (frame->variables.count + EXTRA_SLOTS + 63) / 64;
  uint64_t *written = NEW_ARRAY(arena, uint64_t, words);
  note_written(written, words, lines->items, lines->count);
  Classes *classes = NEW(arena, Classes);
  *classes = (Classes){.arena = arena,
                       .written = written,
                       .by_slot = NEW_ARRAY(arena, ValueClass *, frame->variables.count)};
  EACH (i, frame->variables)
    classes->by_slot[i] = class_new(arena, frame->variables.items[i]->type);
  note_lines(classes, *lines);
  return classes;
}
