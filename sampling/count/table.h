// A distribution: distinct rows of kept values, in the order of their arrival, each with a positive
// mass. The masses share one denominator and add up to at most 1; what is missing is failure.
#ifndef SAMPLING_COUNT_TABLE_H
#define SAMPLING_COUNT_TABLE_H

#include "sampling/count/keep.h"
#include "sampling/values/ratio.h"

typedef struct {
  Keep *keep;
  size_t references;
  size_t width, count, capacity;
  size_t limbs;      // of each numerator
  uint64_t *data;    // each row, then its numerator
  uint32_t *index;   // 2 * capacity entries, once there are more than a few rows
  Value base, extra; // the denominator is their product. Once closed, extra is 1
} Table;

// Every mass that is added will be divided by `base`.
Table *table_new(Keep *keep, size_t width, Value base);
Table *table_share(Table *table);
void table_release(Table *table); // of NULL too

// Adds to the mass of a row, whose values are kept in place.
void table_add(Table *table, Value *row, Ratio mass);

// The same in two steps, for many rows over one denominator: the first gives the number by which to
// multiply their numerators.
Value table_admit(Table *table, Value bottom);
void table_put(Table *table, Value *row, Value top);

// Ends the additions. Only then may masses be read; they lie in the interpreter's store.
void table_close(Table *table);

static inline const Value *table_row(const Table *table, size_t index) {
  return &table->data[index * (table->width + table->limbs)];
}

Value table_top(const Table *table, size_t index);
Ratio table_mass(const Table *table, size_t index);
Ratio table_total(const Table *table);

// The position of a row of kept values, or the count if it is not there.
size_t table_find(const Table *table, const Value *row);

#endif
