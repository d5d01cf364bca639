#include "tests/random/judge.h"

#include "workbench/check.h"

#include <inttypes.h>
#include <string.h>

Judgement judge_pair(Arena *arena, Pair pair) {
  Session *session = session_new(arena, NULL, 1);
  const Review *review = NULL;
  if (session_load_text(session, "pair.tp", pair.text, strlen(pair.text), (LoadOptions){0}))
    review = check_session(session, (CheckOptions){.effort = DEPTH_QUICK});
  if (!review) {
    Text errors = {.arena = arena};
    diagnostic_render(&errors, &session->diagnostics.items[0], false);
    return (Judgement){.offence = text_string(&errors)};
  }
  const Result *result = review->results.items[0];
  Judgement judgement = {.proved = result->attempt && result->attempt->proved,
                         .refuted = result->finding && result->finding->kind == FINDING_REFUTED,
                         .offence = result->disagreement,
                         .reason = result->attempt ? result->attempt->reason : NULL};
  if (judgement.refuted && pair.equal) judgement.offence = "equal by construction, but refuted";
  if (judgement.refuted && judgement.proved) judgement.offence = "both proved and refuted";
  return judgement;
}

static void count_join(Count *count, Count other) {
  count->pairs += other.pairs;
  count->proved += other.proved;
  count->refuted += other.refuted;
}

void tally_add(Tally *tally, Pair pair, Judgement judgement) {
  count_join(&tally->counts[pair.family][pair.equal],
             (Count){1, judgement.proved, judgement.refuted});
  tally->offences += judgement.offence != NULL;
}

void tally_join(Tally *tally, const Tally *other) {
  for (size_t family = 0; family < FAMILY_COUNT; family++)
    for (size_t equal = 0; equal < 2; equal++)
      count_join(&tally->counts[family][equal], other->counts[family][equal]);
  tally->offences += other->offences;
}

Count tally_total(const Tally *tally, bool equal) {
  Count total = {0};
  for (size_t family = 0; family < FAMILY_COUNT; family++)
    count_join(&total, tally->counts[family][equal]);
  return total;
}

bool tally_is_complete_enough(const Tally *tally) {
  Count equal = tally_total(tally, true);
  return 100 * equal.proved >= 95 * equal.pairs;
}

static void print_row(Text *out, const char *name, Count equal, Count mutated) {
  text_format(out,
              "%-13s %8" PRIu64 " %8" PRIu64 " %6.1f%% %10" PRIu64 " %8" PRIu64 " %8" PRIu64 "\n",
              name, equal.pairs, equal.proved,
              equal.pairs ? 100.0 * (double)equal.proved / (double)equal.pairs : 0.0, mutated.pairs,
              mutated.refuted, mutated.proved);
}

void tally_print(Text *out, const Tally *tally) {
  text_format(out, "%-13s %8s %8s %7s %10s %8s %8s\n", "", "equal", "proved", "", "mutated",
              "refuted", "proved");
  for (Family family = 0; family < FAMILY_COUNT; family++)
    print_row(out, family_name(family), tally->counts[family][true], tally->counts[family][false]);
  print_row(out, "all", tally_total(tally, true), tally_total(tally, false));
  text_format(out, "%" PRIu64 " offences: disagreements, refuted equal pairs, crashes or hangs\n",
              tally->offences);
}
