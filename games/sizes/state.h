// What the two halves of games/sizes/sizes.h share: normal forms, and facts about them.
#ifndef GAMES_SIZES_STATE_H
#define GAMES_SIZES_STATE_H

#include "base/map.h"
#include "games/sizes/polynomial.h"
#include "games/sizes/sizes.h"

// What a polynomial cannot look into: a parameter, a power such as 2^n, a quotient, a variable.
typedef struct {
  const Expr *expr;
  SizeClass class;
  const Expr *replacement; // of a parameter that an equality fixes
  bool used;               // in a normal form, which replacing it would split from its equals
  bool positive;
  VECTOR(size_t) facts; // that mention it
} SizeAtom;

struct Sizes {
  Arena *arena, scratch;
  const Type *integer;
  VECTOR(SizeAtom *) atoms;
  VECTOR(uint32_t) param_atoms;
  Map atom_numbers, normal_forms;
  Polynomials facts; // each is at least 0
  size_t work, depth;
  bool contradictory;
};

// Polynomials live in the scratch arena, which each public function rewinds. NULL stands for 0.
Polynomial size_difference(Sizes *sizes, const Expr *a, const Expr *b, long gap);
const Expr *size_expr(Sizes *sizes, Polynomial polynomial);
SizeClass size_class(const Sizes *sizes, Polynomial polynomial);

bool size_nonnegative(Sizes *sizes, Polynomial polynomial);
void size_add_fact(Sizes *sizes, Polynomial nonnegative);

// Adds what holds of a new power, quotient or remainder of these operands.
void size_describe_atom(Sizes *sizes, uint32_t atom, Polynomial a, Polynomial b);

// Whether the budget of work or memory has run out.
bool sizes_exhausted(const Sizes *sizes);

#endif
