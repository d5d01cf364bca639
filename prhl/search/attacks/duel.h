// What the parts of the search for attacks share.
//
// A choice is a variable for a value that the adversary is still free to pick. A recipe is a term
// that it can compute: over choices, public funs, and variables that stand for the answers.
#ifndef PRHL_SEARCH_ATTACKS_DUEL_H
#define PRHL_SEARCH_ATTACKS_DUEL_H

#include "prhl/search/search.h"

enum { SCRIPT_CALLS = 8 };

// From an axiom like `D(k, E(k, x)) == x`: `outer` holds `inner`, and equals `result`.
typedef struct {
  Term variables, outer, inner, result;
} Cancellation;

typedef struct {
  Search search;
  const Module *module;
  const Claim *claim;
  const MachineView *games[2];
  size_t game_count;
  Term won; // the field to win, over the state; or NULL
  VECTOR(Cancellation) cancellations;
  Map choices;   // the type of each
  Map functions; // the tables of the abstract funs and procs
  Map likely, pieces;
  bool groups; // some argument or answer is an element of one
} Duel;

// A call of one oracle at one place in a script, with variables of its own.
typedef struct {
  size_t procedure;
  Term arguments, answer, cells[2];
} CallSlot;

// What the adversary returns: whether two recipes are equal.
typedef struct {
  Term left, right;
} Verification;

typedef struct {
  size_t count;
  const CallSlot *calls[SCRIPT_CALLS];
  Term arguments[SCRIPT_CALLS]; // recipes
  Verification test;            // once it has one
} CallScript;

// How a script is likely to go in one game.
typedef struct {
  Term heard, answers; // tuples: the variables for the answers, and their values
  Term ok, won;
  Term exact; // all that, with the tests that are likely to fail left in
} Transcript;

static inline const Routine *oracle_called(const Duel *duel, const CallSlot *slot) {
  return duel->games[0]->procedures.items[slot->procedure].oracle;
}

// Of a part of a tuple, an array or an option's value.
static inline const Type *type_at(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

// likely.c

void read_cancellations(Duel *duel);
// Values for the cancellation's variables that make the pattern this term, or NULL.
Term cancellation_match(const Cancellation *rule, Term pattern, Term term);
// A quantifier over positions, at the first few. Any other is false.
Term at_first_positions(Term forall);
// The value on most tapes at large sizes: what is not equal by its form is taken to differ.
Term likely_value(Duel *duel, Term term);

// play.c

enum { PLAIN_VALUES = 4 };

const Type *choice_type(const Duel *duel, Term term); // NULL if it is no choice
Terms choices_in(const Duel *duel, Term term);
// One of PLAIN_VALUES constants, or NULL if the sort has none.
Term plain_value(Sort sort, size_t which);
// The shapes of the oracle's arguments that are tried: options and lists have more than one.
size_t shape_count(const Routine *oracle);
// For a slice of a choice: new choices, joined, one of which is that slice.
Term choice_in_pieces(Duel *duel, Term slice);
const CallSlot *call_slot_new(Duel *duel, size_t procedure, size_t shape);
Term script_arguments(const Duel *duel, const CallScript *script);
CallScript script_with(CallScript script, Term choice, Term recipe);
Transcript play_script(Duel *duel, const CallScript *script, Side side);
// Whether the adversary is likely to return true much more often on this side, or to win.
bool tells_apart(Duel *duel, const Transcript *plays, Side side, Verification test);

// knowledge.c

// A value that the adversary has after so many calls. An element is one of a group: its exponent
// is the value, but is not known.
typedef struct {
  Term value, recipe;
  bool element;
  size_t calls;
  Term pivot; // a monomial of the value, with weight 1, that no later one has
} Learnt;

typedef struct {
  Duel *duel;
  VECTOR(Learnt) basis, heard;
  VECTOR(Verification) relations; // that hold in this game
} Knowledge;

Knowledge knowledge_of(Duel *duel, const CallScript *script, const Transcript *play);
// A recipe for the value from the answers of the first `calls`, or NULL.
Term recipe_for(const Knowledge *known, Term value, bool element, size_t calls);

// narrow.c

typedef VECTOR(CallScript) CallScripts;

// Appends the scripts that fix some choices so that something more happens in this game.
void narrow_script(const Knowledge *known, const CallScript *script, const Transcript *play,
                   CallScripts *narrower);

// The same, but so that something that is unlikely to happen surely does not.
void sharpen_script(const Knowledge *known, const CallScript *script, const Transcript *play,
                    CallScripts *sharper);

// source.c

// Drops the calls that are not needed, and makes each choice a constant if that does no harm.
void settle_attack(Duel *duel, CallScript *script, Side side);
// The proc, or NULL if something has no source.
const char *attack_source(Duel *duel, const CallScript *script, const char **name);

#endif
