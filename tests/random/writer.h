// Writes two programs in step. Without a mutation, a change of tape variables gives each variable
// of one the value that it has in the other.
#ifndef TESTS_RANDOM_WRITER_H
#define TESTS_RANDOM_WRITER_H

#include "base/text.h"
#include "base/vector.h"
#include "tests/random/rules.h"

#include <stdint.h>

typedef struct {
  const char *left, *right;
} Twin;

typedef struct {
  Twin name;
  char sort;
  bool assignable;
} Name;

typedef struct {
  Arena *arena;
  uint64_t random;
  const char *sorts; // that this pair may use
  VECTOR(Name) names;
  Text left, right;
  size_t fresh;
  size_t choices;    // at which a mutation could have been made
  size_t mutation;   // the choice, from 1, at which one is made; or 0
  unsigned cells;    // that one run may still draw
  unsigned rounds;   // of the enclosing loops, multiplied
  const char *bound; // an int that nothing assigns, if each routine is to loop that often
  bool hashes;       // whether there is a random function H on bits[n]
} Writer;

size_t writer_pick(Writer *writer, size_t count);
char writer_sort(Writer *writer);
bool writer_mutates(Writer *writer);
const char *writer_declare(Writer *writer, char sort, bool assignable);

// Appends to both programs. A `%` in the format stands for the side's text in `part`.
void writer_add(Writer *writer, const char *format, Twin part);

Twin writer_expression(Writer *writer, char sort, size_t depth);

// Writes a rule of which the writer has all sorts. NULL if there is none.
const Rule *writer_apply(Writer *writer, Rules rules, size_t depth);

// Fields, one of which is uniform. False if the writer has no rule for that.
bool writer_fields(Writer *writer);

// Stand for results whose type is not yet known: one that is the same in both programs, and one
// that need not be.
#define SAME_RESULT "?"
#define OTHER_RESULT "#"

// From the arrow on: the result's type and a body that starts with `opening`. It returns at most
// this many of its latest variables, so that little of it is dead. Gives their sorts.
const char *writer_routine(Writer *writer, Twin opening, size_t most, size_t depth);

#endif
