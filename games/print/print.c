// Types and expressions as text, with no more parentheses than a reader needs.
#include "games/print/print.h"

#include "games/print/printer.h"

typedef enum {
  LEVEL_OPEN, // `if`, `forall` and `exists`
  LEVEL_IMPLIES,
  LEVEL_OR,
  LEVEL_AND,
  LEVEL_NOT,
  LEVEL_COMPARISON,
  LEVEL_CONCAT,
  LEVEL_BIT_OR,
  LEVEL_XOR,
  LEVEL_BIT_AND,
  LEVEL_SUM,
  LEVEL_PRODUCT,
  LEVEL_CAST,
  LEVEL_NEGATE,
  LEVEL_POWER,
  LEVEL_ATOM,
} Level;

static const struct {
  const char *text;
  Level level;
} infix[EXPR_LOCAL + 1] = {
    [EXPR_IMPLIES] = {" ==> ", LEVEL_IMPLIES},
    [EXPR_OR] = {" or ", LEVEL_OR},
    [EXPR_AND] = {" and ", LEVEL_AND},
    [EXPR_EQUAL] = {" == ", LEVEL_COMPARISON},
    [EXPR_NOT_EQUAL] = {" != ", LEVEL_COMPARISON},
    [EXPR_LESS] = {" < ", LEVEL_COMPARISON},
    [EXPR_LESS_EQUAL] = {" <= ", LEVEL_COMPARISON},
    [EXPR_GREATER] = {" > ", LEVEL_COMPARISON},
    [EXPR_GREATER_EQUAL] = {" >= ", LEVEL_COMPARISON},
    [EXPR_IN] = {" in ", LEVEL_COMPARISON},
    [EXPR_CONCAT] = {" || ", LEVEL_CONCAT},
    [EXPR_BIT_OR] = {" | ", LEVEL_BIT_OR},
    [EXPR_XOR] = {" xor ", LEVEL_XOR},
    [EXPR_BIT_AND] = {" & ", LEVEL_BIT_AND},
    [EXPR_ADD] = {" + ", LEVEL_SUM},
    [EXPR_SUBTRACT] = {" - ", LEVEL_SUM},
    [EXPR_MULTIPLY] = {" * ", LEVEL_PRODUCT},
    [EXPR_DIVIDE] = {" / ", LEVEL_PRODUCT},
    [EXPR_REMAINDER] = {" % ", LEVEL_PRODUCT},
    [EXPR_POWER] = {"^", LEVEL_POWER},
};

static void print_at(Text *out, const Expr *expr, Level least);

static void print_parts(Text *out, Types parts) {
  EACH (i, parts) {
    text_add(out, i ? ", " : "");
    print_type(out, parts.items[i]);
  }
}

void print_type(Text *out, const Type *type) {
  static const char *const words[] = {
      [TYPE_BOOL] = "bool",      [TYPE_INT] = "int",      [TYPE_RATIONAL] = "rational",
      [TYPE_BITS] = "bits[",     [TYPE_MODULAR] = "Z[",   [TYPE_TUPLE] = "(",
      [TYPE_OPTION] = "option[", [TYPE_ARRAY] = "array[", [TYPE_SET] = "set[",
      [TYPE_MAP] = "map[",       [TYPE_LIST] = "list["};
  if (type->name || type->game) {
    text_add(out, type->game ? type->game->name : type->name);
  } else if (type->kind == TYPE_GALOIS) {
    text_add(out, "GF[2^");
    print_at(out, type->size, LEVEL_ATOM);
    text_add(out, "]");
  } else if (type->kind == TYPE_FUNCTION) {
    print_type(out, type->parts.items[0]);
    text_add(out, " -> ");
    print_type(out, type->parts.items[1]);
  } else {
    text_add(out, words[type->kind]);
    print_parts(out, type->parts);
    if (type->size && type->parts.count) text_add(out, ", ");
    if (type->size) print_expr(out, type->size);
    if (type->kind > TYPE_RATIONAL) text_add(out, type->kind == TYPE_TUPLE ? ")" : "]");
  }
}

static void print_list(Text *out, const char *open, Exprs exprs, size_t first, const char *close) {
  text_add(out, open);
  for (size_t i = first; i < exprs.count; i++) {
    text_add(out, i > first ? ", " : "");
    print_expr(out, exprs.items[i]);
  }
  text_add(out, close);
}

static void print_end_by_width(Text *out, const Expr *low, const Expr *width) {
  if (low->kind == EXPR_NUMBER && width->kind == EXPR_NUMBER) {
    mpz_t high;
    mpz_init(high);
    mpz_add(high, low->number, width->number);
    text_integer(out, high);
    mpz_clear(high);
    return;
  }
  if (low->kind != EXPR_NUMBER || mpz_sgn(low->number)) {
    print_at(out, low, LEVEL_SUM);
    text_add(out, " + ");
  }
  print_at(out, width, LEVEL_SUM);
}

