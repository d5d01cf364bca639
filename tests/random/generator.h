// Random claims about pairs of programs, as source text.
#ifndef TESTS_RANDOM_GENERATOR_H
#define TESTS_RANDOM_GENERATOR_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  FAMILY_PROCS,       // the same distribution
  FAMILY_LOOPS,       // the same, with a `while` of any number of rounds
  FAMILY_MASSES,      // the masses or means of two procs, compared
  FAMILY_CLOSED_FORM, // a mass against a formula
  FAMILY_IDENTITY,    // two expressions
  FAMILY_BIJECTION,   // a written map that makes the results agree, and may not be one-to-one
  FAMILY_GAMES,       // perfectly indistinguishable
  FAMILY_UPTO,        // a bound on the advantage
  FAMILY_LISTS,       // the operators on lists, as keys too, and drawn lists
  FAMILY_DRAWLESS,    // loops over a list that draw nothing
  FAMILY_ROUNDS,      // a chance after a loop that draws
  FAMILY_MODES,       // a flag that is set in a loop
  FAMILY_COUNT,
} Family;

typedef struct {
  Family family;
  bool equal;       // the claim is true by construction. Otherwise it may be true or false
  const char *text; // a file whose only claim is `pair`
} Pair;

// The same for the same seed and number, on every machine.
Pair generate_pair(Arena *arena, uint64_t seed, uint64_t number);

const char *family_name(Family family);

#endif
