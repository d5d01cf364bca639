// Writes an optimal strategy as a short proc.
//
// The proc makes one call for all transcripts wherever one is optimal after each of them, with
// earlier answers as arguments if that helps; it branches only where none is; and it makes no call
// that gains nothing.
#ifndef SAMPLING_ADVERSARY_COMPOSE_H
#define SAMPLING_ADVERSARY_COMPOSE_H

#include "sampling/adversary/worth.h"
#include "sampling/adversary/writer.h"

// NULL if the interpreter halts. The writer then holds the proc's advice.
const Routine *compose_attack(Contest *contest, Writer *writer, const Strategy *strategy);

#endif
