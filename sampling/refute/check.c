#include "sampling/refute/check.h"

#include "sampling/refute/games.h"
#include "sampling/refute/image.h"

uint64_t effort_work(Depth effort) {
  static const uint64_t work[] = {60000, 300000, 30000000, 1000000000};
  return work[effort];
}

uint64_t effort_work_unproved(Depth effort) {
  static const uint64_t work[] = {2000000, 20000000, 600000000, 10000000000};
  return work[effort];
}

static Answer try_claim(Refuter *search, Value *locals) {
  Witness witness = {0};
  Question question = {&search->enumerator, search->claim, NULL, &witness, search->arena};
  question.locals = locals;
  Answer answer = decide_claim(&question);
  if (answer != ANSWER_FALSE) return answer;
  Witness *kept = arena_copy(search->arena, &witness, 1, sizeof witness);
  search->finding->witness = kept;
  search->situation = &kept->situation;
  return answer;
}

const Finding *check_hop(Arena *arena, const Program *program, Settings settings,
                         const Claim *claim, const HopQuery *hop, Budget budget) {
  return search_run(arena, program, settings, claim, trial_of_hop(arena, claim, hop), budget);
}

const Finding *check_claim(Arena *arena, const Program *program, Settings settings,
                           const Claim *claim, Budget budget) {
  if (claim_is_asymptotic(claim)) {
    Finding *finding = NEW(arena, Finding);
    finding->note = "a computational claim speaks of no single size";
    return finding;
  }
  if (claim->kind == CLAIM_HOLDS || claim->kind == CLAIM_EQUIVALENT)
    return search_run(arena, program, settings, claim,
                      (Experiment){.run = try_claim, .frame = &claim->frame, .in_bulk = true},
                      budget);
  HopQuery hop = {.from = claim->sides[SIDE_LEFT],
                  .to = claim->sides[SIDE_RIGHT],
                  .bound = claim->formula,
                  .prizes = {{.flag = claim->flag}}};
  return check_hop(arena, program, settings, claim, &hop, budget);
}

static Answer try_bijection(Refuter *search, Value *locals) {
  Fault *fault = NULL;
  Answer answer = coupling_decide(search->arena, &search->enumerator, search->experiment.context,
                                  locals, &fault);
  search->partial = true;
  if (!fault) return answer;
  search->finding->fault = fault;
  search->situation = &fault->situation;
  return answer;
}

const Finding *check_bijection(Arena *arena, const Program *program, Settings settings,
                               const Claim *claim, const NamedCells cells[2], Budget budget) {
  const CoupledRuns *coupling = coupling_new(arena, claim, &claim->proof, cells);
  if (coupling)
    return search_run(arena, program, settings, claim,
                      (Experiment){try_bijection, (void *)coupling, .frame = &claim->frame},
                      budget);
  Finding *finding = NEW(arena, Finding);
  finding->note = "the map does not relate the cells of two runs";
  return finding;
}
