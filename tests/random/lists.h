// Pairs of procs or games over a list, each written in two ways. Both give the claim after its
// name.
#ifndef TESTS_RANDOM_LISTS_H
#define TESTS_RANDOM_LISTS_H

#include "tests/random/writer.h"

const char *write_lists(Writer *writer);
const char *write_drawless_loops(Writer *writer);

#endif
