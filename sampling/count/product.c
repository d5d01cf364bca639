#include "sampling/count/product.h"

#include "sampling/run/domain.h"

#include <string.h>

static size_t product_bytes(size_t slot_count) {
  return slot_count * (sizeof(Value) + sizeof(Factor *));
}

Factored product_new(Keep *keep, size_t slot_count) {
  Value *fixed = heap_resize(keep->interpreter, NULL, 0, product_bytes(slot_count));
  memset(fixed, 0, slot_count * sizeof *fixed);
  keep->interpreter->store.work += 6 + slot_count / 8;
  return (Factored){keep, slot_count, fixed, {(Factor **)(fixed + slot_count), 0}, RATIO_ONE};
}

static Factor *factor_new(Keep *keep, size_t width) {
  Factor *factor = heap_resize(keep->interpreter, NULL, 0, sizeof *factor + width * sizeof(size_t));
  *factor = (Factor){.references = 1, .width = width};
  keep->interpreter->store.work += 6;
  return factor;
}

void factors_release(Keep *keep, Factors factors) {
  EACH (i, factors) {
    Factor *factor = factors.items[i];
    if (--factor->references) continue;
    table_release(factor->table);
    heap_resize(keep->interpreter, factor, sizeof *factor + factor->width * sizeof(size_t), 0);
  }
}

void product_clear(Factored *product) {
  factors_release(product->keep, product->factors);
  product->factors.count = 0;
  product->scale = RATIO_ZERO;
}

void product_free(Factored *product) {
  product_clear(product);
  heap_resize(product->keep->interpreter, product->fixed, product_bytes(product->slot_count), 0);
}

static Factor *remove_factor(Factored *product, size_t index) {
  Factor *factor = product->factors.items[index];
  product->factors.items[index] = product->factors.items[--product->factors.count];
  return factor;
}

Factors product_take(Factored *product, Slots some, Slots others) {
  ValueStore *store = &product->keep->interpreter->store;
  Factors taken = {NEW_ARRAY(&store->arena, Factor *, product->factors.count), 0};
  store->work += product->factors.count / 2;
  for (size_t i = product->factors.count; i--;) {
    const Factor *factor = product->factors.items[i];
    bool meets = false;
    for (size_t j = 0; j < factor->width && !meets; j++)
      meets = slots_have(some, factor->slots[j]) || slots_have(others, factor->slots[j]);
    if (meets) taken.items[taken.count++] = remove_factor(product, i);
  }
  return taken;
}

static void rescale(Factored *product, Ratio by) {
  if (value_equal(by.top, by.bottom)) return;
  ValueStore *store = &product->keep->interpreter->store;
  Ratio scale = ratio_reduce(store, ratio_multiply(store, product->scale, by));
  product->scale =
      (Ratio){keep_value(product->keep, scale.top), keep_value(product->keep, scale.bottom)};
}

static bool column_varies(const Table *table, size_t column) {
  EACH (i, *table)
    if (table_row(table, i)[column] != table_row(table, 0)[column]) return true;
  return false;
}

// The given columns, of the rows whose `column` is `value` or of those where it is not.
static Table *select_rows(const Table *table, const size_t *columns, size_t width, size_t column,
                          Value value, bool equal) {
  Arena *arena = &table->keep->interpreter->store.arena;
  Table *selected = table_new(table->keep, width, table->base);
  Value *row = NEW_ARRAY(arena, Value, width);
  ArenaMark mark = arena_mark(arena);
  table->keep->interpreter->store.work += table->count;
  EACH (i, *table) {
    const Value *whole = table_row(table, i);
    if (value && (whole[column] == value) != equal) continue;
    for (size_t j = 0; j < width; j++) row[j] = whole[columns[j]];
    table_put(selected, row, table_top(table, i));
    arena_rewind(arena, mark);
  }
  return selected;
}

void product_attach(Factored *product, Table *table, const size_t *slots) {
  table_close(table);
  if (!table->count) {
    product_clear(product);
    table_release(table);
    return;
  }
  size_t *columns = NEW_ARRAY(&product->keep->interpreter->store.arena, size_t, table->width),
         width = 0;
  for (size_t i = 0; i < table->width; i++) {
    bool varies = column_varies(table, i);
    product->fixed[slots[i]] = varies ? NO_VALUE : table_row(table, 0)[i];
    if (varies) columns[width++] = i;
  }
  if (!width) {
    rescale(product, table_mass(table, 0));
    table_release(table);
    return;
  }
  Factor *factor = product->factors.items[product->factors.count++] =
      factor_new(product->keep, width);
  for (size_t i = 0; i < width; i++) factor->slots[i] = slots[columns[i]];
  factor->table = table;
  if (width == table->width) return;
  factor->table = select_rows(table, columns, width, 0, NO_VALUE, true);
  table_close(factor->table);
  table_release(table);
}

