// Terms as the source text that users would write.
#ifndef PRHL_SEARCH_WORDS_SHOW_H
#define PRHL_SEARCH_WORDS_SHOW_H

#include "prhl/search/search.h"

// How an atom is written. A table's entry is `text`, the key, then `suffix`.
typedef struct {
  const char *text, *suffix;
  const Type *type; // of the value or entry; NULL if only its sort matters
  const Type *key;
  const Routine *routine; // of an abstract function
} Name;

// names.c

const Name *name_of(const Search *search, Term term);
// Names the atoms of a value of this type, which may be NULL.
void name_value(Search *search, const char *text, const Type *type, Term value);
void name_inputs(Search *search, const Frame *frame, const Term *values);
void name_functions(Search *search);
// `prefix` is "left.", "right." or "".
const char *draw_name(Search *search, const char *prefix, Draws draws, size_t index);
void name_draws(Search *search, const char *prefix, Draws draws);
void name_machine(Search *search, const char *prefix, const MachineView *view);

// show.c

// For people: it may be cut short, and may use notation that the language lacks.
const char *show(Search *search, Term term, const Type *type);
// NULL unless the whole term can be written in the language.
const char *show_source(Search *search, Term term, const Type *type);
// The hole, if any, is shown as `_`.
const char *show_game(Search *search, Term game, const Hole *hole);

// whole.c

// The same term, with tests of ints in the place of tests of rationals.
Term with_whole_tests(Term term);

// relation.c

// What opens a line of a derivation that can be pasted in.
#define AS_SOURCE "as source: "

// A variable or field, and its value.
typedef struct {
  const Type *type;
  Term value;
} Holder;

typedef VECTOR(Holder) Holders;

// The conjunction of those parts that the language can say and that read none of `unspoken`, or
// NULL if there are none. What they read has been named.
const char *show_relation(Search *search, Terms parts, Holders holders, Term unspoken);

// bound.c

// A real, over one denominator wherever summands share it.
const char *show_bound(Search *search, Term bound);
const char *show_distance(Search *search, const DistanceView *apart);

#endif
