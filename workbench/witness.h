// Witnesses in words, as a teacher would remark on them. Each function but the first appends whole
// lines: prose starts in the first column, and what is to be shown as it is starts with a space.
#ifndef WORKBENCH_WITNESS_H
#define WORKBENCH_WITNESS_H

#include "sampling/refute/check.h"

// `n = 1, q = 3`
// Returns whether there was anything to choose.
bool describe_situation(Text *out, const Situation *situation);
void describe_bindings(Text *out, Bindings bindings);

// `sides` are the two runs or games, if the claim or hop has them.
void describe_witness(Text *out, const Witness *witness, const Expr *const sides[2]);

void describe_fault(Text *out, const Fault *fault);

// The source line of a place, unless it is the claim's own.
void describe_place(Text *out, const Claim *claim, Span where);

// Of a noninterference claim: the line that breaks the labels, if there is one.
void describe_leak(Text *out, const Claim *claim);

// The adversary's source, and how it fares against each game.
void describe_attack(Text *out, const Attack *attack, const Expr *const games[2]);

// The text's lines, each after two spaces.
void describe_verbatim(Text *out, const char *text);

const char *rational_string(Arena *arena, mpq_srcptr value);

// In characters.
int string_width(const char *string);

#endif
