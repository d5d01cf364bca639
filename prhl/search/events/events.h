// Events on hidden values: the steps by which a secret comes to be drawn last.
//
// The flag becomes charges (silence.c). A secret that is shown is split into what is and what is
// not (masks.c). What the state holds of it is written as a function of the secret and of records
// of earlier calls (records.c). Then nothing but the charges reads it, and each draws it anew
// (hide.c).
#ifndef PRHL_SEARCH_EVENTS_EVENTS_H
#define PRHL_SEARCH_EVENTS_EVENTS_H

#include "prhl/kernel/games/charge.h"
#include "prhl/search/events/uses.h"

// A machine on its way there.
typedef struct {
  Search *search;
  const Machine *machine;
  const MachineView *view;
  Terms facts;   // that hold between calls
  Terms masked;  // secrets that answers may read only on the face of it
  Terms retired; // leaves that have been written in other terms
  Terms samples; // leaves that hold a sample of a set
} Hiding;

// Goes on with the machine, unless it is NULL.
bool hiding_move(Hiding *hiding, const Machine *machine);

// flow.c

// The cells of the set-up, and the random functions.
Terms secrets_of(const MachineView *view);
// Those, and the cells of every oracle, in a tuple.
Term randomness_of(const MachineView *view);
// A tuple that mentions all that the term depends on, through any number of calls.
Term sources_of(const MachineView *view, Term term);
// The same for all that the adversary sees, and for all charges.
Term sources_of_answers(const MachineView *view);
Term sources_of_charges(const MachineView *view);
// A condition without which the call's answer does not read its cell.
Term shown_when(const Procedure *procedure, Term cell);
// Those of the terms that the scope mentions, or that it does not, in a tuple.
Term those_in(Terms terms, Term scope, bool mentioned);

// A place where a procedure writes a leaf. A leaf that is no table has the empty tuple for a key.
typedef struct {
  size_t procedure;
  Term when, key, value;
} Write;

typedef VECTOR(Write) Writes;

// Appends the procedure's writes in order. False if the leaf changes in some other way.
bool find_writes(const MachineView *view, size_t index, size_t leaf, Writes *writes);

// In words: the event, and where the adversary sees a secret that it depends on.
const char *describe_event(Search *search, const MachineView *view, size_t index, Term event);

// facts.c

// The context of a procedure on each of its tapes.
const Context *call_context(const MachineView *view, size_t index);
// Drops candidates until the others hold after the set-up and every call keeps them, or `unless`.
Terms inductive_part(const MachineView *view, Terms candidates, Term unless);
// Assumes as many of the candidates as hold.
void learn_facts(Hiding *hiding, Terms candidates);
// Candidates that relate the set to the other leaves of the state.
void add_set_candidates(const MachineView *view, Term set, Terms *candidates);

// Gives a term that is equal to this one in the context of that procedure.
typedef Term (*Rewording)(const Context *context, Term term, const void *data);
// Applies it to each answer and event, and to each leaf that they depend on.
bool reword(Hiding *hiding, Rewording rewording, const void *data);
// The same, but not to events, nor to what only they depend on.
bool reword_answers(Hiding *hiding, Rewording rewording, const void *data);
// The other term if it is equal in the context, else the first.
Term if_equal(const Context *context, Term term, Term other);
// Puts true or false for each lookup in the set, or for the bool, where that makes no difference.
void settle_lookups(Hiding *hiding, Term leaf);

// silence.c

typedef enum {
  BLAME_FLAG,    // the events are the ways to set the flag
  BLAME_START,   // what the set-up alone decides counts there, once
  BLAME_GUESSES, // also each comparison with a point of a secret that has not been read
  BLAME_ENTRIES, // an entry of a table counts when it is made, if it could set the flag later
} Blame;

// Those conjuncts that ask for some coincidence in `random`, or the others.
Term lucky_part(Term event, Term random, bool lucky);
// Charges the machine. False if that kind of blame adds nothing, or the kernel refuses.
bool silence(Hiding *hiding, Blame blame);

// For a game to win, whose field is frozen: a leaf of that name remembers the first win, and no
// later one is charged. NULL if the kernel refuses.
const Machine *until_first_win(const Machine *machine);

// blame.c

// Each adds to the events of every procedure, and says whether it did.
// `*read` becomes a pair of tuples: comparisons, and what they come to while no event happens.
bool blame_guesses(Hiding *hiding, Terms *events, Term *read);
// The next two strengthen `*invariant`, and drop the events that it then rules out.
bool blame_start(const Hiding *hiding, Terms *events, Term *invariant);
bool blame_entries(const Hiding *hiding, Terms *events, Term *invariant);

// masks.c

// Where an answer shows a sum of secrets, makes that sum a cell, so that the others drop out.
void split_secrets(Hiding *hiding);

// Takes each of the secrets out of the answers that read it only on the face of it.
void drop_idle_secrets(Hiding *hiding, Term secrets);

// records.c

// Each takes one step, and says whether it did.
bool hoist_cell(Hiding *hiding);
bool sample_set(Hiding *hiding);
bool record_leaf(Hiding *hiding);

// hide.c

// A charged machine in which the secrets are drawn last, or NULL. With `shown`, so are the cells
// that some answer reads; for entries, it means that the tables are whole, and some points fixed.
const Machine *hide_secrets(Search *search, const Machine *machine, Blame blame, bool shown);

#endif
