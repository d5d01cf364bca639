// A bijection between tapes, written out in full at one small size.
#ifndef SAMPLING_REFUTE_PORTRAIT_H
#define SAMPLING_REFUTE_PORTRAIT_H

#include "sampling/refute/check.h"

enum { PORTRAIT_MOST_TAPES = 32 };

// A left tape and its image, with what each side gives on its own.
typedef struct {
  Bindings tapes[2];
  const char *results[2];
  bool broken; // the results are not related, or the image is no tape
} TapePair;

typedef struct {
  Situation situation;
  VECTOR(TapePair) pairs; // every left tape, in order
  bool faulty;            // the map is known to break somewhere
} Portrait;

// Of the claim's written bijection. Prefers a situation in which the map breaks, if `faulty`, and
// else one in which it moves some tape. NULL if there is none with few enough tapes.
const Portrait *portray_bijection(Arena *arena, const Program *program, Settings settings,
                                  const Claim *claim, const NamedCells cells[2], bool faulty);

#endif
