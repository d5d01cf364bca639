// Claims about loops that draw. Each gives its claim from after the name.
#ifndef TESTS_RANDOM_ROUNDS_H
#define TESTS_RANDOM_ROUNDS_H

#include "tests/random/writer.h"

// The chance of an event after such a loop, against a bound or a closed form.
const char *write_chance_after_rounds(Writer *writer);
// A mode of operation on a random function, against noise.
const char *write_mode(Writer *writer);

#endif
