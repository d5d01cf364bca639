// What the enumerator reads off the text of a program, whatever the parameters.
#ifndef SAMPLING_COUNT_ANALYSIS_H
#define SAMPLING_COUNT_ANALYSIS_H

#include "sampling/run/visit.h"

// A zeroed one is ready. It remembers its answers in its arena.
typedef struct {
  Arena arena;
  Map draws, outlines;
  Map alike, needed; // for the modules of those names
} Analysis;

// False only if it surely draws nothing, outside Pr and Mean.
bool routine_may_draw(Analysis *analysis, const Routine *routine);
bool expr_may_draw(Analysis *analysis, const Expr *expr);

// Whether it can reach an instance that it did not start.
bool routine_is_stateful(const Routine *routine);

// A state has the slots of its frame, then these.
enum { SLOT_WORLD, SLOT_VALUE, SLOT_SECOND, EXTRA_SLOTS };

typedef const uint64_t *Slots; // a set, as bits

static inline bool slots_have(Slots slots, size_t slot) {
  return slots[slot / 64] >> slot % 64 & 1;
}

typedef struct Line Line;

typedef struct {
  Line *items;
  size_t count;
  Slots live; // at the start
} Liveness;

// A statement, and the flow of data through it. The world is always live.
struct Line {
  const Stmt *stmt;
  Slots reads, writes; // by its own expressions and target, not by the blocks inside it
  Slots before, after; // live
  Slots inside;        // live once its own expressions have been evaluated, if it holds blocks
  Slots touched;       // by a loop and all that is in it; the world too, if it can return
  bool atomic; // a `while` that neither draws nor returns: `reads` and `writes` cover all of it
  bool draws;  // its expressions may
  Liveness body, otherwise;
  uint64_t *exposed, *assigned; // read before being written, and surely written, by all of it
};

// The body, ended by a `return` of the tail or of nothing. NULL if it is too long to outline.
const Liveness *lines_of(Analysis *analysis, const Frame *frame, Block body, const Expr *tail);

#endif