void product_attach_draw(Factored *product, size_t slot, const Draw *draw, Range range) {
  Keep *keep = product->keep;
  Factor *factor = product->factors.items[product->factors.count++] = factor_new(keep, 1);
  factor->slots[0] = slot;
  factor->range = range;
  factor->draw = *draw;
  factor->draw.count = keep_value(keep, draw->count);
  factor->draw.low = keep_value(keep, draw->low);
  factor->draw.excluded = keep_value(keep, draw->excluded);
  product->fixed[slot] = NO_VALUE;
}

static Value factor_rows(const Factor *factor) {
  return factor->table ? value_small((int64_t)factor->table->count) : factor->range.count;
}

Cursor cursor_start(Interpreter *interpreter, Factors factors) {
  ValueStore *store = &interpreter->store;
  Cursor cursor = {interpreter, factors, NEW_ARRAY(&store->arena, uint64_t, factors.count), 1,
                   VALUE_ONE};
  EACH (i, factors) {
    const Factor *factor = factors.items[i];
    cursor.count *= number_approximate(factor_rows(factor));
    if (cursor.count > 1e300) cursor.count = 1e300;
    cursor.bottom = number_multiply(store, cursor.bottom,
                                    factor->table ? factor->table->base : factor->range.count);
  }
  return cursor;
}

Value cursor_load(const Cursor *cursor, Value *values) {
  Interpreter *interpreter = cursor->interpreter;
  Value top = VALUE_ONE;
  if (!interpreter_spend(interpreter, 1 + 2 * cursor->factors.count)) return NO_VALUE;
  EACH (i, cursor->factors) {
    const Factor *factor = cursor->factors.items[i];
    uint64_t position = cursor->positions[i];
    if (factor->table) {
      const Value *row = table_row(factor->table, position);
      for (size_t j = 0; j < factor->width; j++) values[factor->slots[j]] = row[j];
      top = number_multiply(&interpreter->store, top, table_top(factor->table, position));
      continue;
    }
    Value index =
        number_add(&interpreter->store, factor->range.first, value_small((int64_t)position));
    values[factor->slots[0]] = draw_at(interpreter, &factor->draw, index);
    if (!values[factor->slots[0]]) return NO_VALUE;
  }
  return top;
}

bool cursor_next(Cursor *cursor) {
  for (size_t i = cursor->factors.count; i--;) {
    if (value_small((int64_t)++cursor->positions[i]) != factor_rows(cursor->factors.items[i]))
      return true;
    cursor->positions[i] = 0;
  }
  return false;
}

static void prune_factor(Factored *product, size_t index, Slots live) {
  Factor *factor = product->factors.items[index];
  size_t width = 0;
  for (size_t i = 0; i < factor->width; i++) width += slots_have(live, factor->slots[i]);
  if (width == factor->width) return;
  remove_factor(product, index);
  if (factor->table) {
    size_t *columns = NEW_ARRAY(&product->keep->interpreter->store.arena, size_t, 2 * width);
    for (size_t i = 0, at = 0; i < factor->width; i++) {
      if (!slots_have(live, factor->slots[i])) continue;
      columns[at] = i;
      columns[width + at++] = factor->slots[i];
    }
    product_attach(product, select_rows(factor->table, columns, width, 0, NO_VALUE, true),
                   columns + width);
  }
  factors_release(product->keep, (Factors){&factor, 1});
}

bool product_prune(Factored *product, Slots live) {
  Interpreter *interpreter = product->keep->interpreter;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  for (size_t i = product->factors.count; i--;) prune_factor(product, i, live);
  arena_rewind(&interpreter->store.arena, mark);
  return interpreter_spend(interpreter, 1 + product->factors.count / 2);
}

bool product_pour(Factored *product, const size_t *slots, Table *table) {
  if (product_is_empty(product)) return true;
  Interpreter *interpreter = product->keep->interpreter;
  ValueStore *store = &interpreter->store;
  Cursor cursor = cursor_start(interpreter, product->factors);
  if (!interpreter_affords(interpreter, 6 * cursor.count) ||
      !interpreter_has_room(interpreter,
                            cursor.count * (double)((table->width + 2) * sizeof(Value))))
    return false;
  Value multiplier = number_multiply(
      store, product->scale.top,
      table_admit(table, number_multiply(store, cursor.bottom, product->scale.bottom)));
  Value *row = NEW_ARRAY(&store->arena, Value, table->width);
  ArenaMark mark = arena_mark(&store->arena);
  do {
    Value top = cursor_load(&cursor, product->fixed);
    if (!top) return false;
    for (size_t i = 0; i < table->width; i++) row[i] = product->fixed[slots[i]];
    table_put(table, row, number_multiply(store, top, multiplier));
    arena_rewind(&store->arena, mark);
  } while (cursor_next(&cursor));
  return true;
}

