// The pieces that random programs are made of. A sort is a type, known by one letter.
#ifndef TESTS_RANDOM_RULES_H
#define TESTS_RANDOM_RULES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char letter;
  const char *type;
  const char *constants[3]; // each has its type wherever it stands
} Sort;

// In the texts, `$0` is an expression of the first sort in `holes`, and so on; `@0` is a new
// variable of the first sort in `results`, and `@t` and `@u` are new names that nothing else reads.
typedef struct {
  const char *results, *holes;
  const char *plain;
  const char *disguised; // means the same as `plain`; NULL if there is nothing but `plain`
  const char *mutant;    // well typed, but seldom the same
  unsigned cells;
} Rule;

typedef struct {
  const Rule *items;
  size_t count;
} Rules;

// Total, and they draw nothing.
extern const Rules expression_rules;

// Each makes one variable that is uniform over its whole type.
extern const Rules uniform_rules;

// Other ways to draw.
extern const Rules drawing_rules;

// They draw nothing, but may fail.
extern const Rules statement_rules;

// What the rules mention.
extern const char prelude[];

const Sort *find_sort(char letter);

#endif
