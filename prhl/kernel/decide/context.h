// Hypotheses, and deciding what follows from them.
//
// A context keeps its hypotheses solved, as rules `atom = value` in which no rule's atom occurs in
// another rule. A known formula is the rule `atom = true` or `atom = false`, so a clause shrinks by
// itself as its parts become known. Contexts do not change once they are made.
#ifndef PRHL_KERNEL_DECIDE_CONTEXT_H
#define PRHL_KERNEL_DECIDE_CONTEXT_H

#include "prhl/kernel/terms/term.h"

typedef struct Context Context;

typedef struct {
  Term atom, value;
  uint64_t axiom; // the bit of the axiom that it comes from, or 0
  bool focus;     // it comes from the goal, so cases are split on it first
  bool defines;   // it is the equation of a recursive routine, to be used where that is called
  bool witnessed; // it is a false quantifier whose witness has been named
} Rule;

typedef VECTOR(SEALED Rule) Rules;

// context.c

const Context *context_empty(Store *store);
const Context *context_assume(const Context *context, Term fact);
Store *context_store(const Context *context);
Rules context_rules(const Context *context);
bool context_is_absurd(const Context *context);
bool context_mentions(const Context *context, Term leaves);

// simplify.c

// A term that is equal to this one wherever the context holds.
Term context_simplify(const Context *context, Term term);
bool context_knows_unit(const Context *context, Term term);

// order.c

// The int that is at least 0 when the atom has this truth value, or NULL.
Term kept_nonnegative(Term atom, bool truth);
bool context_knows_nonnegative(const Context *context, Term a);

// decide.c

typedef enum {
  EFFORT_QUICK, // asks Z3 only about arithmetic; for guesses, most of which are wrong
  EFFORT_FULL,
  EFFORT_PLAIN, // never asks Z3
} Effort;

// True only if the goal holds wherever the context does.
bool context_proves(const Context *context, Term goal, Effort effort);

// induct.c

// Two tables of bools: from 0 up, the second may hold wherever the first does. And a tuple of the
// ints at which that would help.
typedef struct {
  Term when, holds, rounds;
  Effort effort;
} Advice;

typedef VECTOR(Advice) Advices;

enum { ADVICE_WORK = 30000000 }; // for one goal

// Asked when a goal about the states of loops is not proved. The context has what the goal
// supposes.
typedef Advices (*Adviser)(void *data, const Context *context, Term goal, Effort effort);

void store_advise(Store *store, Adviser adviser, void *data);
// The context with the advice, if induction shows it; else the context itself.
const Context *context_induct(const Context *context, Advice advice);

#ifdef INSIDE_KERNEL

struct Context {
  Store *store;
  Rules rules;
  bool absurd;
  uint64_t version;
};

// context.c

// The same context, with a new variable as the witness of each false quantifier. A witness depends
// on what its quantifier reads, and does not show it. So `context_assume` names none, and no rule
// may keep such a context while those variables take other values.
const Context *context_witnessed(const Context *context);
// Assumes `like.atom = like.value`, with the marks of `like`, allocated in `arena`. It and
// `context_define` name witnesses too.
const Context *context_extend(Arena *arena, const Context *context, Rule like);
// Adds the rule as it is given, without solving it for some other atom.
const Context *context_define(Arena *arena, const Context *context, Rule rule);

// order.c

// The truth value of a ZERO or NONNEGATIVE, if an inequality decides it. Else the test itself.
Term context_order(const Context *context, Term test);
// Something more that follows, in a context which knows the atom to have this truth value.
Term context_tighten(const Context *context, Term atom, bool truth);

// induct.c

// A context in which it is enough to prove the goal, with what induction shows of the adviser's
// proposals; or the context itself.
const Context *context_advised(const Context *context, Term goal, Effort effort);

// instances.c

// Appends what the context's quantifiers say about the terms that occur in it, and about witnesses.
// Only with `unfold` do the equations of recursive routines take part.
void context_instances(Arena *arena, const Context *context, bool unfold, Rules *instances);

// encode.c

// An SMT-LIB 2 script that is satisfiable if the context is, at some value of the parameters.
// NULL if it would hold a number too long for Z3. The distinct terms `first` are t0, t1, ...
const char *context_encode(Arena *arena, const Context *context, Terms first);

#endif
#endif
