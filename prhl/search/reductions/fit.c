// Where a premise fits a game: which of the game's random values are its secrets.
#include "prhl/search/reductions/moves.h"

typedef struct {
  Forge *forge;
  const Game *flat, *goal;
  const Premise *premise;
  Nodes nodes;
  Map tried;
  Reductions found;
} Fitting;

static bool is_lasting(const Expr *variable) {
  return !is_ours(variable->variable) ||
         (is_random(variable) && !pedigree(variable->variable)->home);
}

static Exchanges lasting_part(Forge *forge, Exchanges bound) {
  Exchanges lasting = {0};
  EACH (i, bound)
    if (is_lasting(bound.items[i].from)) PUSH(forge->arena, lasting, bound.items[i]);
  return lasting;
}

// Binds what else the oracle's answers show to belong with the call's own secrets.
static Exchanges complete_call(const Fitting *fitting, const Service *service, Exchanges bound) {
  EACH (i, fitting->premise->offers) {
    const Offer *offer = &fitting->premise->offers.items[i];
    for (size_t j = 0; offer->service == service && j < fitting->nodes.count; j++) {
      Matching alone = matching_from(fitting->forge, lasting_part(fitting->forge, bound), true);
      Matching along = matching_from(fitting->forge, bound, true);
      size_t shared = alone.bound.count;
      if (!match(&along, offer->pattern, fitting->nodes.items[j]) ||
          !match(&alone, offer->pattern, fitting->nodes.items[j]))
        continue;
      bool linked = false;
      for (size_t k = shared; k < alone.bound.count; k++)
        linked |=
            is_random(alone.bound.items[k].from) && exchanged(bound, alone.bound.items[k].from);
      if (linked) bound = along.bound;
    }
  }
  return bound;
}

// Binds the secrets of the set-up that occur together with those that are bound.
static Exchanges complete_secrets(const Fitting *fitting, Exchanges secrets) {
  EACH (i, fitting->premise->offers)
    EACH (j, fitting->nodes) {
      Matching matching = matching_from(fitting->forge, secrets, true);
      if (match(&matching, fitting->premise->offers.items[i].pattern, fitting->nodes.items[j]) &&
          matching.touched)
        secrets = lasting_part(fitting->forge, matching.bound);
    }
  return secrets;
}

// Whether the call's secrets are drawn as often as its inputs are new.
static bool keeps_pace(const Fitting *fitting, Exchanges bound) {
  bool early = false, unlooped = false, late = false, looped = false;
  EACH (i, bound) {
    if (is_lasting(bound.items[i].from)) continue;
    Nodes variables = variables_in(fitting->forge, bound.items[i].to);
    EACH (j, variables) {
      const Pedigree *facts = pedigree(variables.items[j]->variable);
      early |= is_random(bound.items[i].from) && !facts->home;
      unlooped |= is_random(bound.items[i].from) && !facts->looped;
      looped |= facts->looped;
      late |= facts->home
                  ? !facts->once && !is_called_once(fitting->flat->oracles.items[facts->home - 1])
                  : facts->changes;
    }
  }
  return !(early && late) && !(unlooped && looped);
}

static bool use_has(const OwnCall *use, const Expr *secret) {
  EACH (i, use->bound)
    if (use->bound.items[i].to == secret && is_random(use->bound.items[i].from) &&
        !is_lasting(use->bound.items[i].from))
      return true;
  return false;
}

static bool add_use(const Fitting *fitting, Fit *fit, const Service *service, Exchanges bound) {
  bool own = false;
  EACH (i, bound) {
    if (is_lasting(bound.items[i].from) || !is_random(bound.items[i].from)) continue;
    own = true;
    EACH (j, fit->uses)
      if (use_has(&fit->uses.items[j], bound.items[i].to)) return false;
  }
  if (own && !keeps_pace(fitting, bound)) return false;
  if (own)
    PUSH(fitting->forge->arena, fit->uses,
         (OwnCall){
             service, bound,
             new_variable(fitting->forge, "use", service->oracle->result, (Pedigree){.home = 0})});
  return true;
}

static void add_other_uses(const Fitting *fitting, Fit *fit) {
  EACH (i, fitting->premise->offers) {
    const Offer *offer = &fitting->premise->offers.items[i];
    if (!offer->service->draws || offer->service->single || !is_telling(fitting->forge, offer))
      continue;
    EACH (j, fitting->nodes) {
      Matching matching = matching_from(fitting->forge, fit->secrets, true);
      if (!match(&matching, offer->pattern, fitting->nodes.items[j])) continue;
      Exchanges bound = complete_call(fitting, offer->service, matching.bound);
      if (lasting_part(fitting->forge, bound).count == fit->secrets.count)
        add_use(fitting, fit, offer->service, bound);
    }
  }
}

