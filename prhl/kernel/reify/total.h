// Budgets that add up an amount over the calls of an oracle.
#ifndef PRHL_KERNEL_REIFY_TOTAL_H
#define PRHL_KERNEL_REIFY_TOTAL_H

#include "prhl/kernel/reify/signature.h"

extern const char ORIGIN_TOTAL[];

// `budget` is `total(oracle, amount)`, and `counter` a variable that counts towards it.
typedef struct {
  const Routine *oracle;
  Term inputs, amount, budget, counter;
} Total;

typedef VECTOR(SEALED Total) Totals;

// Gives up unless the amount is at least 0, and reads only the oracle's inputs and parameters.
Total signature_total(Signature *signature, const Routine *oracle, Term amount);
Totals signature_totals(const Signature *signature); // so far
bool total_is_of(Signature *signature, Total total, const Routine *oracle);

// The total whose budget this is, or NULL.
const Total *total_with_budget(const Signature *signature, Term budget);

#ifdef INSIDE_KERNEL
// Whether the variable is the length of a list that is handed to the oracle of some total.
bool is_handed_length(const Signature *signature, Term variable);
Term reify_total(Signature *signature, const Expr *expr);
// From now on, runs count this total in the place of its oracle's calls; or, if NULL, none.
void count_total(Signature *signature, const Total *total);
// What a call adds to the count of its oracle.
Term call_amount(Signature *signature, const Routine *oracle, const Term *arguments);
#endif

#endif
