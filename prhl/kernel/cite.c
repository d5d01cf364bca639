// An assumption or a lemma, under a reduction.
#include "prhl/kernel/hypothesis.h"
#include "prhl/kernel/statement.h"

static Hole rest_of(Hole hole) { return (Hole){hole.items + 1, hole.count - 1, 0}; }

static size_t first_place(Term game, Hole hole) {
  size_t place = hole.items[0];
  if (!place || place >= game->count ||
      game_declared(game)->fields.items[place - 1]->type->kind != TYPE_GAME)
    store_give_up(term_store(game), false, "there is no game in that place");
  return place;
}

Term game_at(Term game, Hole hole) {
  return hole.count ? game_at(game->args[first_place(game, hole)], rest_of(hole)) : game;
}

Term game_replace(Term game, Hole hole, Term inner) {
  if (!hole.count) return inner;
  size_t place = first_place(game, hole);
  return term_with_part(game, place, game_replace(game->args[place], rest_of(hole), inner));
}

static size_t instance_at(const World *world, Hole hole) {
  size_t instance = world->root;
  EACH (i, hole) {
    Term field = world->heap.items[world->instances.items[instance].first + hole.items[i] - 1];
    instance = (size_t)field->constant->small;
  }
  return instance;
}

// At most how often the procedure calls the oracle that has this budget, of the game in the hole.
static long calls_made(const Layout *layout, size_t index, Hole hole, Term budget) {
  const Instance *inner =
      &layout->procedures.items[index].instances[instance_at(&layout->world, hole)];
  EACH (i, inner->game->oracles)
    if (signature_budget(layout->signature, inner->game->oracles.items[i]->name) == budget)
      return inner->calls[i];
  return 0;
}

// The cited claim's budgets, as they follow from the adversary's in both games.
static Term inner_budgets(const Gap *gap, Hole hole, Term budgets) {
  Store *store = gap->context->store;
  const Layout *sides[2];
  for (size_t i = 0; i < 2; i++)
    sides[i] =
        machine_layout(machine_new(gap->signature, gap->context, gap->games[i], NULL, false));
  Terms totals = {0};
  EACH (i, *budgets) {
    Term total = term_zero(store->integer);
    EACH (j, sides[0]->procedures) {
      long left = calls_made(sides[0], j, hole, budgets->args[i]);
      long right = calls_made(sides[1], j, hole, budgets->args[i]);
      if (left >= CALLS_UNBOUNDED || right >= CALLS_UNBOUNDED)
        store_give_up(
            store, false,
            "the reduction's calls cannot be counted: some are in a loop of symbolic length");
      Term most = term_number(store->integer, left > right ? left : right);
      total = term_add(total, j ? term_multiply(most, sides[0]->budgets->args[j - 1]) : most);
    }
    PUSH(&store->arena, totals, total);
  }
  return TUPLE_OF(store, totals);
}

// The gap that the claim stands for, over the variables `*variables`.
static Gap cited_gap(Signature *signature, const Claim *cited, const Theorem *theorem,
                     Term *variables) {
  Store *store = signature->store;
  if (theorem && theorem_claim(theorem) == cited && theorem_gap(theorem, signature, variables)) {
    Gap gap = *theorem_gap(theorem, signature, variables);
    gap.rests_on = theorem_rests_on(theorem);
    return gap;
  }
  if (theorem || (cited->role != ROLE_ASSUMPTION && cited->role != ROLE_AXIOM) ||
      cited->kind < CLAIM_PERFECT)
    store_give_up(store, false, "%s is neither assumed nor proved", cited->name);
  Gap gap = {.slack = term_zero(store->real)};
  if (cited->kind == CLAIM_COMPUTATIONAL)
    PUSH(&store->arena, gap.advantages, (Advantage){cited, .times = term_one(store->integer)});
  if (cited->kind != CLAIM_ADVANTAGE) return gap;
  Run run = run_begin(signature, claim_frame(signature, cited), cited->frame.variables.count);
  *variables = term_tuple(store, cited->frame.input_count, run.frame);
  Term bound = reify(&run, cited->formula);
  if (run.outcome.tape.count)
    store_give_up(store, false, "the bound of %s draws or loops", cited->name);
  gap.slack = term_if(run.outcome.ok, bound, term_one(store->real));
  return gap;
}

const Distance *distance_cite(Signature *signature, const Context *context, const Claim *cited,
                              const Theorem *theorem, Term inputs, Term around, Hole hole) {
  Store *store = context->store;
  Term variables = inputs, sides[2];
  Gap inner = cited_gap(signature, cited, theorem, &variables);
  Gap gap = {signature, .context = context};
  Run run = run_begin(signature, NULL, cited->frame.variables.count);
  if (inputs->sort !=
      term_tuple(store, cited->frame.input_count, claim_frame(signature, cited))->sort)
    store_give_up(store, false, "the variables of %s are not all known", cited->name);
  EACH (i, *inputs) run.frame[i] = inputs->args[i];
  if (cited->requires &&
      !context_proves(context, reify_condition(&run, cited->requires), EFFORT_FULL))
    store_give_up(store, false, "what %s requires may not hold here", cited->name);
  for (size_t i = 0; i < 2; i++) {
    sides[i] = game_reify(&run, context, cited->sides[i]);
    gap.games[i] = game_replace(around, hole, sides[i]);
  }
  if (inner.advantages.count) require_efficient(around, hole);
  Terms terms = {0}, own = {0};
  PUSH(&store->arena, terms, inner.slack);
  EACH (i, inner.advantages) {
    const Advantage *advantage = &inner.advantages.items[i];
    PUSH(&store->arena, terms,
         term_pair(advantage->times, theorem ? advantage->around : store->no));
  }
  const Routines *oracles = &game_declared(sides[0])->oracles;
  EACH (i, *oracles) PUSH(&store->arena, own, signature_budget(signature, oracles->items[i]->name));
  Term bound = TUPLE_OF(store, terms), budgets = TUPLE_OF(store, own);
  Term totals =
      hole.count && term_mentions(bound, budgets) ? inner_budgets(&gap, hole, budgets) : budgets;
  bound = term_substitute(bound, term_pair(variables, budgets), term_pair(inputs, totals));
  gap.slack = bound->args[0];
  EACH (i, inner.advantages) {
    const Advantage *old = &inner.advantages.items[i];
    const Term *parts = bound->args[i + 1]->args;
    Advantage advantage = {old->assumption,
                           game_replace(around, hole, theorem ? parts[1] : sides[0]),
                           .times = parts[0]};
    EACH (j, hole) PUSH(&store->arena, advantage.hole, hole.items[j]);
    EACH (j, old->hole) PUSH(&store->arena, advantage.hole, old->hole.items[j]);
    PUSH(&store->arena, gap.advantages, advantage);
  }
  claims_add(&store->arena, &gap.rests_on, cited);
  EACH (i, inner.rests_on) claims_add(&store->arena, &gap.rests_on, inner.rests_on.items[i]);
  return distance_make(gap);
}
