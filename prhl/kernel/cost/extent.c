// How large the values of a type can be.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

#include "prhl/kernel/reify/reify.h"

static bool has_length(const Type *type) {
  return type->kind == TYPE_LIST || type->kind == TYPE_SET || type->kind == TYPE_MAP ||
         type->kind == TYPE_FUNCTION;
}

static bool has_extent(const Type *type) {
  EACH (i, type->parts)
    if (has_extent(type->parts.items[i])) return true;
  return type->kind == TYPE_INT || has_length(type);
}

Extent *extent_int(Audit *audit, Quantity *magnitude, Quantity *width) {
  return arena_copy(&audit->store->arena, &(Extent){magnitude, .width = width}, 1, sizeof(Extent));
}

Extent *extent_of_term(Audit *audit, Term term) {
  IntCeiling ceiling = term_ceiling(audit->growth, term);
  return extent_int(audit, quantity_known(audit->store, ceiling.magnitude),
                    quantity_known(audit->store, ceiling.width));
}

Extent *extent_of_size(Audit *audit, const Expr *size) {
  Run run = run_begin(audit->growth->signature, NULL, 0);
  return extent_of_term(audit, reify(&run, size));
}

// With `bits`, as extent_within. Without, as extent_open.
static Extent *make(Audit *audit, const Type *type, Quantity *bits) {
  Store *store = audit->store;
  if (!has_extent(type)) return NULL;
  if (type->kind == TYPE_INT)
    return extent_int(audit, bits ? audit->none : quantity_open(store),
                      bits ? bits : quantity_open(store));
  Extent *extent = NEW(&store->arena, Extent);
  if (has_length(type)) extent->length = bits ? bits : quantity_open(store);
  extent->parts = NEW_ARRAY(&store->arena, Extent *, type->parts.count);
  EACH (i, type->parts) extent->parts[i] = make(audit, type->parts.items[i], bits);
  return extent;
}

Extent *extent_open(Audit *audit, const Type *type) { return make(audit, type, NULL); }

Extent *extent_within(Audit *audit, const Type *type, Quantity *bits) {
  return make(audit, type, bits);
}

void extent_join(const Type *type, Extent *open, const Extent *more) {
  if (!open || !more || open == more || type->kind == TYPE_GAME) return;
  if (open->magnitude) quantity_join(open->magnitude, more->magnitude);
  if (open->width) quantity_join(open->width, more->width);
  if (open->length) quantity_join(open->length, more->length);
  EACH (i, type->parts) extent_join(type->parts.items[i], open->parts[i], more->parts[i]);
}

Extent *extent_either(Audit *audit, const Type *type, Extent *a, Extent *b) {
  if (a == b || !a || !b) return a ? a : b;
  if (type->kind == TYPE_GAME)
    store_give_up(audit->store, false, "it is not known which game is called");
  Extent *both = extent_open(audit, type);
  extent_join(type, both, a);
  extent_join(type, both, b);
  return both;
}

Quantity *extent_length(Audit *audit, const Type *type, const Extent *extent) {
  return has_length(type) ? extent->length : extent_of_size(audit, type->size)->magnitude;
}

static Quantity *count_bits(Audit *audit, const Type *type, const Extent *extent) {
  if (!extent && (type->kind == TYPE_INT || has_length(type))) return audit->none;
  if (type->kind == TYPE_INT) return quantity_bits(extent->magnitude, extent->width);
  if (type->kind == TYPE_BITS || type->kind == TYPE_GALOIS) return extent_length(audit, type, NULL);
  if (type->kind == TYPE_MODULAR || type->kind == TYPE_GROUP)
    return extent_of_size(audit, type->size)->width;
  Quantity *bits = quantity_open(audit->store); // the parts are few, so the largest will do
  quantity_join(bits, type->kind == TYPE_ABSTRACT ? audit->linear : audit->one);
  EACH (i, type->parts)
    quantity_join(bits, extent_bits(audit, type->parts.items[i], extent_part(extent, i)));
  bool many = has_length(type) || type->kind == TYPE_ARRAY;
  return many ? quantity_multiply(extent_length(audit, type, extent), bits) : bits;
}

Quantity *extent_bits(Audit *audit, const Type *type, const Extent *extent) {
  if (extent) return count_bits(audit, type, extent);
  Quantity *bits = map_get(&audit->types, &type, sizeof(Type *));
  if (bits) return bits;
  bits = count_bits(audit, type, NULL);
  return *map_slot(&audit->store->arena, &audit->types, &type, sizeof(Type *)) = bits;
}

Extent *extent_opaque(Audit *audit, const Type *type, const Extent *extent) {
  if (!extent) return NULL;
  Extent *copy = arena_copy(&audit->store->arena, extent, 1, sizeof *extent);
  if (copy->magnitude) copy->magnitude = audit->none;
  copy->parts = NEW_ARRAY(&audit->store->arena, Extent *, type->parts.count);
  EACH (i, type->parts)
    copy->parts[i] = extent_opaque(audit, type->parts.items[i], extent->parts[i]);
  return copy;
}
