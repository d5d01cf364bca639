// Probabilities and means in closed form, and claims about them.
#ifndef PRHL_SEARCH_MASSES_MASSES_H
#define PRHL_SEARCH_MASSES_MASSES_H

#include "prhl/search/search.h"

// integrate.c

typedef enum {
  ROUND_NEVER,
  ROUND_FIRST, // up to a union bound at once, which is cheap and has a simple form
  ROUND_LAST,  // up, where no exact step is left
} Rounding;

// Takes the cells away one by one. NULL if one is left.
const Mass *integrate(Search *search, const Mass *mass, Rounding rounding);

// cases.c

// The larger weight of each monomial, which is at least either term if no monomial is negative.
Term term_larger(Term a, Term b);
// Without the summands whose conditions cannot hold together. NULL stays NULL.
const Mass *without_impossible(const Mass *mass);
// The conjuncts that read none of the cells.
Term event_guard(Term event, Term cells);
// For a weight with the summand `gain * [event]`: puts `gain * [guard]` times a bound on the
// event's chance in its place. The guard reads no cell, and the event implies it. NULL if the
// kernel refuses.
const Mass *bound_event(Search *search, const Mass *mass, Term gain, Term event, Term guard);

// recall.c

// Takes some cells away by an axiom or lemma about their mean, in this relation. Or NULL.
const Mass *recall_estimate(Search *search, const Mass *mass, Relation relation);
// With each number that a hypothesis bounds at that bound. NULL stays NULL.
const Mass *at_stated_bounds(const Mass *mass);

// rewrite.c: each gives NULL if it does not apply. The context is the mass's, on its tape.

// With a call such as D(E(x)) replaced by x.
const Mass *undo_calls(const Mass *mass, const Context *context);
// Without a test that the hypotheses decide, or reduce to one of the arguments.
const Mass *decide_tests(const Mass *mass, const Context *context);
// With the weight 1 or 0, if it is that on every tape.
const Mass *as_certain(const Mass *mass);
// With its value where the parameters are least, if that bounds it in this way. NULL stays
// NULL.
const Mass *at_least_sizes(const Mass *mass, Relation relation);

// relax.c

// Each gives a larger mass that is easier to integrate, or NULL.
const Mass *relax_to_union(const Mass *mass);
const Mass *relax_further(const Mass *mass);
// The weight with every event that reads the cells at its worst.
Term at_worst(Term weight, Term cells);

// indices.c

// The sum of a polynomial in the count, over its values from 0 to below the present one; or NULL.
Term sum_below(Term polynomial, Term count);
// A larger mass, in which an event that happens at some index has become a number; or NULL.
const Mass *relax_over_indices(Search *search, const Mass *mass);

// recurrence.c

// The mass without the last loop on its tape, or NULL.
const Mass *past_last_loop(Search *search, const Mass *mass, Rounding rounding);

// combine.c

// A fact about a ZERO or NONNEGATIVE of a polynomial in the claim's means, or NULL.
const Fact *find_by_algebra(Search *search, const Statement *statement, Term test);

// masses.c

// Proves a claim that is a formula, with or without Pr and Mean. Sets `*coupling` to its source, if
// the proof is one coupling and is to be explained.
const Theorem *prove_formula(Search *search, Arena *arena, const Statement *statement,
                             const char **coupling);

#endif
