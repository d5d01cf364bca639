#include "sampling/count/table.h"

#include <string.h>

enum { FEW_ROWS = 8 };

static size_t limbs_for(Value base, Value extra) {
  return (number_bits(base) + number_bits(extra) + 63) / 64;
}

static size_t data_bytes(const Table *table) {
  return table->capacity * (table->width + table->limbs) * sizeof *table->data;
}

static size_t index_bytes(const Table *table) {
  return table->index ? 2 * table->capacity * sizeof *table->index : 0;
}

static uint64_t *top_of(const Table *table, size_t index) {
  return &table->data[index * (table->width + table->limbs) + table->width];
}

Table *table_new(Keep *keep, size_t width, Value base) {
  Table *table = heap_resize(keep->interpreter, NULL, 0, sizeof *table);
  keep->interpreter->store.work += 12;
  *table = (Table){.keep = keep,
                   .references = 1,
                   .width = width,
                   .limbs = limbs_for(base, VALUE_ONE),
                   .base = keep_value(keep, base),
                   .extra = VALUE_ONE};
  return table;
}

Table *table_share(Table *table) {
  table->references++;
  return table;
}

void table_release(Table *table) {
  if (!table || --table->references) return;
  Interpreter *interpreter = table->keep->interpreter;
  heap_resize(interpreter, table->data, data_bytes(table), 0);
  heap_resize(interpreter, table->index, index_bytes(table), 0);
  heap_resize(interpreter, table, sizeof *table, 0);
}

static bool holds(const Table *table, size_t index, const Value *row) {
  const Value *held = table_row(table, index);
  for (size_t i = 0; i < table->width; i++)
    if (held[i] != row[i]) return false;
  return true;
}

// Entries are positions from 1.
static uint32_t *entry_of(const Table *table, const Value *row) {
  uint64_t hash = 0;
  for (size_t i = 0; i < table->width; i++)
    hash = (hash ^ hash >> 32 ^ row[i]) * 0x9e3779b97f4a7c15U;
  for (size_t at = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9U >> 32;; at++) {
    uint32_t *entry = &table->index[at & (2 * table->capacity - 1)];
    if (!*entry || holds(table, *entry - 1, row)) return entry;
  }
}

size_t table_find(const Table *table, const Value *row) {
  if (table->index) {
    uint32_t entry = *entry_of(table, row);
    return entry ? entry - 1 : table->count;
  }
  size_t at = 0;
  while (at < table->count && !holds(table, at, row)) at++;
  return at;
}

static void grow(Table *table) {
  Interpreter *interpreter = table->keep->interpreter;
  size_t old_data = data_bytes(table), old_index = index_bytes(table);
  table->capacity = table->capacity ? 2 * table->capacity : 4;
  table->data = heap_resize(interpreter, table->data, old_data, data_bytes(table));
  if (table->capacity <= FEW_ROWS) return;
  table->index =
      heap_resize(interpreter, table->index, old_index, 2 * table->capacity * sizeof *table->index);
  memset(table->index, 0, index_bytes(table));
  EACH (i, *table) *entry_of(table, table_row(table, i)) = (uint32_t)i + 1;
  interpreter->store.work += 8 + 2 * table->count;
}

static void set_top(Table *table, size_t index, mpz_srcptr top) {
  uint64_t *limbs = top_of(table, index);
  for (size_t i = 0; i < table->limbs; i++) limbs[i] = mpz_getlimbn(top, (mp_size_t)i);
}

// Applies an exact operation to every numerator, and makes room for those of the denominator.
static void rescale(Table *table, void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr), Value by) {
  Interpreter *interpreter = table->keep->interpreter;
  Table old = *table;
  table->limbs = limbs_for(table->base, table->extra);
  if (table->limbs != old.limbs) table->data = heap_resize(interpreter, NULL, 0, data_bytes(table));
  NumberView view;
  mpz_t top;
  EACH (i, *table) {
    operation(interpreter->store.scratch,
              mpz_roinit_n(top, (mp_srcptr)top_of(&old, i), (mp_size_t)old.limbs),
              number_view(&view, by));
    memmove(top_of(table, i) - table->width, table_row(&old, i), table->width * sizeof(Value));
    set_top(table, i, interpreter->store.scratch);
  }
  if (table->limbs != old.limbs) heap_resize(interpreter, old.data, data_bytes(&old), 0);
  interpreter->store.work += table->count * (3 + table->limbs / 4);
}

