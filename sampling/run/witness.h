// What the concrete engine has run, ready to be shown. Values are source text
// (sampling/run/print.h).
#ifndef SAMPLING_RUN_WITNESS_H
#define SAMPLING_RUN_WITNESS_H

#include "games/program.h"

typedef struct {
  const char *name, *value;
} Binding;

typedef VECTOR(Binding) Bindings;

typedef struct {
  const char *arguments; // "0, 1"
  const char *result;    // of a proc: one for each of its equally likely coins, as "0 | 1 | 1"
} TableRow;

// An abstract fun or proc. If not `whole`, it lists the points that the axioms or the run asked.
typedef struct {
  const Routine *routine;
  VECTOR(TableRow) rows;
  bool whole;
} InstanceTable;

// A choice of everything that a claim leaves open.
typedef struct {
  Bindings params;
  Bindings type_sizes; // of abstract types
  VECTOR(InstanceTable) tables;
  Bindings inputs;   // the claim's, then the variables of the hybrids around a hop
  const char *order; // "descending" or "shuffled", in which loops go through sets and maps; or NULL
} Situation;

typedef struct {
  mpq_srcptr advantage;
  mpq_srcptr accepts[2]; // the mass of `true` against each game, as the replay gave it
  Prize prizes[2];       // if the first has a flag, those are instead the masses that are won
  bool sums_cases;       // and the second is added up over the cases of a guess
  const char *source;    // `proc Attack(O: ...) -> bool { ... }`
  Bindings advice;       // further inputs of Attack, for the values that have no literal
  Bindings calls;        // by oracle: the most that one run makes
  bool optimal;          // false if only some of the oracles' arguments were tried, as for ints
  unsigned list_lengths; // the lists that were tried are shorter than this; 0 if there are none
} Attack;

typedef enum {
  WITNESS_FALSE,        // the formula is false, or fails, with mass values[0]; `tape` is one way
  WITNESS_COMPARISON,   // values: the two sides of the comparison, which is `formula`
  WITNESS_DISTRIBUTION, // values: the mass of `outcome` on each side
  WITNESS_COUPLING,     // values: the mass of the left results in `outcome`, and the smaller mass
                    // of all the right results that `ensures` allows beside them. In a `when both
  // return` claim, the second includes the mass of failure
  WITNESS_ATTACK, // attack; values: its advantage, and the bound at `budgets` (0 for `~`)
} WitnessKind;

typedef struct {
  const char *value; // or "failure"
  mpq_srcptr masses[2];
} Contrast;

typedef struct {
  WitnessKind kind;
  Situation situation;
  mpq_srcptr values[2];           // WITNESS_FALSE: no second, and no first if it is out of reach
  const Expr *formula;            // WITNESS_FALSE and WITNESS_COMPARISON
  const char *outcome;            // a value, "failure", or several in braces
  const char *results[2];         // of two runs, if each has one outcome only: a leak's two runs
  const char *failure;            // WITNESS_FALSE: why the run on `tape` fails, or NULL
  Bindings tape;                  // WITNESS_FALSE: may be empty
  Bindings operands;              // WITNESS_FALSE: the two sides of a comparison that draws nothing
  VECTOR(Contrast) distributions; // of two runs that have one type and at most 64 outcomes
  Bindings budgets;               // calls(o), by oracle, where the bound or the games depend on it
  Bindings totals;                // likewise each `total(o, e)`, by its text
  const Attack *attack;
} Witness;

#endif
