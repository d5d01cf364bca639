// What terms mean, computed directly from the definitions, without any normal form.
#ifndef TESTS_SOUNDNESS_MODEL_H
#define TESTS_SOUNDNESS_MODEL_H

#include "prhl/kernel/terms/term.h"

// Values are rationals in `scratch`. A bool is 0 or 1, and a string the number that it spells. A
// set or table over a small key sort is a number with one hexadecimal digit for each key.
typedef mpq_srcptr Value;

// Values for parameters and variables. A variable gets a random one when it is first read.
typedef struct Model {
  uint64_t seed;
  Map values;
  struct Model *outer; // under a binder: has the other variables
} Model;

Value value_from_long(long number);
long value_to_long(Value value);

void model_set(Model *model, Term variable, long number);
Value model_value(Model *model, Term term);
// The same model, but for these variables. A tuple has one number for each leaf.
Model model_with(Model *outer, Term variables, const Value *values);
// The width or the modulus.
long model_size(Model *model, Sort sort);

// The operators on values, with a result in `sort`.
Value model_constant(Model *model, Sort sort, Value number);
Value model_add(Model *model, Sort sort, Value a, Value b);
Value model_multiply(Model *model, Sort sort, Value a, Value b);
Value model_power(Model *model, Sort sort, Value base, long exponent);
// Any operator but a sum or a product, on the values of these operands.
Value model_apply(Model *model, Op op, Sort sort, size_t count, const Term *args);

#endif
