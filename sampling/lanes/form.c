#include "sampling/lanes/form.h"

#include "sampling/run/domain.h"
#include "sampling/values/collection.h"

#include <stdlib.h>

enum { MAX_ROWS = 64, MAX_PARTS = 4096 };

const Form *compiler_decline(Compiler *compiler) {
  compiler->declined = true;
  return NULL;
}

bool compiler_fail_where(Compiler *compiler, Wire truth) {
  Circuit *circuit = &compiler->circuit;
  compiler->failed = wire_or(circuit, compiler->failed, wire_and(circuit, compiler->path, truth));
  if (truth == WIRE_ONE) compiler->path = WIRE_ZERO;
  return compiler->path != WIRE_ZERO;
}

bool type_is_number(const Type *type) {
  return type->kind <= TYPE_ABSTRACT && type->kind != TYPE_RATIONAL;
}

static bool is_collection(const Type *type) {
  return type->kind == TYPE_SET || type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION;
}

static Form *form_new(Compiler *compiler, Form form) {
  compiler->steps++;
  return arena_copy(compiler->arena, &form, 1, sizeof form);
}

const Form *form_known(Compiler *compiler, const Type *type, Value value) {
  return form_new(compiler, (Form){.type = type, .known = value});
}

const Form *form_of_result(Compiler *compiler, const Type *type, Value value) {
  if (value) return form_known(compiler, type, value);
  if (compiler->interpreter->halt != HALT_FAILED) return compiler_decline(compiler);
  compiler->interpreter->halt = HALT_NONE;
  compiler_fail_where(compiler, WIRE_ONE);
  return NULL;
}

const Form *form_number(Compiler *compiler, const Type *type, Wire wire, int64_t offset) {
  if (llabs(offset) >> CIRCUIT_MAX_BITS) return compiler_decline(compiler);
  if (wire_is_constant(&compiler->circuit, wire))
    return form_known(compiler, type,
                      value_small((int64_t)wire_bound(&compiler->circuit, wire) + offset));
  return form_new(compiler, (Form){.type = type, .wire = wire, .offset = offset});
}

const Form *form_list(Compiler *compiler, const Type *type, const Form **parts, size_t count) {
  bool known = true;
  compiler->steps += count;
  for (size_t i = 0; i < count; i++) {
    if (!parts[i]) return NULL;
    known = known && parts[i]->known;
  }
  if (!known)
    return form_new(compiler,
                    (Form){.type = type, .wire = WIRE_ONE, .count = count, .parts = parts});
  Value *items = NEW_ARRAY(compiler->arena, Value, count);
  for (size_t i = 0; i < count; i++) items[i] = parts[i]->known;
  return form_known(compiler, type, list_of(&compiler->interpreter->store, items, count));
}

