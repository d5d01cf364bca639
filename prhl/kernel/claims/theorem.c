// What a theorem is a theorem of, and where it may be used.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/statement.h"

static bool is_of(const Theorem *theorem, const Program *program, Settings settings,
                  const Claim *claim, Exprs conditions) {
  return SIDE_CONDITION(theorem_of_claim, theorem->claim == claim) &&
         SIDE_CONDITION(theorem_of_program, theorem->program == program) &&
         SIDE_CONDITION(theorem_at_settings, theorem->settings.values == settings.values) &&
         SIDE_CONDITION(theorem_under_conditions,
                        conditions_within(theorem->conditions, conditions));
}

bool theorem_proves(const Theorem *theorem, const Program *program, Settings settings,
                    const Claim *claim) {
  return is_of(theorem, program, settings, claim, claim->uses.conditions);
}

Claims theorem_rests_on(Arena *arena, const Theorem *theorem) {
  Claims claims = {0};
  EACH (i, theorem->rests_on) PUSH(arena, claims, theorem->rests_on.items[i]);
  return claims;
}

const Distance *theorem_distance(const Theorem *theorem, const Statement *statement) {
  return theorem->statement == statement ? theorem->derived : NULL;
}

bool claim_is_known(const Signature *signature, const Claim *claim, const Theorem *theorem) {
  if (!signature_declares(signature, claim)) return false;
  if (theorem)
    return is_of(theorem, signature->program, signature->settings, claim, signature->wheres);
  return SIDE_CONDITION(claim_is_given,
                        claim->role == ROLE_AXIOM || claim->role == ROLE_ASSUMPTION);
}

DistanceView distance_translate(const DistanceView *apart, Term *variables, Signature *to) {
  Store *store = to->store;
  Translation translation = {apart->signature, .to = to};
  DistanceView copy = {to, .slack = term_translate(&translation, apart->slack)};
  *variables = term_translate(&translation, *variables);
  EACH (i, apart->advantages) {
    Advantage advantage = apart->advantages.items[i];
    advantage.around = term_translate(&translation, advantage.around);
    advantage.inputs = term_translate(&translation, advantage.inputs);
    advantage.starts = term_translate(&translation, advantage.starts);
    advantage.times = term_translate(&translation, advantage.times);
    advantage.hole.items =
        arena_copy(&store->arena, advantage.hole.items, advantage.hole.count, sizeof(size_t));
    advantage.hole.capacity = advantage.hole.count;
    PUSH(&store->arena, copy.advantages, advantage);
  }
  return copy;
}
