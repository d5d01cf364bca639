// How the hypotheses let the parameters grow, and so how large a term can be.
#ifndef PRHL_KERNEL_COST_GROWTH_H
#define PRHL_KERNEL_COST_GROWTH_H

#include "prhl/kernel/cost/cost.h"
#include "prhl/kernel/cost/quantity.h"

typedef enum { TIER_POLYNOMIAL, TIER_EXPONENTIAL, TIER_BEYOND } Tier;

// An int that hypotheses speak of: a parameter, a variable, or the size of an abstract type. Or
// an abstract function or a collection, which stands for all the ints that it gives.
typedef struct {
  Term term;
  size_t index;
  const Param *param;
  Tier tier;        // that the hypotheses may force it up to
  double scale;     // the largest constant that they may force it up to
  bool fixed;       // some hypothesis on it has no known shape
  bool periodic;    // it must be in some residue class
  bool doubled;     // a prime that is 2 * q + 1 for a prime q
  bool overtaken;   // some size must keep up with it, if it is a prime, or with 2 to it
  bool exponential; // a size that is at least 2^w, where w grows
  bool grows;
  bool gone; // room.c has eliminated it
} Unknown;

typedef enum {
  CONSTRAINT_AT_LEAST_ZERO, // a real
  CONSTRAINT_DIVISIBLE,     // the term is a modulus: its owner is 0, 1 or -1 modulo that
  CONSTRAINT_OPAQUE,        // of no known shape
} ConstraintKind;

typedef struct {
  ConstraintKind kind;
  Term term, owner;
  // Of an opaque one: numbers of values that it may be counting, or NULL; and whether it computes
  // something that may grow at any rate.
  Term counted;
  bool unbounded;
} Constraint;

typedef VECTOR(Constraint) Constraints;
typedef VECTOR(Unknown *) Unknowns;

typedef struct Growth {
  Signature *signature;
  Supposition supposed;
  Map indices; // the IntCeiling of each index that was made here
  // All below is worked out when it is first needed.
  bool settled;
  Unknowns unknowns; // the parameters first, by their index
  Constraints constraints;
  Map ceilings;
} Growth;

// growth.c

Growth *growth_of(Signature *signature);
// NULL unless some hypothesis speaks of the term, or it is a parameter.
const Unknown *growth_unknown(const Growth *growth, Term term);
// NULL unless the term is a parameter.
const Unknown *growth_param(const Growth *growth, Term term);
static inline bool unknown_is_prime(const Unknown *u) { return u->param && u->param->prime; }
static inline bool unknown_is_size(const Unknown *u) { return u->param && !u->param->prime; }

// room.c

// Whether the constraints can be met with the unknown as large as one likes.
bool has_room(Growth *growth, const Unknown *unknown);

// hypotheses.c

// Fills in `unknowns` and `constraints`.
void read_hypotheses(Growth *growth);
// The abstract or recursive routine that the table stands for, or NULL.
const Routine *routine_of(const Growth *growth, Term term);
// Each subterm once, innermost first, also under quantifiers. A slice's position is left out.
Terms term_parts(Term term);
// Those that the term mentions, other than as the position of a slice or in a sort.
Unknowns unknowns_in(Growth *growth, Term term);

// measure.c

// Of an int or a real. Any other value is measured as if it were an int variable.
IntCeiling term_ceiling(Growth *growth, Term term);
// The bits of one value of the sort, or of one key and value of a table. An int counts as 1.
Ceiling sort_ceiling(Growth *growth, Sort sort);

// negligible.c

// Whether the int is at least a growing power of some size.
bool term_grows(const Growth *growth, Term term);

#endif
