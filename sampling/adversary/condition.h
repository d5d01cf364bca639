// Finds a short condition on the answers so far that tells some transcripts from others.
#ifndef SAMPLING_ADVERSARY_CONDITION_H
#define SAMPLING_ADVERSARY_CONDITION_H

#include "sampling/adversary/writer.h"
#include "sampling/count/keep.h"

// An expression, and its kept value after each transcript.
typedef struct {
  const Expr *expr;
  Value *values;
} Operand;

typedef VECTOR(Operand) Operands;

// The variables, their parts, and the differences of those. A term that is the same after all
// `count` transcripts is left out, as is one that equals an earlier one. All lie in `arena`.
Operands terms_from(Arena *arena, Writer *writer, Keep *keep, Operands variables, size_t count);

// True where the label is positive and false where it is negative. The terms must tell any two
// transcripts apart. NULL if the interpreter halts.
const Expr *condition_for(Arena *arena, Writer *writer, Operands terms, const signed char *labels,
                          size_t count);

// The same, or NULL if it takes more than `most` comparisons.
const Expr *condition_within(Arena *arena, Writer *writer, Operands terms,
                             const signed char *labels, size_t count, size_t most);

#endif
