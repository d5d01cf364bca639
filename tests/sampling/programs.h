// Random programs with no parameters and few tapes, that use every operator and statement.
#ifndef TESTS_SAMPLING_PROGRAMS_H
#define TESTS_SAMPLING_PROGRAMS_H

#include "base/arena.h"

#include <stdint.h>

// A file whose `main(State)` is to be enumerated.
const char *random_program(Arena *arena, uint64_t seed);

// A file with games `Left` and `Right`, each with one `oracle ask(question: bool) -> bool`.
const char *random_games(Arena *arena, uint64_t seed);

#endif
