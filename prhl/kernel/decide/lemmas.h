// The facts that the kernel takes as given. The table in lemmas.c lists them all. Each holds for
// all operands at every value of the parameters, and tests/soundness/test_lemmas.c evaluates each.
#ifndef PRHL_KERNEL_DECIDE_LEMMAS_H
#define PRHL_KERNEL_DECIDE_LEMMAS_H

#include "prhl/kernel/decide/context.h"

#ifndef INSIDE_KERNEL
#error "only the kernel states lemmas"
#endif

typedef enum {
  IN_EVERY_QUERY, // told to Z3
  WHEN_STUCK,     // assumed for a second attempt at a goal
  AT_FULL_EFFORT, // the same, but too dear for a guess
} LemmaStage;

typedef struct {
  Arena *arena;
  const Terms *others;    // the terms of the same query
  const Context *context; // only to choose instances by; NULL in a query
  Terms *found;
} Lemmas;

typedef struct {
  const char *name;
  LemmaStage stage;
  Op op;                              // of the terms that it speaks of
  void (*state)(Lemmas *, Term term); // appends its instances for one of them
} Lemma;

// lemmas.c

extern const Lemma LEMMAS[];
extern const size_t LEMMA_COUNT;

void term_lemmas(Lemmas *lemmas, Term term, LemmaStage stage);
static inline void lemma_add(Lemmas *lemmas, Term given, Term then) {
  PUSH(lemmas->arena, *lemmas->found, term_implies(given, then));
}
static inline void lemma_always(Lemmas *lemmas, Term fact) {
  PUSH(lemmas->arena, *lemmas->found, fact);
}
static inline Term int_like(Term like, long value) {
  return term_number(term_store(like)->integer, value);
}

// informed.c: the context with the lemmas about its terms and the goal's, or itself if none is new.
const Context *context_informed(const Context *context, Term goal, Effort effort);

// arithmetic.c
void lemma_power_laws(Lemmas *lemmas, Term power);
void lemma_power_values(Lemmas *lemmas, Term power);
void lemma_power_steps(Lemmas *lemmas, Term power);
void lemma_power_cast(Lemmas *lemmas, Term cast);
void lemma_fermat(Lemmas *lemmas, Term monomial);
void lemma_remainders(Lemmas *lemmas, Term test);
void lemma_units(Lemmas *lemmas, Term test);
void lemma_residue_digits(Lemmas *lemmas, Term quotient);
void lemma_division(Lemmas *lemmas, Term quotient);
void lemma_polynomials(Lemmas *lemmas, Term poly);

// finite.c
void lemma_carries(Lemmas *lemmas, Term sum);
void lemma_low_bits(Lemmas *lemmas, Term slice);
void lemma_digits(Lemmas *lemmas, Term cast);
void lemma_slice_digits(Lemmas *lemmas, Term slice);
void lemma_bitwise(Lemmas *lemmas, Term test);
void lemma_positions(Lemmas *lemmas, Term window);
void lemma_subsets(Lemmas *lemmas, Term card);
void lemma_pigeonholes(Lemmas *lemmas, Term size);

#endif
