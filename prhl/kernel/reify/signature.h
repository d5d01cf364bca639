// A program's parameters, types and abstract functions as terms and sorts.
//
// A group element is its exponent. An option is a flag and a value, a map a set of keys and a
// table, and an array a tuple, or a table if its length is symbolic. The parts that hold no value
// are arbitrary, so values of these types are compared by `values_equal`, not as terms.
#ifndef PRHL_KERNEL_REIFY_SIGNATURE_H
#define PRHL_KERNEL_REIFY_SIGNATURE_H

#include "games/program.h"
#include "prhl/kernel/decide/context.h"

typedef struct {
  Store *store;
  const Program *program;
  Settings settings;
  Term *params;    // by Param.index
  Term conditions; // every `where`
  Map sorts, symbols, budgets, counters, inputs, recursions;
  Terms definitions; // the equation of each recursive routine that has been called
} Signature;

// The origins of variables that count: all are bounded by a polynomial in an efficient run.
extern const char ORIGIN_SIZE[], ORIGIN_CALLS[], ORIGIN_HYBRID[];

Signature *signature_new(Store *store, const Program *program, Settings settings);

Sort signature_sort(Signature *signature, const Type *type);
// The same, for a type whose values are equal only if their terms are. Gives up on others.
Sort signature_key_sort(Signature *signature, const Type *type);
Term signature_card(Signature *signature, const Type *type);
// The table that an abstract or recursive routine is, or an abstract proc with its coins as a last
// argument.
Term signature_function(Signature *signature, const Routine *routine);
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

Term values_equal(Signature *signature, const Type *type, Term a, Term b);
// The same value, with a fixed content in each `none` that is not inside a table.
Term value_canonical(const Type *type, Term value);

#endif