Value table_admit(Table *table, Value bottom) {
  if (value_equal(bottom, table->extra)) return VALUE_ONE;
  ValueStore *store = &table->keep->interpreter->store;
  if (number_remainder(store, table->extra, bottom) != VALUE_ZERO) {
    Value growth = number_divide(store, bottom, number_common_divisor(store, bottom, table->extra));
    table->extra = keep_value(table->keep, number_multiply(store, table->extra, growth));
    rescale(table, mpz_mul, growth);
  }
  return number_divide(store, table->extra, bottom);
}

void table_put(Table *table, Value *row, Value top) {
  for (size_t i = 0; i < table->width; i++) row[i] = keep_value(table->keep, row[i]);
  // Large tables miss the cache.
  table->keep->interpreter->store.work += (table->count >> 16   ? 16
                                           : table->count >> 13 ? 6
                                                                : 2) +
                                          table->limbs / 8;
  if (table->count == table->capacity) grow(table);
  uint32_t *entry = table->index ? entry_of(table, row) : NULL;
  if (entry && !*entry) *entry = (uint32_t)table->count + 1;
  size_t at = entry ? *entry - 1 : table_find(table, row);
  if (at == table->count) {
    if (table->width) memcpy(top_of(table, at) - table->width, row, table->width * sizeof *row);
    memset(top_of(table, at), 0, table->limbs * sizeof *table->data);
    table->count++;
  }
  uint64_t *sum = top_of(table, at);
  if (table->limbs == 1 && is_small(top))
    *sum += (uint64_t)small_of(top);
  else if (is_object(top))
    mpn_add((mp_ptr)sum, (mp_ptr)sum, (mp_size_t)table->limbs, (mp_srcptr)object_of(top)->words,
            object_of(top)->count);
  else
    mpn_add_1((mp_ptr)sum, (mp_ptr)sum, (mp_size_t)table->limbs, (mp_limb_t)small_of(top));
}

void table_add(Table *table, Value *row, Ratio mass) {
  ValueStore *store = &table->keep->interpreter->store;
  table_put(table, row, number_multiply(store, mass.top, table_admit(table, mass.bottom)));
}

Value table_top(const Table *table, size_t index) {
  return number_from_limbs(&table->keep->interpreter->store, top_of(table, index), table->limbs);
}

// Short denominators cost nothing. A common divisor of long ones costs the square of their length,
// and so is looked for only as that doubles.
static bool is_worth_reducing(Value bottom) {
  size_t limbs = is_small(bottom) ? 0 : object_of(bottom)->count;
  return limbs && (limbs <= 16 || !(limbs & (limbs - 1)));
}

void table_close(Table *table) {
  ValueStore *store = &table->keep->interpreter->store;
  Value bottom = number_multiply(store, table->base, table->extra);
  Value divisor = is_worth_reducing(bottom) ? bottom : VALUE_ONE;
  for (size_t i = 0; i < table->count && divisor != VALUE_ONE; i++)
    divisor = number_common_divisor(store, divisor, table_top(table, i));
  if (divisor != VALUE_ONE) bottom = number_divide(store, bottom, divisor);
  table->base = keep_value(table->keep, bottom);
  table->extra = VALUE_ONE;
  if (divisor != VALUE_ONE) rescale(table, mpz_divexact, divisor);
}

Ratio table_mass(const Table *table, size_t index) {
  return (Ratio){table_top(table, index), table->base};
}

Ratio table_total(const Table *table) {
  ValueStore *store = &table->keep->interpreter->store;
  uint64_t *sum = NEW_ARRAY(&store->arena, uint64_t, table->limbs);
  EACH (i, *table)
    mpn_add_n((mp_ptr)sum, (mp_ptr)sum, (mp_srcptr)top_of(table, i), (mp_size_t)table->limbs);
  store->work += table->count * (1 + table->limbs / 8);
  return (Ratio){number_from_limbs(store, sum, table->limbs), table->base};
}