static Factored product_copy(const Factored *product) {
  Factored copy = product_new(product->keep, product->slot_count);
  memcpy(copy.fixed, product->fixed, product->slot_count * sizeof *copy.fixed);
  copy.scale = product->scale;
  EACH (i, product->factors) {
    copy.factors.items[copy.factors.count++] = product->factors.items[i];
    product->factors.items[i]->references++;
  }
  return copy;
}

// The slot is fixed, or in a factor with a table.
bool product_split(Factored *product, size_t slot, Factored *part) {
  Interpreter *interpreter = product->keep->interpreter;
  Factor *factor = NULL;
  size_t column = 0;
  for (size_t i = 0; i < product->factors.count && !factor; i++) {
    const Factor *candidate = product->factors.items[i];
    for (column = 0; column < candidate->width && candidate->slots[column] != slot;) column++;
    if (column < candidate->width) factor = remove_factor(product, i);
  }
  *part = product_copy(product);
  if (!factor) {
    product_clear(product);
    return true;
  }
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  size_t *columns = NEW_ARRAY(&interpreter->store.arena, size_t, factor->width);
  for (size_t i = 0; i < factor->width; i++) columns[i] = i;
  Value value = table_row(factor->table, 0)[column];
  product_attach(part, select_rows(factor->table, columns, factor->width, column, value, true),
                 factor->slots);
  product_attach(product, select_rows(factor->table, columns, factor->width, column, value, false),
                 factor->slots);
  factors_release(product->keep, (Factors){&factor, 1});
  arena_rewind(&interpreter->store.arena, mark);
  return interpreter_spend(interpreter, 1);
}

// Removes the factors that both have, and returns one reference to each.
static Factors take_shared(Factored *product, Factored *other) {
  ValueStore *store = &product->keep->interpreter->store;
  Factors shared = {NEW_ARRAY(&store->arena, Factor *, product->factors.count), 0};
  store->work += product->factors.count * other->factors.count / 8;
  for (size_t i = product->factors.count; i--;) {
    size_t j = 0;
    while (j < other->factors.count && other->factors.items[j] != product->factors.items[i]) j++;
    if (j == other->factors.count) continue;
    remove_factor(other, j)->references--;
    shared.items[shared.count++] = remove_factor(product, i);
  }
  return shared;
}

static void mark_slots(Factors factors, bool *marks, bool mark) {
  EACH (i, factors)
    for (size_t j = 0; j < factors.items[i]->width; j++) marks[factors.items[i]->slots[j]] = mark;
}

static bool add_states(Factored *product, Factored *other, Slots live) {
  Arena *arena = &product->keep->interpreter->store.arena;
  Factors shared = take_shared(product, other);
  bool *differs = NEW_ARRAY(arena, bool, product->slot_count);
  size_t *slots = NEW_ARRAY(arena, size_t, product->slot_count), width = 0;
  for (size_t slot = 0; slot < product->slot_count; slot++)
    differs[slot] = slots_have(live, slot) && product->fixed[slot] != other->fixed[slot];
  mark_slots(product->factors, differs, true);
  mark_slots(other->factors, differs, true);
  mark_slots(shared, differs, false);
  for (size_t slot = 0; slot < product->slot_count; slot++)
    if (differs[slot]) slots[width++] = slot;
  Table *table = table_new(product->keep, width, VALUE_ONE);
  if (!product_pour(product, slots, table) || !product_pour(other, slots, table)) {
    table_release(table);
    factors_release(product->keep, shared);
    return false;
  }
  product_clear(product);
  product->scale = RATIO_ONE;
  EACH (i, shared) product->factors.items[product->factors.count++] = shared.items[i];
  product_attach(product, table, slots);
  return true;
}

bool product_merge(Factored *product, Factored *other, Slots live) {
  if (product_is_empty(product)) {
    Factored empty = *product;
    *product = *other;
    *other = empty;
  }
  Arena *arena = &product->keep->interpreter->store.arena;
  ArenaMark mark = arena_mark(arena);
  bool merged = product_prune(product, live) && product_prune(other, live) &&
                (product_is_empty(other) || add_states(product, other, live));
  arena_rewind(arena, mark);
  product_free(other);
  return merged;
}
