// An adversary that is given, and not searched for.
#include "sampling/refute/decide.h"
#include "sampling/refute/search.h"
#include "sampling/run/tape.h"

enum { RUNS = 64 };

static Answer keep_witness(Refuter *search, Witness witness) {
  Witness *kept = arena_copy(search->arena, &witness, 1, sizeof witness);
  search->finding->witness = kept;
  search->situation = &kept->situation;
  return ANSWER_FALSE;
}

static Answer count_chances(Refuter *search, Value *locals) {
  const Expr *const *chances = search->experiment.context;
  Ratio masses[2] = {RATIO_ZERO, RATIO_ZERO};
  for (size_t i = 0; i < 2 && chances[i]; i++) {
    Value mass =
        enumerator_evaluate(&search->enumerator, &search->claim->frame, chances[i], locals);
    if (!mass) return ANSWER_UNKNOWN;
    masses[i] = ratio_of(mass);
  }
  if (ratio_compare(&search->enumerator.interpreter.store, masses[0], masses[1]) <= 0)
    return ANSWER_TRUE;
  return keep_witness(
      search, (Witness){WITNESS_COMPARISON, .values = {ratio_export(search->arena, masses[0]),
                                                       ratio_export(search->arena, masses[1])}});
}

static Answer happens(Refuter *search, const Expr *chance, const Value *locals) {
  Interpreter *interpreter = &search->enumerator.interpreter;
  if (!chance || chance->kind != EXPR_PR) return ANSWER_FALSE;
  Value event = interpreter_run(interpreter, chance,
                                arena_copy(&interpreter->store.arena, locals,
                                           search->claim->frame.variables.count, sizeof(Value)));
  if (!event && interpreter->halt != HALT_FAILED) return ANSWER_UNKNOWN;
  interpreter->halt = HALT_NONE;
  return event == VALUE_TRUE ? ANSWER_TRUE : ANSWER_FALSE;
}

static Answer run_on_random_tapes(Refuter *search, Value *locals) {
  const Expr *const *chances = search->experiment.context;
  Interpreter *interpreter = &search->enumerator.interpreter;
  uint64_t seed = 1;
  RandomSource source = random_seeded(&seed);
  Tape outer = interpreter->tape;
  interpreter->tape = tape_random(&source);
  Answer answer = ANSWER_TRUE;
  for (size_t run = 0; run < RUNS && answer == ANSWER_TRUE; run++) {
    Answer first = happens(search, chances[0], locals);
    if (first != ANSWER_FALSE)
      answer = first == ANSWER_TRUE ? happens(search, chances[1], locals) : first;
  }
  interpreter->tape = outer;
  search->partial = true;
  return answer == ANSWER_FALSE ? keep_witness(search, (Witness){.kind = WITNESS_FALSE}) : answer;
}

const Finding *check_adversary(Arena *arena, const Program *program, const Claim *claim,
                               const Expr *const chances[2], Budget budget) {
  Experiment experiment = {count_chances, (void *)chances, .frame = &claim->frame};
  const Finding *finding = search_run(arena, program, (Settings){0}, claim, experiment, budget);
  if (finding->witness || finding->stopped) return finding;
  experiment.run = run_on_random_tapes;
  return search_run(arena, program, (Settings){0}, claim, experiment, budget);
}