// The oracle that draws anew what the premise has only once; 0 if none does, SIZE_MAX if several.
static size_t repeating_oracle(Exchanges bound, bool single) {
  size_t home = 0;
  EACH (i, bound) {
    const Exchange *pair = &bound.items[i];
    if (!is_random(pair->from) || (!single && !is_lasting(pair->from))) continue;
    const Pedigree *facts = pedigree(pair->to->variable);
    if (facts->once) continue;
    if (facts->looped || (home && home != facts->home)) return SIZE_MAX;
    home = facts->home;
  }
  return home;
}

static bool drop_use_of(Fit *fit, size_t first, const Expr *secret) {
  for (size_t i = first; i < fit->uses.count; i++)
    if (use_has(&fit->uses.items[i], secret)) {
      for (fit->uses.count--; i < fit->uses.count; i++) fit->uses.items[i] = fit->uses.items[i + 1];
      return true;
    }
  return false;
}

static bool is_new(Fitting *fitting, Exchanges bound) {
  uint64_t identity = 0;
  EACH (i, bound)
    if (is_random(bound.items[i].from))
      identity += hash_mix((uintptr_t)bound.items[i].from, (uintptr_t)bound.items[i].to);
  void **slot = map_slot(fitting->forge->arena, &fitting->tried, &identity, sizeof identity);
  bool fresh = !*slot;
  *slot = fitting;
  return fresh;
}

static uint64_t site_of(Exchanges bound) {
  uint64_t site = 0;
  EACH (i, bound) {
    if (!is_random(bound.items[i].from)) continue;
    const char *name = bound.items[i].to->variable->name;
    site += hash_mix((uintptr_t)bound.items[i].from, hash_bytes(name, strlen(name)));
  }
  return site;
}

static void try_anchor(Fitting *fitting, const Service *service, Exchanges bound) {
  Forge *forge = fitting->forge;
  if (!is_new(fitting, bound)) return;
  if (service->draws) bound = complete_call(fitting, service, bound);
  Fit fit = {fitting->premise, fitting->flat, fitting->goal,
             .secrets = complete_secrets(fitting, lasting_part(forge, bound))};
  EACH (i, fit.secrets)
    if (!exchanged(bound, fit.secrets.items[i].from))
      PUSH(forge->arena, bound, fit.secrets.items[i]);
  size_t repeated = repeating_oracle(bound, service->single);
  if (repeated == SIZE_MAX || !add_use(fitting, &fit, service, bound)) return;
  size_t anchors = fit.uses.count;
  add_other_uses(fitting, &fit);
  for (;;) {
    const Expr *blamed = NULL;
    Reduction reduction = simulate_around(forge, &fit, &blamed);
    if (!reduction.draft && drop_use_of(&fit, anchors, blamed)) continue;
    if (!reduction.draft) return;
    if (fit.premise->claim->flag && !prize_of_game(fit.flat) && !reduction.blind) {
      fit.unwinnable = true;
      reduction.unwon = simulate_around(forge, &fit, &blamed).draft;
      if (!reduction.unwon) return;
    }
    reduction.repeated = repeated;
    reduction.site = site_of(bound);
    PUSH(forge->arena, fitting->found, reduction);
    if (!reduction.suggested || !fit.goal) return;
    fit.goal = NULL;
  }
}

Reductions find_reductions(Forge *forge, const Game *flat, const Premise *premise,
                           const Game *goal) {
  Fitting fitting = {forge, flat, goal, premise, .nodes = list_game(forge, flat)};
  EACH (i, fitting.nodes) {
    Nodes chains = shorter_chains(forge, fitting.nodes.items[i], &(Nodes){0});
    EACH (j, chains) nodes_add(forge, &fitting.nodes, chains.items[j]);
  }
  EACH (i, premise->offers) {
    const Offer *offer = &premise->offers.items[i];
    if (!is_telling(forge, offer) || (premise->claim->flag && offer->access)) continue;
    for (size_t j = 0; j < 2 * fitting.nodes.count; j++) {
      Matching matching = {forge, .open = true, .backwards = j % 2};
      if (match(&matching, offer->pattern, fitting.nodes.items[j / 2]))
        try_anchor(&fitting, offer->service, matching.bound);
    }
  }
  return fitting.found;
}
