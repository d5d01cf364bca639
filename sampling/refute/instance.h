// Small meanings for the abstract declarations of a claim.
//
// An instance is total. Each fun and proc follows a rule, such as "random" or "the sum of the
// arguments", except at the points that the axioms ask: those are found by a backtracking search
// that checks every axiom on every input and tape. An axiom that cannot be checked in full, as one
// over all ints or about games, leaves no instance.
#ifndef SAMPLING_REFUTE_INSTANCE_H
#define SAMPLING_REFUTE_INSTANCE_H

#include "sampling/refute/decide.h"
#include "sampling/run/inputs.h"

typedef enum {
  FORMULA_RANDOM,
  FORMULA_SUM,
  FORMULA_CONSTANT,
  FORMULA_ARGUMENT,
  FORMULA_XOR,
  FORMULA_DIGITS
} Formula;

typedef struct Point Point;

// One value of an abstract fun, or of an abstract proc on one choice of coins.
struct Point {
  const Routine *routine;
  Value *arguments; // then the coins, or 0
  Value value;      // NO_VALUE while it is open
  Point *sibling;   // with the same hash

  // While the axioms are being satisfied.
  bool chosen;
  size_t level;             // on the trail
  uint64_t tried;           // values so far
  size_t axiom;             // and
  uint64_t input;           // the case that first asked
  uint64_t stamp;           // of the last case that asked
  VECTOR(size_t) conflicts; // the lower levels that ruled out its earlier values
};

typedef VECTOR(Point *) Points;

// It must not move. It takes over the interpreter's meaning.
typedef struct {
  Enumerator *enumerator;
  const Uses *uses;
  Values ints;
  ValueStore store;
  uint64_t index, seed;
  Map points;
  Points asked;        // every point, in order
  Points trail, reads; // those that the search has set, and those that the present case asked
  bool searching;
  size_t axiom;
  uint64_t input, stamp;
  const char *obstacle; // why an axiom cannot be checked, or NULL
} Instance;

void instance_init(Instance *instance, Enumerator *enumerator, const Uses *uses);
void instance_free(Instance *instance);

static inline bool uses_abstract(const Uses *uses) {
  return uses->abstract_types.count || uses->abstract_routines.count;
}

// Starts on instance number `index`: its sizes and rules. Later ones are more varied, and larger.
// Resets the enumerator. `ints` must outlive the instance's use.
void instance_start(Instance *instance, uint64_t index, Values ints);

// Changes points until the axioms hold. ANSWER_FALSE if it finds that none do, at these sizes.
Answer instance_satisfy(Instance *instance);

// Choice number `attempt` for the point. NO_VALUE when there are no more, or the interpreter halts.
Value instance_candidate(Instance *instance, const Point *point, uint64_t attempt);

// A hash of all sizes and tables, or 0 if they are too large.
uint64_t instance_fingerprint(Instance *instance);

// Whether every table is small enough to be shown whole. If not, forgets the points that only runs
// have asked, so that another run leaves just its own.
bool instance_prepare_tables(Instance *instance);
void instance_describe(Instance *instance, Arena *arena, Situation *situation);

#endif
