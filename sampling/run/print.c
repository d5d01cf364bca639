#include "sampling/run/print.h"

#include "sampling/run/domain.h"
#include "sampling/values/collection.h"

static void print_number(Text *out, Value number) {
  NumberView view;
  text_integer(out, number_view(&view, number));
}

static void print_digits(Text *out, const char *prefix, Value number, int base, size_t digits) {
  NumberView view;
  mpz_srcptr integer = number_view(&view, number);
  size_t length = mpz_sizeinbase(integer, base);
  text_add(out, prefix);
  for (size_t i = length; i < digits; i++) text_add(out, "0");
  text_add(out, mpz_get_str(arena_alloc(out->arena, length + 2, 1), base, integer));
}

// A width shows in the number of digits.
static void print_bits(Text *out, Value bits, size_t width) {
  if (width <= 1)
    print_number(out, bits);
  else if (width <= 12)
    print_digits(out, "0b", bits, 2, width);
  else
    print_digits(out, "0x", bits, 16, (width + 3) / 4);
}

static void print_list(Text *out, Interpreter *interpreter, const Type *type, Value list) {
  bool tuple = type->kind == TYPE_TUPLE;
  text_add(out, tuple ? "(" : "[");
  for (size_t i = 0; i < list_count(list); i++) {
    if (i) text_add(out, ", ");
    value_print(out, interpreter, type->parts.items[tuple ? i : 0], list_at(list, i));
  }
  text_add(out, tuple ? ")" : "]");
}

static void print_collection(Text *out, Interpreter *interpreter, const Type *type,
                             Value collection) {
  text_add(out, "{");
  for (size_t i = 0; i < collection_count(collection); i++) {
    KeyValue entry = collection_at(collection, i);
    if (i) text_add(out, ", ");
    value_print(out, interpreter, type->parts.items[0], entry.key);
    if (type->kind == TYPE_SET) continue;
    text_add(out, ": ");
    value_print(out, interpreter, type->parts.items[1], entry.value);
  }
  text_add(out, "}");
}

// Printing says nothing about the run, so it leaves the last halt as it was.
static Shape quiet_shape(Interpreter *interpreter, const Type *type) {
  Halt halt = interpreter->halt;
  const char *reason = interpreter->reason;
  Span where = interpreter->where;
  const Shape *shape = shape_of(interpreter, type);
  interpreter_halt(interpreter, halt, reason);
  interpreter->where = where;
  return shape ? *shape : (Shape){0};
}

void value_print(Text *out, Interpreter *interpreter, const Type *type, Value value) {
  switch (type->kind) {
  case TYPE_BOOL: text_add(out, value == VALUE_TRUE ? "true" : "false"); break;
  case TYPE_GALOIS:
  case TYPE_BITS: print_bits(out, value, quiet_shape(interpreter, type).width); break;
  case TYPE_RATIONAL:
    print_number(out, list_at(value, 0));
    if (list_at(value, 1) != VALUE_ONE) print_digits(out, "/", list_at(value, 1), 10, 0);
    break;
  case TYPE_GROUP:
    if (quiet_shape(interpreter, type).group) {
      print_digits(out, "0x", value, 16, 0);
    } else {
      text_add(out, type->generator);
      print_digits(out, "^", value, 10, 0);
    }
    break;
  case TYPE_ABSTRACT:
    text_add(out, type->name);
    print_digits(out, "#", value, 10, 0);
    break;
  case TYPE_TUPLE:
  case TYPE_LIST:
  case TYPE_ARRAY: print_list(out, interpreter, type, value); break;
  case TYPE_OPTION:
    text_add(out, value == VALUE_EMPTY ? "none" : "some(");
    if (value == VALUE_EMPTY) break;
    value_print(out, interpreter, type->parts.items[0], list_at(value, 0));
    text_add(out, ")");
    break;
  case TYPE_SET:
  case TYPE_MAP:
  case TYPE_FUNCTION: print_collection(out, interpreter, type, value); break;
  case TYPE_GAME: text_add(out, type->game->name); break;
  default: print_number(out, value);
  }
}

const char *value_string(Arena *arena, Interpreter *interpreter, const Type *type, Value value) {
  if (!value) return "failure";
  Text text = {.arena = arena};
  value_print(&text, interpreter, type, value);
  return text_string(&text);
}

// A number is its sign, length and digits, those of a negative one complemented. A list is its
// items and then an `a`, which comes before whatever could start a further item.
static void print_rank(Text *out, const Type *type, Value value) {
  if (type->kind == TYPE_SET || type->kind == TYPE_MAP) {
    for (size_t i = 0; i < collection_count(value); i++) {
      KeyValue entry = collection_at(value, i);
      text_add(out, "l");
      print_rank(out, type->parts.items[0], entry.key);
      if (type->kind == TYPE_MAP) print_rank(out, type->parts.items[1], entry.value);
    }
    text_add(out, "a");
  } else if (type->parts.count || value == VALUE_EMPTY || type->kind == TYPE_RATIONAL) {
    static const Type number = {.kind = TYPE_INT};
    for (size_t i = 0; i < list_count(value); i++) {
      text_add(out, "l");
      print_rank(out,
                 type->parts.count ? type->parts.items[type->kind == TYPE_TUPLE ? i : 0] : &number,
                 list_at(value, i));
    }
    text_add(out, "a");
  } else {
    NumberView view;
    mpz_srcptr integer = number_view(&view, value);
    uint64_t flip = mpz_sgn(integer) < 0 ? UINT64_MAX : 0;
    text_format(out, "%c%06x", flip ? 'n' : 'p', (unsigned)((mpz_size(integer) ^ flip) & 0xffffff));
    for (size_t i = mpz_size(integer); i--;)
      text_format(out, "%016llx", (unsigned long long)(mpz_getlimbn(integer, (mp_size_t)i) ^ flip));
  }
}

const char *value_rank(Arena *arena, const Type *type, Value value) {
  Text text = {.arena = arena};
  print_rank(&text, type, value);
  return text_string(&text);
}
