// An axiom or a lemma about one Pr or Mean, used for the cells of another mass.
#ifndef PRHL_KERNEL_CLAIMS_RECALL_H
#define PRHL_KERNEL_CLAIMS_RECALL_H

#include "prhl/kernel/claims/statement.h"

typedef struct KnownMean KnownMean;

// For all values of the variables that meet the premise, the formula holds of the mean.
typedef struct {
  const Claim *claim;
  Term variables, premise, formula;
  Mean mean;
} KnownMeanView;

// NULL unless the claim has that form. It need not be known yet.
const KnownMean *known_mean_new(Signature *signature, const Claim *claim);
const KnownMeanView *known_mean_view(const KnownMean *estimate);

// How an estimate meets a mass.
typedef struct {
  Term inputs, cells; // tuples: values for its variables, and cells of the mass for its own
  Term gain;          // how often the mass has its weight as a summand
  Relation relation;  // of its mean to the bound, by its formula
  Term bound;
} Recall;

// Puts the bound in the place of that summand. NULL if the newest statement may not use the claim.
const Mass *mass_recall(const Mass *mass, const KnownMean *estimate, Recall recall);

#endif
