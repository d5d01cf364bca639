// Both engines on one random pair, and counts of what they said.
#ifndef TESTS_RANDOM_JUDGE_H
#define TESTS_RANDOM_JUDGE_H

#include "base/text.h"
#include "tests/random/generator.h"

typedef struct {
  bool proved; // by the kernel: enumeration does not count
  bool refuted;
  const char *offence; // what must never happen, or NULL
  const char *reason;  // why the kernel has no proof
} Judgement;

Judgement judge_pair(Arena *arena, Pair pair);

typedef struct {
  uint64_t pairs, proved, refuted;
} Count;

typedef struct {
  Count counts[FAMILY_COUNT][2]; // of the mutated pairs, and of the equal ones
  uint64_t offences;
} Tally;

void tally_add(Tally *tally, Pair pair, Judgement judgement);
void tally_join(Tally *tally, const Tally *other);
Count tally_total(const Tally *tally, bool equal);

// Whether at least 95% of the equal pairs were proved.
bool tally_is_complete_enough(const Tally *tally);

void tally_print(Text *out, const Tally *tally);

#endif
