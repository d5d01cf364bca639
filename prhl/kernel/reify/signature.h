// A program's parameters, types and abstract functions as terms and sorts.
//
// A group element is its exponent. An option is a flag and a value, a map a set of keys and a
// table, and an array a tuple, or a table if its length is symbolic. A list is an int, which counts
// as 0 if it is negative, and a table. The parts that hold no value are
// arbitrary, so values of these types are compared by `values_equal`, not as terms.
#ifndef PRHL_KERNEL_REIFY_SIGNATURE_H
#define PRHL_KERNEL_REIFY_SIGNATURE_H

#include "games/program.h"
#include "prhl/kernel/decide/context.h"

typedef struct Signature Signature;

// The origins of variables that count: all are bounded by a polynomial in an efficient run.
extern const char ORIGIN_SIZE[], ORIGIN_CALLS[], ORIGIN_HYBRID[];

// Under these of the program's `where` conditions. A store has one signature.
Signature *signature_new(Store *store, const Program *program, Settings settings, Exprs conditions);
Store *signature_store(const Signature *signature);

Sort signature_sort(Signature *signature, const Type *type);
Term signature_card(Signature *signature, const Type *type);
// The table that an abstract or recursive routine is, or an abstract proc with its coins as a last
// argument.
Term signature_function(Signature *signature, const Routine *routine);
// The same, or NULL if nothing has called the routine.
Term signature_called(const Signature *signature, const Routine *routine);
// An unknown table from the abstract sort whose origin is the type, to the type's values.
Term signature_decoder(Signature *signature, const Type *type);
// A constant that stands for the game, whose `origin` is the game.
Term signature_game(Signature *signature, const Game *game);
// `calls(oracle)`: how often the adversary may call it.
Term signature_budget(Signature *signature, const char *oracle);
// A variable that counts calls of the oracle.
Term signature_counter(Signature *signature, const char *oracle);
// Variables for the oracle's arguments, the same in every game.
Term signature_inputs(Signature *signature, const Routine *oracle);

// Whether each loop that cannot be unrolled is a cell, as at first, or is a term where it can be.
bool signature_keep_loop_cells(Signature *signature, bool cells); // gives the last choice

// What a loop that became a term was written with: hints for the search.
typedef struct {
  const Stmt *stmt;
  Term round, rounds; // a variable, and its value when the loop stops; -1 if it never does
  Term columns;       // pairs of an ITERATE and the variable that it is of
  Term running;       // the run gets to that round, before which the rest are read
  Term invariant, measure;
} LoopHints;

typedef VECTOR(SEALED LoopHints) LoopsHints;

LoopsHints signature_loops(const Signature *signature);

// values.c

// Whether values of the type are equal only if their terms are.
bool type_is_exact(Signature *signature, const Type *type);
// Whether it is a map, a list, or an array of symbolic length.
bool type_has_table(Signature *signature, const Type *type);

// A map's keys or a sequence's length, and the table of what is there.
typedef struct {
  Term domain, table;
} Entries;

Entries value_entries(Signature *signature, const Type *type, Term value);
// The formula, for each value of the variable `key` in the domain.
Term for_each_key(Term key, Term domain, Term formula);

Term values_equal(Signature *signature, const Type *type, Term a, Term b);
// The same value, with a fixed content in each `none` that is not inside a table.
Term value_canonical(const Type *type, Term value);
// The same value, with all that means nothing fixed: values are equal exactly if their keys are.
Term value_key(Signature *signature, const Type *type, Term value);
// That each set and map in the value holds only keys, as every one that a program makes does.
Term value_is_proper(Signature *signature, const Type *type, Term value);

#ifdef INSIDE_KERNEL

// Variables that mean the same in every signature of a program, and how each signature makes them.
typedef struct {
  Term variables;
  Term (*make)(Signature *signature, const void *declaration);
  const void *declaration;
} SharedSymbol;

struct Signature {
  Store *store;
  const Program *program;
  Settings settings;
  Term *params; // by Param.index
  Exprs wheres;
  Term conditions; // what those say
  Map sorts, symbols, budgets, counters, inputs, recursions;
  VECTOR(SharedSymbol) made;
  LoopsHints loops;
  bool loop_cells;
  struct Growth *growth; // of prhl/kernel/cost
  Terms definitions;     // the equation of each recursive routine that has been called
};

// Whether the claim is the program's own, and the signature has every condition that it is under.
bool signature_declares(const Signature *signature, const Claim *claim);
bool conditions_within(Exprs some, Exprs all);

// translate.c

typedef struct {
  const Signature *from; // only read, since other proofs may be reading it too
  Signature *to;
  Map done;
} Translation;

// The term in another signature of the program. Variables that are no symbols become new ones.
Term term_translate(Translation *translation, Term term);

#endif

#endif
