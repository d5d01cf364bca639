// Why a claim's hypotheses leave it without a theorem.
#ifndef PRHL_KERNEL_CLAIMS_VACUITY_H
#define PRHL_KERNEL_CLAIMS_VACUITY_H

#include "prhl/kernel/claims/statement.h"

// Whether its `contradiction` is proved. The alternative is that no model was found.
bool statement_is_vacuous(const StatementView *stated);

#endif
