// Arithmetic on widths, lengths and moduli, for all parameters that the `where` conditions allow.
// Every answer is conservative: "true" is certain, and "false" may only mean unknown.
#ifndef GAMES_SIZES_SIZES_H
#define GAMES_SIZES_SIZES_H

#include "games/tree/tree.h"

typedef struct Sizes Sizes;

Sizes *sizes_new(Arena *arena, const Type *integer);

// Parameters are added in the order of their indices.
void sizes_add_param(Sizes *sizes, const Param *param);

// Learns what it can from a condition. A linear equality replaces one of its parameters from then
// on.
void sizes_assume(Sizes *sizes, const Expr *condition);
bool sizes_entail(Sizes *sizes, const Expr *condition);

// Whether the conditions so far were seen to contradict each other.
bool sizes_contradictory(const Sizes *sizes);

typedef enum {
  SIZE_LINEAR,
  SIZE_NONLINEAR,
  SIZE_VARIES,    // it is not over numbers and parameters alone
  SIZE_UNDEFINED, // it may divide by zero, or take a negative power
  SIZE_TOO_LARGE,
} SizeClass;

// `a - b` in normal form, so that equal polynomials give one pointer. `b` may be NULL. The result
// is NULL unless the class is one of the first two. Equal subtrees are taken to have equal values.
const Expr *size_normal(Sizes *sizes, const Expr *a, const Expr *b, SizeClass *class);

// Whether a - b >= gap. NULL stands for 0.
bool size_at_least(Sizes *sizes, const Expr *a, const Expr *b, long gap);

// Small parameters, such as "n = 1", at which a - b >= gap is false. NULL if none are found.
const char *size_counterexample(Sizes *sizes, const Expr *a, const Expr *b, long gap);

#endif
