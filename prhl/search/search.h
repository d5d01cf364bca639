// What all parts of the search share. Nothing here is trusted: the kernel checks every step.
#ifndef PRHL_SEARCH_SEARCH_H
#define PRHL_SEARCH_SEARCH_H

#include "prhl/kernel/claims/statement.h"
#include "prhl/prover.h"

typedef struct KnownMeans KnownMeans;

typedef struct {
  Store *store;
  Arena *arena; // the store's
  const Program *program;
  Signature *signature;
  Map summaries;               // of loops
  Map names;                   // see show.h
  const StatementView *stated; // of the claim
  KnownMeans *estimates;       // that it may use, once they have been read
  bool explain;
  bool proposed; // search wrote the proof, so each `via` goes the likely way
  Lines lines;
  size_t depth;             // of the next line
  const char *reason;       // of the latest failure
  const char *event_reason; // the event behind a flag that has no good bound
  const Expr *rounds;       // what the hop at hand says of the rounds of its loops, or NULL
  Reader rounds_reader;
  const char *loop_reason; // why the first loop that went wrong did
  Span loop_span;
  bool used_invariant; // some loop was proved with a written invariant that says something
} Search;

// Adds a line to the derivation. Its arguments are evaluated only if one is wanted.
#define NOTE(search, ...) ((search)->explain ? search_note((search), __VA_ARGS__) : (void)0)
void search_note(Search *search, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Sets the reason, and returns NULL.
void *search_fail(Search *search, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Reads the claim's expressions, with these values for its variables.
Reader claim_reader(const Search *search, const Claim *claim, const Term *frame);

// Appends the term unless it is there, and says whether it did.
bool terms_add(Arena *arena, Terms *terms, Term term);
// Keeps the terms that have no mark, and says whether any had one.
bool terms_drop(Arena *arena, Terms *terms, const bool *marks);
Terms subterms(Term term, Op op);

// The formula without an outer `not`.
Term term_positive(Term formula);
// The term where the formula is known to have this truth value, by substitution.
Term term_given(Term term, Term formula, bool truth);
// Whether two variables have the same name, tuple positions included.
bool same_name(Term a, Term b);

#endif
