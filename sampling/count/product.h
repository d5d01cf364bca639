// A distribution of states, as a product of independent factors.
#ifndef SAMPLING_COUNT_PRODUCT_H
#define SAMPLING_COUNT_PRODUCT_H

#include "sampling/count/enumerator.h"

// The joint distribution of some slots. It never changes, and products share it.
typedef struct {
  size_t references;
  Table *table; // or NULL for one slot that was just drawn, whose values are not listed
  Draw draw;
  Range range;
  size_t width;
  size_t slots[];
} Factor;

typedef struct {
  Factor **items;
  size_t count;
} Factors;

typedef struct {
  Keep *keep;
  size_t slot_count;
  Value *fixed;    // kept: the value of each live slot that is in no factor
  Factors factors; // over slots that differ; there is room for one a slot
  Ratio scale;     // kept: multiplies every mass. 0 if no state is left
} Factored;

// With no factors, and `fixed` all unset.
Factored product_new(Keep *keep, size_t slot_count);
void product_free(Factored *product);
void product_clear(Factored *product);
static inline bool product_is_empty(const Factored *product) {
  return product->scale.top == VALUE_ZERO;
}

// Removes the factors over any of these slots, into the interpreter's store. The caller releases
// them.
Factors product_take(Factored *product, Slots some, Slots others);
void factors_release(Keep *keep, Factors factors);

// Adds a factor over slots that are in none. The first closes the table and takes it over.
void product_attach(Factored *product, Table *table, const size_t *slots);
void product_attach_draw(Factored *product, size_t slot, const Draw *draw, Range range);

// Goes through the combinations of the rows of some factors.
typedef struct {
  Interpreter *interpreter;
  Factors factors;
  uint64_t *positions;
  double count;
  Value bottom; // of every combination's mass
} Cursor;

Cursor cursor_start(Interpreter *interpreter, Factors factors);
// Sets the factors' slots, and returns the numerator of the mass; NO_VALUE if the interpreter
// halts.
Value cursor_load(const Cursor *cursor, Value *values);
bool cursor_next(Cursor *cursor);

// Those below return false if the interpreter halts. The products can then only be freed.

// Forgets the slots that are not live.
bool product_prune(Factored *product, Slots live);

// Adds the distribution of these slots to a table. Every slot of a factor should be among them.
bool product_pour(Factored *product, const size_t *slots, Table *table);

// Moves to `part` the states in which the slot has one of its values, which is then fixed there.
bool product_split(Factored *product, size_t slot, Factored *part);

// Adds the states of `other`, and frees it. The factors that both share stay apart.
bool product_merge(Factored *product, Factored *other, Slots live);

#endif
