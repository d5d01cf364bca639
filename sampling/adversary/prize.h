// Whether a game is won, and how often a composed proc wins it.
#ifndef SAMPLING_ADVERSARY_PRIZE_H
#define SAMPLING_ADVERSARY_PRIZE_H

#include "sampling/count/enumerator.h"
#include "sampling/run/inputs.h"

// In a saved world, of the running game that starts at `self`.
bool prize_is_won(Prize prize, Value world, size_t self);

// One call on a saved world. With `last` the table has no worlds.
Table *call_in_world(Enumerator *enumerator, Value world, size_t self, const char *oracle,
                     const Value *arguments, bool last);

// `starts` are the started games, and `advice` the proc's further inputs. The top is NO_VALUE if
// the interpreter halts.
Ratio mass_won(Enumerator *enumerator, const Table *starts, Prize prize, const Routine *proc,
               Values advice);

#endif
