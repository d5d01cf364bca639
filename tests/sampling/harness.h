// Loads text and asks the concrete engine about it. Everything lies in `scratch`.
#ifndef TESTS_SAMPLING_HARNESS_H
#define TESTS_SAMPLING_HARNESS_H

#include "games/load.h"
#include "sampling/adversary/attack.h"
#include "sampling/count/exact.h"
#include "sampling/refute/check.h"
#include "tests/support/testing.h"

#define AMPLE ((Budget){.work = 1U << 30})

// Both fail the test on an error in the text.
Module *loaded(const char *text);
const Query *query_of(Module *module, const char *text);

// Gives every parameter this value.
Settings all_params(const Module *module, unsigned value);

const char *fraction(mpq_srcptr value);

const Exact *exact_of(Module *module, Settings settings, const char *text, Budget budget);
const char *value_of(Module *module, const char *text);

// "value: mass, ..." with failure last, if there is any.
const char *distribution_of(Module *module, const char *text);

// Of the claim named `it`.
const Finding *finding_of(const char *text);
const Witness *witness_of(const char *text);

// "name = value, ..."
const char *bindings_string(Bindings bindings);

#endif