static void print_slice(Text *out, const Expr *expr) {
  print_at(out, expr->operands.items[0], LEVEL_ATOM);
  text_add(out, "[");
  print_at(out, expr->operands.items[1], LEVEL_SUM);
  text_add(out, "..");
  if (out->for_digest && expr->kind == EXPR_SLICE)
    print_end_by_width(out, expr->operands.items[1], expr->type->size);
  else
    print_at(out, expr->operands.items[2], LEVEL_SUM);
  text_add(out, "]");
}

// `x: T`, `x in c` or `i in lo..hi`.
static void print_binding(Text *out, const Expr *expr) {
  text_format(out, "%s%s", expr->variable->name, expr->operands.count > 1 ? " in " : ": ");
  if (expr->operands.count == 1) print_type(out, expr->variable->type);
  for (size_t i = 1; i < expr->operands.count; i++) {
    text_add(out, i > 1 ? ".." : "");
    print_expr(out, expr->operands.items[i]);
  }
}

static void print_side(Text *out, const Expr *expr) {
  text_add(out, expr->side == SIDE_LEFT ? "left" : "right");
  if (expr->kind == EXPR_RESULT) text_add(out, ".result");
  EACH (i, expr->path) text_format(out, ".%s", expr->path.items[i]->name);
  if (expr->kind == EXPR_LOCAL)
    text_format(out, ".%s.%s",
                (expr->routine->monitors ? expr->routine->monitors : expr->routine)->name,
                expr->variable->name);
  if (expr->cell.routine) text_format(out, ".%s", expr->cell.routine);
  if (expr->cell.name) text_format(out, ".%s", expr->cell.name);
  if (expr->cell.ordinal) text_format(out, "#%zu", expr->cell.ordinal);
}

static void print_mass(Text *out, const Expr *expr) {
  text_add(out, expr->kind == EXPR_PR ? "Pr[" : "Mean[");
  EACH (i, expr->body) {
    print_inline(out, expr->body.items[i]);
    text_add(out, i + 1 < expr->body.count ? "; " : ": ");
  }
  print_list(out, "", expr->operands, 0, "]");
}

static void print_infix(Text *out, const Expr *expr, const char *text) {
  Level level = infix[expr->kind].level;
  bool from_right = level == LEVEL_IMPLIES || level == LEVEL_POWER;
  print_at(out, expr->operands.items[0], level + (from_right || level == LEVEL_COMPARISON));
  text_add(out, text);
  print_at(out, expr->operands.items[1], level + !from_right);
}

static void print_postfix(Text *out, const Expr *expr) {
  print_at(out, expr->operands.items[0], LEVEL_ATOM);
  if (expr->kind == EXPR_PART) text_format(out, ".%zu", expr->index);
  if (expr->kind == EXPR_VALUE) text_add(out, ".value");
  if (expr->kind == EXPR_INDEX) print_list(out, "[", expr->operands, 1, "]");
  if (expr->kind != EXPR_ORACLE) return;
  text_format(out, ".%s", expr->routine->name);
  print_list(out, "(", expr->operands, 1, ")");
}

static void print_opening(Text *out, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  if (expr->kind != EXPR_IF) {
    text_add(out, expr->kind == EXPR_FORALL ? "forall(" : "exists(");
    print_binding(out, expr);
    text_add(out, "): ");
    print_expr(out, operands[0]);
    return;
  }
  text_add(out, "if ");
  print_at(out, operands[0], LEVEL_IMPLIES);
  text_add(out, " then ");
  print_at(out, operands[1], LEVEL_IMPLIES);
  print_list(out, " else ", expr->operands, 2, "");
}

static bool is_not_in(const Expr *expr) {
  return expr->kind == EXPR_NOT && expr->operands.items[0]->kind == EXPR_IN;
}

