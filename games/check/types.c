// Types as written, their sizes, and interning.
#include "games/check/checker.h"

#include "games/tree/constants.h"

static const Type *add_type(Module *module, Type type) {
  size_t depth = 1, weight = 1;
  EACH (i, type.parts) {
    size_t part = type.parts.items[i]->index;
    if (module->type_depths.items[part] >= depth) depth = module->type_depths.items[part] + 1;
    weight += module->type_weights.items[part];
  }
  type.index = module->program.types.count;
  const Type *added = arena_copy(module->arena, &type, 1, sizeof type);
  PUSH(module->arena, module->program.types, added);
  PUSH(module->arena, module->type_depths, depth);
  PUSH(module->arena, module->type_weights, weight);
  return added;
}

const Type *intern_type(Module *module, Type type) {
  uintptr_t head[] = {type.kind, (uintptr_t)type.size, (uintptr_t)type.game};
  size_t length = sizeof head + type.parts.count * sizeof(const Type *);
  char *key = arena_alloc(module->arena, length, 1);
  memcpy(key, head, sizeof head);
  if (type.parts.count) memcpy(key + sizeof head, type.parts.items, length - sizeof head);
  void **slot = map_slot(module->arena, &module->interned, key, length);
  if (!*slot) *slot = (void *)add_type(module, type);
  return *slot;
}

const Type *named_type(Module *module, TypeKind kind, const char *name, const Expr *size,
                       const char *generator) {
  return add_type(module, (Type){.kind = kind, .name = name, .size = size, .generator = generator});
}

const char *type_phrase(Checker *checker, const Type *type) {
  return type_is_unit(type) ? "nothing" : type_string(checker->arena, type);
}

const Type *compound_type(Checker *checker, Span span, TypeKind kind, Types parts,
                          const Expr *size) {
  Module *module = checker->module;
  EACH (i, parts) {
    const Type *part = parts.items[i];
    if (!part) return NULL;
    if (part->kind == TYPE_GAME)
      return report_error(checker, span, "pass it as an argument of its own",
                          "a game cannot be part of another value");
    if (part->kind == TYPE_RATIONAL)
      return report_error(checker, span, "join comparisons with `and`",
                          "a probability cannot be part of another value");
  }
  const Type *type = intern_type(module, (Type){.kind = kind, .parts = parts, .size = size});
  if (module->type_depths.items[type->index] > LIMIT_TYPE_DEPTH)
    return report_limit(checker, span, "this type is nested", LIMIT_TYPE_DEPTH, "levels");
  if (module->type_weights.items[type->index] > LIMIT_TYPE_PARTS)
    return report_limit(checker, span, "this type is", LIMIT_TYPE_PARTS, "parts");
  return type;
}

const Type *wrapped_type(Checker *checker, Span span, TypeKind kind, const Type *part,
                         const Expr *size) {
  Types parts = {arena_copy(checker->arena, &part, 1, sizeof part), 1, 1};
  return kind == TYPE_ARRAY && !size ? NULL : compound_type(checker, span, kind, parts, size);
}

const Type *sized_type(Checker *checker, TypeKind kind, const Expr *size) {
  return size ? intern_type(checker->module, (Type){.kind = kind, .size = size}) : NULL;
}

const Type *game_type(Checker *checker, const Game *game) {
  return intern_type(checker->module, (Type){.kind = TYPE_GAME, .game = game});
}

const char *size_failure(Checker *checker, const Expr *a, const Expr *b, long gap) {
  Sizes *sizes = checker->module->sizes;
  if (size_at_least(sizes, b, a, 1 - gap)) return "";
  const char *example = size_counterexample(sizes, a, b, gap);
  return example ? arena_format(checker->arena, " at %s", example)
                 : " for some parameters, as far as `where` tells";
}

static bool within_limits(Checker *checker, Span span, TypeKind kind, const Expr *size) {
  Sizes *sizes = checker->module->sizes;
  if (kind == TYPE_BITS && size_at_least(sizes, size, NULL, LIMIT_WIDTH + 1L))
    return report_limit(checker, span, "this width is", LIMIT_WIDTH, "bits");
  if (kind == TYPE_ARRAY && size_at_least(sizes, size, NULL, LIMIT_LENGTH + 1L))
    return report_limit(checker, span, "this length is", LIMIT_LENGTH, "elements");
  if (kind == TYPE_GALOIS && size_at_least(sizes, size, NULL, LIMIT_DEGREE + 1L))
    return report_limit(checker, span, "this field is", LIMIT_DEGREE, "bits");
  return true;
}

