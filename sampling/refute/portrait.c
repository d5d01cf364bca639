// The search for counterexamples goes through situations from the smallest up, and describes the
// one at which it stops. So the trial here "fails" on the first that makes a good picture.
#include "sampling/refute/portrait.h"

#include "sampling/count/walk.h"
#include "sampling/refute/image.h"
#include "sampling/refute/search.h"
#include "sampling/run/print.h"

#include <string.h>

enum { PORTRAIT_WORK = 1000000, TELLING_TAPES = 4 };

typedef enum { WANT_FAULT, WANT_MOVEMENT, WANT_TELLING, WANT_ANY } Want;

typedef struct {
  const CoupledRuns *coupling;
  Want want;
  Portrait *portrait;
} Sitting;

static Value replay_cell(void *context, Interpreter *interpreter, const Draw *draw) {
  (void)draw;
  DrawnCells *cells = context;
  if (!cells->count) return interpreter_halt(interpreter, HALT_FAILED, "the tape has run out");
  cells->count--;
  return cells->items++->value;
}

static const char *result_on(Refuter *search, Side side, DrawnCells cells, Value *locals) {
  Interpreter *interpreter = &search->enumerator.interpreter;
  const Claim *claim = search->claim;
  const Expr *run = claim->sides[side];
  Tape outer = interpreter->tape;
  interpreter->tape = (Tape){replay_cell, &cells};
  Value result = interpreter_run(
      interpreter, run,
      arena_copy(&interpreter->store.arena, locals, claim->frame.variables.count, sizeof(Value)));
  interpreter->tape = outer;
  if (interpreter->halt == HALT_FAILED) interpreter->halt = HALT_NONE;
  const Type *type = claim->kind == CLAIM_HOLDS ? run->operands.items[0]->type : run->type;
  return value_string(search->arena, interpreter, type, result);
}

static bool same_values(Bindings a, Bindings b) {
  for (size_t i = 0; i < a.count && i < b.count; i++)
    if (strcmp(a.items[i].value, b.items[i].value) != 0) return false;
  return a.count == b.count;
}

static bool is_wanted(const Sitting *sitting) {
  const Portrait *portrait = sitting->portrait;
  bool moves = false, breaks = false;
  EACH (i, portrait->pairs) {
    const TapePair *pair = &portrait->pairs.items[i];
    moves |= !same_values(pair->tapes[SIDE_LEFT], pair->tapes[SIDE_RIGHT]);
    breaks |= pair->broken;
    for (size_t k = 0; k < i; k++)
      breaks |= same_values(pair->tapes[SIDE_RIGHT], portrait->pairs.items[k].tapes[SIDE_RIGHT]);
  }
  if (sitting->want == WANT_FAULT) return breaks;
  if (sitting->want == WANT_ANY) return true;
  return portrait->pairs.count >= TELLING_TAPES && (moves || sitting->want == WANT_TELLING);
}

static Answer try_portrait(Refuter *search, Value *locals) {
  Sitting *sitting = search->experiment.context;
  Portrait *portrait = sitting->portrait;
  Interpreter *interpreter = &search->enumerator.interpreter;
  portrait->pairs.count = 0;
  Walk walk;
  walk_begin(&walk, &search->enumerator, false);
  do {
    Image image;
    TapePair pair = {0};
    interpreter->halt = HALT_NONE;
    if (!interpreter_spend(interpreter, 100)) break;
    pair.broken = coupling_trace(search->arena, interpreter, sitting->coupling, locals, &image);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT && !interpreter->halt; side++) {
      pair.tapes[side] = cells_describe(search->arena, interpreter, image.tapes[side]);
      pair.results[side] = result_on(search, side, image.tapes[side], locals);
    }
    PUSH(search->arena, portrait->pairs, pair);
  } while (!interpreter->halt && portrait->pairs.count <= PORTRAIT_MOST_TAPES && walk_next(&walk));
  walk_end(&walk);
  search->partial = true;
  if (interpreter->halt) return ANSWER_UNKNOWN;
  if (portrait->pairs.count > PORTRAIT_MOST_TAPES || !is_wanted(sitting)) return ANSWER_TRUE;
  search->situation = &portrait->situation;
  return ANSWER_FALSE;
}

const Portrait *portray_bijection(Arena *arena, const Program *program, Settings settings,
                                  const Claim *claim, const NamedCells cells[2], bool faulty) {
  Sitting sitting = {coupling_new(arena, claim, &claim->proof, cells),
                     faulty ? WANT_FAULT : WANT_MOVEMENT, NEW(arena, Portrait)};
  sitting.portrait->faulty = faulty;
  for (; sitting.coupling && sitting.want <= WANT_ANY; sitting.want++) {
    Experiment experiment = {try_portrait, &sitting, .frame = &claim->frame};
    Budget budget = {.work = PORTRAIT_WORK};
    if (search_run(arena, program, settings, claim, experiment, budget)->kind == FINDING_REFUTED)
      return sitting.portrait;
  }
  return NULL;
}
