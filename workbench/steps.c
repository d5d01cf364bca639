#include "workbench/steps.h"

#include "workbench/witness.h"

static const Step *step_at(Steps steps, Span span, size_t *number) {
  EACH (i, steps) {
    const Step *step = steps.items[i];
    if (step->span.source != span.source || step->span.offset != span.offset)
      step = step_at(step->steps, span, number);
    if (!step) continue;
    *number = i + 1;
    return step;
  }
  return NULL;
}

Written written_for(const Claim *claim, const Hop *hop) {
  const Proof *proof = &claim->proof;
  Written written = {0};
  const Step *step = step_at(proof->steps, hop->span, &written.number);
  if (proof->kind == PROOF_INVARIANT || proof->kind == PROOF_UPTO)
    return (Written){0, proof->invariant, proof->kind == PROOF_UPTO ? proof->flag : NULL};
  if (!step || (step->kind != STEP_PERFECT && step->kind != STEP_UPTO) || step->game != hop->to)
    return written;
  return (Written){written.number, step->invariant, step->kind == STEP_UPTO ? step->flag : NULL};
}

const char *hop_title(Arena *arena, const Claim *claim, const Hop *hop) {
  size_t number = written_for(claim, hop).number;
  return arena_format(arena, "%s hop from `%s` to `%s`",
                      number                     ? arena_format(arena, "In step %zu, the", number)
                      : claim->proof.steps.count ? "After the last step, the"
                                                 : "The",
                      expr_string(arena, hop->from), expr_string(arena, hop->to));
}

static void describe_calls(Text *out, Bindings calls) {
  EACH (i, calls) text_format(out, "  %s gives %s\n", calls.items[i].name, calls.items[i].value);
}

static void describe_state(Text *out, const Misfit *misfit, Side side) {
  EACH (i, misfit->states[side])
    text_format(out, "  %s.%s = %s\n", side == SIDE_LEFT ? "left" : "right",
                misfit->states[side].items[i].name, misfit->states[side].items[i].value);
  if (!misfit->states[side].count) text_add(out, "  (it has no field)\n");
}

static void describe_false(Text *out, const Misfit *misfit, const char *const games[2]) {
  text_add(out, misfit->calls.count ? "after these calls\n" : "after the set-up ");
  describe_calls(out, misfit->calls);
  text_format(out, "`%s` may be in this state\n", games[misfit->side]);
  describe_state(out, misfit, misfit->side);
  text_format(out,
              "and no state that `%s` may then be in meets the invariant with it. The nearest is\n",
              games[!misfit->side]);
  describe_state(out, misfit, !misfit->side);
  text_format(out, "which breaks `%s`.\n", expr_string(out->arena, misfit->conjunct));
}

void describe_misfit(Text *out, const Misfit *misfit, const Claim *claim, const Hop *hop) {
  Arena *arena = out->arena;
  const char *games[] = {expr_string(arena, hop->from), expr_string(arena, hop->to)};
  const char *flag = written_for(claim, hop).flag;
  Side side = misfit->side;
  text_add(out, hop_title(arena, claim, hop));
  if (misfit->kind == MISFIT_FLAG)
    text_format(out, " is false: the games differ before %s is set.\n", flag);
  else
    text_add(out, misfit->kind == MISFIT_FALSE ? " has a false invariant.\n"
                                               : " has an invariant that is too weak.\n");
  text_add(out, describe_situation(out, &misfit->situation) ? "Then " : "Here ");
  if (misfit->kind == MISFIT_FALSE) {
    describe_false(out, misfit, games);
  } else if (misfit->kind == MISFIT_WEAK) {
    text_add(out, "these states meet it\n");
    describe_state(out, misfit, SIDE_LEFT);
    describe_state(out, misfit, SIDE_RIGHT);
    text_format(out, "but %s gives %s more often in `%s`, and %s more often in `%s`.\n",
                misfit->calls.items->name, misfit->answers[0], games[0], misfit->answers[1],
                games[1]);
  } else {
    text_add(out, misfit->calls.count
                      ? "an adversary makes these calls, and accepts on these answers.\n"
                      : "an adversary makes no call, and accepts.\n");
    describe_calls(out, misfit->calls);
    text_format(out,
                "Against `%s` it accepts with %s unset with chance %s, but against `%s` only with "
                "chance %s in all.\n",
                games[side], flag, rational_string(arena, misfit->masses[side]), games[!side],
                rational_string(arena, misfit->masses[!side]));
  }
}