const Expr *normal_size(Checker *checker, Span span, TypeKind kind, const Expr *a, const Expr *b) {
  if (!a) return NULL;
  const char *noun = kind == TYPE_BITS      ? "width"
                     : kind == TYPE_ARRAY   ? "length"
                     : kind == TYPE_GALOIS  ? "degree"
                     : kind == TYPE_GROUP   ? "order"
                     : kind == TYPE_MODULAR ? "modulus"
                                            : "value";
  bool linear = kind == TYPE_BITS || kind == TYPE_ARRAY || kind == TYPE_GALOIS;
  SizeClass class = SIZE_LINEAR;
  const Expr *size = size_normal(checker->module->sizes, a, b, &class);
  if (class == SIZE_TOO_LARGE)
    return report_error(
        checker, span, NULL,
        "this %s is past the limit of %d terms or %d bits, or the file has too many "
        "sizes to compare",
        noun, LIMIT_SIZE_TERMS, LIMIT_LITERAL_BITS);
  if (class == SIZE_VARIES)
    return report_error(checker, span, "declare a parameter: `param n: size;`",
                        "this %s must depend on numbers and parameters only", noun);
  if (class == SIZE_UNDEFINED)
    return report_error(checker, span, "rule that out with `where`",
                        "this %s may divide by zero or take a negative power", noun);
  if (class == SIZE_NONLINEAR && linear)
    return report_error(checker, span,
                        "name the smaller unit: `bits[2 * h]` has halves of width `h`",
                        "a %s must be linear in the parameters, but this is %s", noun,
                        expr_string(checker->arena, size));
  long least = linear && kind != TYPE_GALOIS ? 0 : 1;
  if (size_at_least(checker->module->sizes, size, NULL, least))
    return within_limits(checker, span, kind, size) ? size : NULL;
  const char *when = size_failure(checker, size, NULL, least),
             *text = expr_string(checker->arena, size);
  return report_error(
      checker, span,
      *when ? arena_format(checker->arena, "add `where %s >= %ld` to the parameter", text, least)
            : NULL,
      "the %s %s is below %ld%s", noun, text, least, when);
}

const Expr *check_size(Checker *checker, const Node *node, TypeKind kind) {
  // Only its normal form is kept, so what it binds takes no slot.
  Frame *frame = checker->frame;
  checker->frame = NEW(checker->arena, Frame);
  Wanted wanted = checker->wanted;
  checker->wanted = kind == TYPE_MODULAR || kind == TYPE_GROUP ? WANTS_MODULUS : WANTS_SIZE;
  const Expr *size = expect_type(checker, node, checker->module->integer);
  checker->wanted = wanted;
  checker->frame = frame;
  return normal_size(checker, node->span, kind, size, NULL);
}

// The n of `2^n`, or of a number that is such a power.
static const Expr *check_degree(Checker *checker, const Node *node) {
  if (node->kind == NODE_NUMBER && mpz_popcount(node->number) == 1)
    return normal_size(checker, node->span, TYPE_GALOIS,
                       typed_integer(checker, node->span, (long)constant_bits(node->number) - 1),
                       NULL);
  if (node->kind != NODE_BINARY || node->token != TOKEN_CARET ||
      node->items[0]->kind != NODE_NUMBER || mpz_cmp_ui(node->items[0]->number, 2) != 0)
    return report_error(checker, node->span, "the field of a prime q is `Z[q]`",
                        "this type has the form `GF[2^n]`");
  return check_size(checker, node->items[1], TYPE_GALOIS);
}

typedef struct {
  const char *name, *form;
  TypeKind kind;
  size_t parts;
  bool sized;
} Constructor;

static const Constructor *find_constructor(const Node *name) {
  static const Constructor constructors[] = {
      {"bits", "bits[n]", TYPE_BITS, 0, true},        {"Z", "Z[q]", TYPE_MODULAR, 0, true},
      {"option", "option[T]", TYPE_OPTION, 1, false}, {"array", "array[T, n]", TYPE_ARRAY, 1, true},
      {"set", "set[T]", TYPE_SET, 1, false},          {"map", "map[K, V]", TYPE_MAP, 2, false},
      {"list", "list[T]", TYPE_LIST, 1, false},       {"GF", "GF[2^n]", TYPE_GALOIS, 0, true},
  };
  for (size_t i = 0; name->kind == NODE_NAME && i < sizeof constructors / sizeof *constructors; i++)
    if (!strcmp(name->name, constructors[i].name)) return &constructors[i];
  return NULL;
}