static void print_bare(Text *out, const Expr *expr) {
  Exprs operands = expr->operands;
  switch (expr->kind) {
  case EXPR_NUMBER: text_integer(out, expr->number); break;
  case EXPR_BOOL: text_add(out, expr->truth ? "true" : "false"); break;
  case EXPR_PARAM: text_add(out, expr->param->name); break;
  case EXPR_VARIABLE: text_add(out, expr->variable->name); break;
  case EXPR_GENERATOR: text_add(out, expr->type->generator); break;
  case EXPR_ZEROS:
  case EXPR_ONES:
    print_list(out, expr->kind == EXPR_ZEROS ? "zeros(" : "ones(",
               (Exprs){(const Expr **)&expr->type->size, 1, 1}, 0, ")");
    break;
  case EXPR_NONE: text_add(out, "none"); break;
  case EXPR_SOME: print_list(out, "some(", operands, 0, ")"); break;
  case EXPR_TUPLE: print_list(out, "(", operands, 0, ")"); break;
  case EXPR_ARRAY: print_list(out, "[", operands, 0, "]"); break;
  case EXPR_FILL:
    text_add(out, "[");
    print_expr(out, operands.items[0]);
    text_add(out, "; ");
    print_expr(out, operands.count > 1 ? operands.items[1] : expr->type->size);
    text_add(out, "]");
    break;
  case EXPR_COMPREHENSION:
    text_add(out, "[");
    print_expr(out, operands.items[0]);
    text_add(out, " for ");
    print_binding(out, expr);
    text_add(out, "]");
    break;
  case EXPR_LENGTH: print_list(out, "len(", operands, 0, ")"); break;
  case EXPR_POLY: print_list(out, "poly(", operands, 0, ")"); break;
  case EXPR_SET: print_list(out, "{", operands, 0, "}"); break;
  case EXPR_ABS: print_list(out, "abs(", operands, 0, ")"); break;
  case EXPR_LOG: print_list(out, "log(", operands, 0, ")"); break;
  case EXPR_CARD: print_list(out, "card(", operands, 0, ")"); break;
  case EXPR_PART:
  case EXPR_VALUE:
  case EXPR_INDEX:
  case EXPR_ORACLE: print_postfix(out, expr); break;
  case EXPR_SUBLIST:
  case EXPR_SLICE: print_slice(out, expr); break;
  case EXPR_IF:
  case EXPR_EXISTS:
  case EXPR_FORALL: print_opening(out, expr); break;
  case EXPR_NOT:
    if (is_not_in(expr)) {
      print_infix(out, operands.items[0], " not in ");
    } else {
      text_add(out, "not ");
      print_at(out, operands.items[0], LEVEL_CAST);
    }
    break;
  case EXPR_NEGATE:
    text_add(out, "-");
    print_at(out, operands.items[0], LEVEL_POWER);
    break;
  case EXPR_CAST: print_at(out, operands.items[0], LEVEL_CAST); break;
  case EXPR_TYPE_CARD:
    text_add(out, "card(");
    print_type(out, expr->counted);
    text_add(out, ")");
    break;
  case EXPR_CALL:
  case EXPR_APPLY:
    text_add(out, expr->routine ? expr->routine->name : expr->variable->name);
    print_list(out, "(", operands, 0, ")");
    break;
  case EXPR_GAME:
    text_add(out, expr->game->name);
    if (operands.count) print_list(out, "(", operands, 0, ")");
    break;
  case EXPR_PR:
  case EXPR_MEAN: print_mass(out, expr); break;
  case EXPR_CALLS: text_format(out, "calls(%s)", expr->routine->name); break;
  case EXPR_TOTAL: text_add(out, expr->summand->name); break;
  case EXPR_RESULT:
  case EXPR_LOCAL:
  case EXPR_CELL:
  case EXPR_STATE: print_side(out, expr); break;
  default: print_infix(out, expr, infix[expr->kind].text);
  }
}

static Level bare_level(const Expr *expr) {
  switch (expr->kind) {
  case EXPR_IF:
  case EXPR_EXISTS:
  case EXPR_FORALL: return LEVEL_OPEN;
  case EXPR_NOT: return is_not_in(expr) ? LEVEL_COMPARISON : LEVEL_NOT;
  case EXPR_NEGATE: return LEVEL_NEGATE;
  default: return infix[expr->kind].text ? infix[expr->kind].level : LEVEL_ATOM;
  }
}

static void print_at(Text *out, const Expr *expr, Level least) {
  if (expr->kind == EXPR_CAST && expr->type->kind == TYPE_RATIONAL) {
    // Only a filled-in parameter has arithmetic under this cast, and its `/` must still round.
    const Expr *whole = expr->operands.items[0];
    expr = whole;
    if (infix[whole->kind].text && whole->kind != EXPR_REMAINDER && !whole->ascribed) {
      Expr *kept = arena_copy(out->arena, whole, 1, sizeof *whole);
      kept->ascribed = true;
      expr = kept;
    }
  }
  bool cast = expr->kind == EXPR_CAST || expr->ascribed;
  Level level = bare_level(expr);
  bool outer = (cast ? LEVEL_CAST : level) < least, inner = cast && level < LEVEL_CAST;
  text_add(out, outer ? "(" : "");
  text_add(out, inner ? "(" : "");
  print_bare(out, expr);
  text_add(out, inner ? ")" : "");
  if (cast) {
    text_add(out, " as ");
    print_type(out, expr->type);
  }
  text_add(out, outer ? ")" : "");
}

void print_expr(Text *out, const Expr *expr) { print_at(out, expr, LEVEL_OPEN); }

const char *type_string(Arena *arena, const Type *type) {
  Text text = {.arena = arena};
  print_type(&text, type);
  return text_string(&text);
}

const char *expr_string(Arena *arena, const Expr *expr) {
  Text text = {.arena = arena};
  print_expr(&text, expr);
  return text_string(&text);
}