static const Type *part_type(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

static void open_rows(Compiler *compiler, Form *open, Value collection) {
  const Type *type = open->type;
  open->count = collection_count(collection);
  if (open->count > MAX_ROWS) {
    open->count = 0;
    compiler_decline(compiler);
  }
  open->rows = NEW_ARRAY(compiler->arena, FormRow, open->count);
  EACH (i, *open) {
    KeyValue entry = collection_at(collection, i);
    open->rows[i] = (FormRow){
        WIRE_ONE, form_known(compiler, type->parts.items[0], entry.key),
        type->kind == TYPE_SET ? NULL : form_known(compiler, type->parts.items[1], entry.value)};
  }
}

// Having declined, it still gives a form of the right kind, which means nothing.
const Form *form_open(Compiler *compiler, const Form *form) {
  Value value = form->known;
  if (!value) return form;
  const Type *type = form->type;
  Form *open = form_new(compiler, (Form){.type = type});
  if (is_collection(type)) {
    open_rows(compiler, open, value);
  } else if (type->kind == TYPE_TUPLE || type->kind == TYPE_ARRAY || type->kind == TYPE_OPTION) {
    open->count = list_count(value);
    open->wire = open->count ? WIRE_ONE : WIRE_ZERO;
    open->parts = NEW_ARRAY(compiler->arena, const Form *, open->count + 1);
    EACH (i, *open) open->parts[i] = form_known(compiler, part_type(type, i), list_at(value, i));
  } else if (!type_is_number(type) || !is_small(value) || number_bits(value) > CIRCUIT_MAX_BITS) {
    compiler_decline(compiler);
  } else if (type->kind == TYPE_INT) {
    open->offset = small_of(value);
  } else {
    open->wire = wire_constant(&compiler->circuit, (uint64_t)small_of(value));
  }
  return open;
}

static Wire raised(Compiler *compiler, const Form *open, int64_t offset) {
  Circuit *circuit = &compiler->circuit;
  return wire_add(circuit, open->wire, wire_constant(circuit, (uint64_t)(open->offset - offset)),
                  EXACT);
}

Wire form_wire(Compiler *compiler, const Form *form) {
  form = form_open(compiler, form);
  if (form->offset >= 0) return raised(compiler, form, 0);
  compiler_decline(compiler);
  return WIRE_ZERO;
}

int64_t forms_align(Compiler *compiler, const Form *a, const Form *b, Wire wires[2]) {
  a = form_open(compiler, a);
  b = form_open(compiler, b);
  int64_t offset = a->offset < b->offset ? a->offset : b->offset;
  wires[0] = raised(compiler, a, offset);
  wires[1] = raised(compiler, b, offset);
  return offset;
}

const Form *rows_find(Compiler *compiler, const Form *collection, const Form *key, Wire *found) {
  Circuit *circuit = &compiler->circuit;
  const Form *value = NULL;
  *found = WIRE_ZERO;
  collection = form_open(compiler, collection);
  EACH (i, *collection) {
    const FormRow *row = &collection->rows[i];
    Wire hit = wire_and(circuit, row->present, forms_equal(compiler, row->key, key));
    if (hit == WIRE_ZERO) continue;
    *found = wire_or(circuit, *found, hit);
    value = form_select(compiler, hit, row->value, value);
  }
  return value;
}

static Form *copy_rows(Compiler *compiler, const Form *collection) {
  Form *copy = form_new(compiler, *form_open(compiler, collection));
  FormRow *rows = NEW_ARRAY(compiler->arena, FormRow, copy->count + 1);
  EACH (i, *copy) rows[i] = copy->rows[i];
  copy->rows = rows;
  return copy;
}

const Form *rows_put(Compiler *compiler, const Form *collection, Wire truth, const Form *key,
                     const Form *value) {
  Circuit *circuit = &compiler->circuit;
  if (collection->known && key->known && (!value || value->known) && truth == WIRE_ONE)
    return form_known(compiler, collection->type,
                      collection_put(&compiler->interpreter->store, collection->known, key->known,
                                     value ? value->known : VALUE_TRUE));
  Form *copy = copy_rows(compiler, collection);
  Wire is_new = truth;
  EACH (i, *copy) {
    FormRow *row = &copy->rows[i];
    Wire hit = wire_and(circuit, row->present, forms_equal(compiler, row->key, key));
    is_new = wire_and(circuit, is_new, wire_not(circuit, hit));
    row->value = form_select(compiler, wire_and(circuit, truth, hit), value, row->value);
  }
  if (is_new != WIRE_ZERO) copy->rows[copy->count++] = (FormRow){is_new, key, value};
  return copy->count > MAX_ROWS || compiler->declined ? compiler_decline(compiler) : copy;
}

const Form *rows_remove(Compiler *compiler, const Form *collection, Wire truth, const Form *key) {
  Circuit *circuit = &compiler->circuit;
  Form *copy = copy_rows(compiler, collection);
  EACH (i, *copy) {
    Wire hit = wire_and(circuit, truth, forms_equal(compiler, copy->rows[i].key, key));
    copy->rows[i].present = wire_and(circuit, copy->rows[i].present, wire_not(circuit, hit));
  }
  return copy;
}

Wire rows_count(Compiler *compiler, const Form *collection) {
  Wire count = WIRE_ZERO;
  collection = form_open(compiler, collection);
  EACH (i, *collection)
    count = wire_add(&compiler->circuit, count, collection->rows[i].present, EXACT);
  return count;
}

static Wire rows_equal(Compiler *compiler, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  Wire equal = wire_equal(circuit, rows_count(compiler, a), rows_count(compiler, b));
  EACH (i, *a) {
    Wire found = WIRE_ZERO;
    const Form *value = rows_find(compiler, b, a->rows[i].key, &found);
    if (value) found = wire_and(circuit, found, forms_equal(compiler, value, a->rows[i].value));
    equal =
        wire_and(circuit, equal, wire_or(circuit, wire_not(circuit, a->rows[i].present), found));
  }
  return equal;
}

Wire forms_equal(Compiler *compiler, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  compiler->steps++;
  if (a == b || compiler->declined) return WIRE_ONE;
  if (a->known && b->known) return value_equal(a->known, b->known) ? WIRE_ONE : WIRE_ZERO;
  Wire wires[2], equal = WIRE_ONE;
  if (type_is_number(a->type)) {
    forms_align(compiler, a, b, wires);
    return wire_equal(circuit, wires[0], wires[1]);
  }
  a = form_open(compiler, a);
  b = form_open(compiler, b);
  if (is_collection(a->type)) return rows_equal(compiler, a, b);
  for (size_t i = 0; i < a->count && i < b->count; i++)
    equal = wire_and(circuit, equal, forms_equal(compiler, a->parts[i], b->parts[i]));
  if (a->type->kind != TYPE_OPTION) return equal;
  return wire_select(circuit, a->wire, wire_and(circuit, b->wire, equal),
                     wire_not(circuit, b->wire));
}

const Form *form_select(Compiler *compiler, Wire truth, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  if (!a || !b) return a ? a : b;
  if (a == b || truth == WIRE_ONE || compiler->declined ||
      (a->known && b->known && value_equal(a->known, b->known)))
    return a;
  if (truth == WIRE_ZERO) return b;
  if (type_is_number(a->type)) {
    Wire wires[2];
    int64_t offset = forms_align(compiler, a, b, wires);
    const Form *chosen =
        form_number(compiler, a->type, wire_select(circuit, truth, wires[0], wires[1]), offset);
    return chosen ? chosen : a;
  }
  a = form_open(compiler, a);
  b = form_open(compiler, b);
  Form *chosen = form_new(compiler, (Form){.type = a->type,
                                           .wire = wire_select(circuit, truth, a->wire, b->wire),
                                           .count = a->count > b->count ? a->count : b->count});
  if (!is_collection(a->type)) {
    chosen->parts = NEW_ARRAY(compiler->arena, const Form *, chosen->count);
    EACH (i, *chosen)
      chosen->parts[i] = form_select(compiler, truth, i < a->count ? a->parts[i] : NULL,
                                     i < b->count ? b->parts[i] : NULL);
    return chosen;
  }
  chosen->rows = NEW_ARRAY(compiler->arena, FormRow, chosen->count);
  EACH (i, *chosen) {
    FormRow x = i < a->count ? a->rows[i] : (FormRow){0},
            y = i < b->count ? b->rows[i] : (FormRow){0};
    chosen->rows[i] = (FormRow){wire_select(circuit, truth, x.present, y.present),
                                form_select(compiler, truth, x.key, y.key),
                                form_select(compiler, truth, x.value, y.value)};
  }
  return chosen;
}

uint64_t form_type_count(Compiler *compiler, const Type *type) {
  Value count = domain_count(compiler->interpreter, type);
  if (count && number_bits(count) <= CIRCUIT_MAX_BITS) return (uint64_t)small_of(count);
  compiler_decline(compiler);
  return 0;
}

static const Form *option_at_rank(Compiler *compiler, const Type *type, Wire rank) {
  Circuit *circuit = &compiler->circuit;
  Wire present = wire_less(circuit, WIRE_ZERO, rank);
  Wire count = wire_constant(circuit, form_type_count(compiler, type->parts.items[0]));
  const Form **part = NEW(compiler->arena, const Form *);
  // The remainder only tightens the bound.
  *part =
      form_at_rank(compiler, type->parts.items[0],
                   wire_remainder(circuit, wire_subtract(circuit, rank, present, EXACT), count));
  return *part
             ? form_new(compiler, (Form){.type = type, .wire = present, .count = 1, .parts = part})
             : NULL;
}

const Form *form_at_rank(Compiler *compiler, const Type *type, Wire rank) {
  Circuit *circuit = &compiler->circuit;
  if (type_is_number(type)) return form_number(compiler, type, rank, 0);
  if (type->kind == TYPE_OPTION) return option_at_rank(compiler, type, rank);
  const Shape *shape = shape_of(compiler->interpreter, type);
  if (!shape || is_collection(type) || shape->width > MAX_PARTS) return compiler_decline(compiler);
  size_t count = type->kind == TYPE_TUPLE ? type->parts.count : shape->width;
  const Form **parts = NEW_ARRAY(compiler->arena, const Form *, count);
  for (size_t i = count; i--;) {
    Wire base = wire_constant(circuit, form_type_count(compiler, part_type(type, i)));
    parts[i] = form_at_rank(compiler, part_type(type, i), wire_remainder(circuit, rank, base));
    rank = wire_divide(circuit, rank, base);
  }
  return form_list(compiler, type, parts, count);
}