static const Type *plain_type(Checker *checker, const Node *node) {
  if (node->kind != NODE_NAME) return NULL;
  if (!strcmp(node->name, "bool")) return checker->module->boolean;
  return strcmp(node->name, "int") ? NULL : checker->module->integer;
}

bool is_type(Checker *checker, const Node *node) {
  if (node->kind == NODE_TUPLE) return node->count && is_type(checker, node->items[0]);
  if (node->kind == NODE_INDEX)
    return find_constructor(node->items[0]) && names_symbol(checker, node->items[0]);
  if (!names_symbol(checker, node)) return false;
  const Symbol *symbol = peek_symbol(checker, node);
  if (!symbol) return plain_type(checker, node);
  const Node *declaration = symbol->declaration->node;
  return declaration->kind == NODE_TYPE ||
         (declaration->kind == NODE_GROUP && !strcmp(declaration->name, symbol->name));
}

static const char *brackets_fix(Checker *checker, const Node *name) {
  if (is_type(checker, name)) return "k values of a type T are an `array[T, k]`";
  const char *fix = name->kind == NODE_NAME ? foreign_name_fix(checker, name) : NULL;
  return fix ? fix : "those that do are bits, Z, GF, option, array, list, set and map";
}

static const Type *constructed_type(Checker *checker, const Node *node) {
  const Node *name = node->items[0];
  const Constructor *constructor = find_constructor(name);
  if (!constructor)
    return report_error(checker, name->span, brackets_fix(checker, name),
                        "`%s` is not a type that takes brackets", span_text(checker, name->span));
  if (node->count != 1 + constructor->parts + constructor->sized)
    return report_error(
        checker, node->span,
        constructor->kind == TYPE_LIST ? "only a draw gives a length: `x <$ list[T, k];`" : NULL,
        "this type has the form `%s`", constructor->form);
  Types parts = {0};
  for (size_t i = 0; i < constructor->parts; i++)
    PUSH(checker->arena, parts, check_type(checker, node->items[1 + i]));
  const Node *last = node->items[node->count - 1];
  const Expr *size = constructor->kind == TYPE_GALOIS ? check_degree(checker, last)
                     : constructor->sized             ? check_size(checker, last, constructor->kind)
                                                      : NULL;
  return constructor->sized && !size
             ? NULL
             : compound_type(checker, node->span, constructor->kind, parts, size);
}

static const Type *type_by_name(Checker *checker, const Node *node) {
  const Type *plain = plain_type(checker, node);
  if (plain) return plain;
  if (node->kind == NODE_NAME && find_variable(checker, node->name) &&
      !scope_symbol(checker->scope, node->name))
    return report_error(checker, node->span, NULL, "`%s` is a variable, but a type is needed here",
                        node->name);
  Wanted wanted = checker->wanted;
  checker->wanted = WANTS_TYPE;
  const Symbol *symbol = find_symbol(checker, node);
  checker->wanted = wanted;
  if (!symbol) return NULL;
  if (symbol->kind == SYMBOL_GAME) return game_type(checker, symbol->game);
  if (symbol->kind == SYMBOL_TYPE) return symbol->type;
  const char *fix = arena_format(checker->arena, "did you mean `bits[%s]` or `Z[%s]`?",
                                 symbol->name, symbol->name);
  return report_error(checker, node->span,
                      symbol->declaration->node->kind == NODE_PARAM ? fix : NULL,
                      "`%s` is %s, but a type is needed here", symbol->name, symbol_noun(symbol));
}

const Type *check_type(Checker *checker, const Node *node) {
  if (!checker_enter(checker, node->span)) return NULL;
  const Type *type = NULL;
  if (node->kind == NODE_NAME || node->kind == NODE_MEMBER) {
    type = type_by_name(checker, node);
  } else if (node->kind == NODE_INDEX) {
    type = constructed_type(checker, node);
  } else if (node->kind == NODE_TUPLE) {
    Types parts = {0};
    EACH (i, *node) PUSH(checker->arena, parts, check_type(checker, node->items[i]));
    type = compound_type(checker, node->span, TYPE_TUPLE, parts, NULL);
  } else {
    report_error(checker, node->span, "types look like `bool`, `bits[n]`, `Z[q]` or `(T, U)`",
                 "a type is needed here");
  }
  checker->module->depth--;
  return type;
}

const Type *check_value_type(Checker *checker, const Node *node) {
  const Type *type = check_type(checker, node);
  if (!type || type->kind != TYPE_GAME) return type;
  return report_error(checker, node->span, "only procs and games take games",
                      "`%s` is a game, but the type of a value is needed here", type->game->name);
}
