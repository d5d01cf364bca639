// When each secret is drawn. At first all are drawn early and paired, but for those that have no
// partner. Each conjecture that fails names the secrets to move next, and the moves add up.
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/conjecture.h"

enum {
  GLANCE_WORK = 3000000,
  PLAN_WORK = 25000000,
  HASTY_WORK = 25000000,
  SWEEP_WORK = 12000000,
  REPEATED_WORK = 2000000,
  GRACE_WORK = 5000000, // for a plan that begins just before its stage ends
  LINK_WORK = 55000000,
  HASTY_PLANS = 12,
  PLANS = 32,
  PATIENT_PLANS = 3,
  PAIRINGS = 3
};

// What is moved besides the moves of a plan.
typedef enum {
  SWEEP_IDLE,     // cells of a set-up that have no partner, and steer nothing
  SWEEP_UNPAIRED, // all that have no partner
  SWEEP_NOTHING,
  SWEEP_FIELDS, // those without a partner, and every field that is filled with a fresh cell
  SWEEP_TABLES, // those without a partner, and every random function
  SWEEP_ALL,
} Sweep;

typedef struct {
  const Machine *machines[2];
  Retimings moves; // the last is still to be made, if `unmade`
  bool unmade, eager;
  Sweep sweep;
  Breadth breadth;
  size_t pairing; // how many of the likeliest equations between the set-ups to pass over
  size_t cost;    // grows with each move, and more with one that was not the likeliest
} Plan;

typedef VECTOR(Plan) Plans;

typedef struct {
  Search *search;
  const Link *link;
  Patience patience;
  uint64_t deadline; // in the store's work
  Terms seen;        // what has been tried
  Plans tried;
  Conjecture *result;
  bool explained;
  // Of the plan in hand.
  Plan plan;
  Conjecture conjecture;
  Retimings suspects;
  bool fresh, proved;
  bool glancing, cut_short; // each plan gets little work, and the first to need more ends the stage
} Planner;

static bool owns(const MachineView *view, Term secret) {
  return term_mentions(term_pair(machine_lasting(view), machine_transient(view)), secret);
}

static const Machine *prefetched(const Machine *machine, Term cell) {
  const MachineView *view = machine_view(machine);
  for (size_t i = 1; i < view->procedures.count; i++) {
    Term effects = procedure_effects(&view->procedures.items[i]);
    if (term_mentions(effects, cell))
      return machine_prefetch(machine, i, cell, use_condition(effects, cell, cell));
  }
  return NULL;
}

// So that its pieces can be drawn at different times.
static const Machine *cut_up(const Machine *machine, Term cell) {
  const MachineView *view = machine_view(machine);
  Store *store = term_store(cell);
  Tape pieces = {0}, others = {0};
  Terms effects = {0};
  Bijection map;
  EACH (i, view->procedures)
    PUSH(&store->arena, effects, procedure_effects(&view->procedures.items[i]));
  return tape_choose(view->procedures.items[0].outcome.tape, TUPLE(store, cell), &pieces,
                     &others) &&
                 change_at_slice(pieces, TUPLE_OF(store, effects), &map)
             ? machine_change(machine, 0, map)
             : NULL;
}

static const Machine *moved(const Conjecture *conjecture, Side side, Retiming move, Term secret) {
  const Machine *machine = conjecture->machines[side];
  if (!owns(conjecture->sides[move.kind == MOVE_REKEY ? !side : side], secret)) return NULL;
  switch (move.kind) {
  case MOVE_REKEY: return rekey_like(machine, conjecture->sides[!side], secret, move.key);
  case MOVE_CUT: return cut_up(machine, secret);
  case MOVE_DEFER: return defer_secret(machine, secret);
  case MOVE_POSTPONE: return postpone_field(machine, secret);
  case MOVE_PREFETCH: return prefetched(machine, secret);
  default: return machine_reprogram(machine, secret, move.key);
  }
}

// Whether it changed either machine.
static bool make_move(Conjecture *conjecture, Retiming move) {
  Terms secrets = leaves_in(move.secret);
  size_t before = conjecture->moves.count;
  conjecture->moves.capacity = before;
  for (size_t k = 0; k < 2 * secrets.count; k++) {
    Term secret = secrets.items[k / 2];
    const Machine *machine = moved(conjecture, (Side)(k % 2), move, secret);
    if (!machine) continue;
    conjecture->machines[k % 2] = machine;
    conjecture->sides[k % 2] = machine_view(machine);
    PUSH(conjecture->search->arena, conjecture->moves, (Retiming){move.kind, secret, move.key});
  }
  return conjecture->moves.count > before;
}

static void defer_cells(Conjecture *conjecture, Term paired, bool idle) {
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = conjecture->sides[side];
    Tape setup = view->procedures.items[0].outcome.tape;
    EACH (i, setup) {
      Term cell = setup.items[i].value;
      bool used = false;
      for (size_t j = 1; j < view->procedures.count; j++)
        used |= term_mentions(procedure_effects(&view->procedures.items[j]), cell);
      if (used && !term_mentions(paired, cell) && !(idle && steers(view, cell)))
        make_move(conjecture, (Retiming){MOVE_DEFER, cell, NULL});
    }
  }
}

static void postpone_fields(Conjecture *conjecture) {
  Terms fields = leaves_in(term_pair(conjecture->sides[0]->state, conjecture->sides[1]->state));
  EACH (i, fields)
    if (!sort_is_table(fields.items[i]->sort))
      make_move(conjecture, (Retiming){MOVE_POSTPONE, fields.items[i], NULL});
}

static void place_tables(Conjecture *conjecture, bool shared) {
  Arena *arena = conjecture->search->arena;
  SealedTerms tables[2] = {conjecture->sides[0]->world.tables, conjecture->sides[1]->world.tables};
  Terms pairs[2] = {{0}, {0}};
  for (int by_name = 1; shared && by_name >= 0; by_name--)
    EACH (i, tables[0])
      EACH (j, tables[1]) {
        Term ours = tables[0].items[i], theirs = tables[1].items[j];
        if (ours->sort == theirs->sort && same_name(ours, theirs) == by_name &&
            !term_mentions(ours, TUPLE_OF(conjecture->search->store, pairs[0])) &&
            terms_add(arena, &pairs[1], theirs))
          PUSH(arena, pairs[0], ours);
      }
  for (Side side = 0; side < 2; side++) {
    conjecture->tables[side] = TUPLE_OF(conjecture->search->store, pairs[side]);
    EACH (i, tables[side])
      if (!term_mentions(tables[side].items[i], conjecture->tables[side]))
        make_move(conjecture, (Retiming){MOVE_DEFER, tables[side].items[i], NULL});
  }
}

static void read_written(Conjecture *conjecture) {
  if (!conjecture->link->invariant) return;
  Reader reader = conjecture->link->reader;
  reader.sides = &(Sides){.worlds = {&conjecture->sides[0]->world, &conjecture->sides[1]->world}};
  Term written = read_condition(reader, conjecture->link->invariant);
  for (size_t i = 0; i < conjunct_count(written); i++)
    PUSH(conjecture->search->arena, conjecture->written, conjunct_at(written, i));
}

// Makes the plan's moves and pairs the set-ups. Gives the equations between them, or NULL.
static Term arrange(Conjecture *conjecture, Plan *plan) {
  Store *store = conjecture->search->store;
  read_written(conjecture);
  Term written = TUPLE_OF(store, conjecture->written);
  if (plan->unmade) {
    if (!make_move(conjecture, conjecture->moves.items[--conjecture->moves.count])) return NULL;
    for (Side side = 0; side < 2; side++) plan->machines[side] = conjecture->machines[side];
    plan->moves = conjecture->moves;
    plan->unmade = false;
  }
  place_tables(conjecture, plan->sweep < SWEEP_TABLES);
  if (plan->sweep == SWEEP_FIELDS) postpone_fields(conjecture);
  if (plan->sweep == SWEEP_ALL) defer_cells(conjecture, written, false);
  Terms equations = setup_candidates(conjecture->sides), paired = {0};
  if (plan->pairing > equations.count) return NULL;
  for (size_t i = plan->pairing; i < equations.count; i++)
    PUSH(&store->arena, conjecture->guesses, equations.items[i]);
  if (equations.count) conjecture_start(conjecture);
  EACH (i, conjecture->guesses) PUSH(&store->arena, paired, conjecture->guesses.items[i]);
  EACH (i, *conjecture->tables[0])
    PUSH(&store->arena, paired,
         term_pair(conjecture->tables[0]->args[i], conjecture->tables[1]->args[i]));
  if (plan->sweep != SWEEP_NOTHING && plan->sweep != SWEEP_ALL)
    defer_cells(conjecture, term_pair(TUPLE_OF(store, paired), written), plan->sweep == SWEEP_IDLE);
  return TUPLE_OF(store, paired);
}

// The same for two plans that come to the same, in whatever order.
static Term fingerprint(const Planner *planner, Term paired) {
  Store *store = planner->search->store;
  const Conjecture *conjecture = &planner->conjecture;
  Term moves = term_zero(store->integer);
  EACH (i, conjecture->moves) {
    Retiming move = conjecture->moves.items[i];
    Term mark = TUPLE(store, term_number(store->integer, move.kind), move.secret,
                      move.kind == MOVE_REPROGRAM ? move.key : store->no);
    moves = term_add(moves, term_number(store->integer, (long)(mark->hash >> 8)));
  }
  return TUPLE(store, moves, paired, term_number(store->integer, planner->plan.breadth),
               term_number(store->integer, planner->plan.eager),
               term_number(store->integer, planner->patience));
}

static void follow_plan(void *data) {
  Planner *planner = data;
  Conjecture *conjecture = &planner->conjecture;
  Arena *arena = planner->search->arena;
  Term paired = arrange(conjecture, &planner->plan);
  planner->fresh = paired && terms_add(arena, &planner->seen, fingerprint(planner, paired));
  if (!planner->fresh) return;
  Terms more = invariant_candidates(conjecture->sides, planner->plan.breadth);
  EACH (i, more) terms_add(arena, &conjecture->guesses, more.items[i]);
  EACH (i, conjecture->guesses) PUSH(arena, conjecture->offered, conjecture->guesses.items[i]);
  planner->proved = conjecture_settle(conjecture);
  if (!planner->proved) planner->suspects = suspect_moves(conjecture, paired);
}

static bool try_plan(Planner *planner, Plan plan) {
  Store *store = planner->search->store;
  planner->plan = plan;
  planner->suspects = (Retimings){0};
  planner->fresh = false;
  planner->conjecture =
      (Conjecture){planner->search,
                   planner->link,
                   planner->patience,
                   {plan.machines[0], plan.machines[1]},
                   {machine_view(plan.machines[0]), machine_view(plan.machines[1])},
                   .moves = plan.moves};
  if (store->work > planner->deadline) return false;
  uint64_t work = planner->deadline - store->work + GRACE_WORK;
  uint64_t most = planner->glancing ? GLANCE_WORK : PLAN_WORK, start = store->work;
  bool finished = store_try(store, work < most ? work : most, follow_plan, planner);
  if (planner->glancing && !finished && store->work - start >= most) {
    planner->cut_short = true;
    planner->deadline = 0;
  }
  if (planner->proved || !planner->explained) *planner->result = planner->conjecture;
  if (!finished && !planner->explained) {
    search_fail(planner->search, "%s", store->trouble);
    planner->result->simulation = NULL;
  }
  planner->explained = true;
  return planner->proved;
}

// Cheapest first, until `most` have been tried.
static bool explore(Planner *planner, Plans *queue, size_t most) {
  Arena *arena = planner->search->arena;
  while (queue->count && planner->tried.count < most) {
    size_t best = 0;
    EACH (i, *queue)
      if (queue->items[i].cost < queue->items[best].cost) best = i;
    Plan plan = queue->items[best];
    for (queue->count--; best < queue->count; best++) queue->items[best] = queue->items[best + 1];
    if (try_plan(planner, plan)) return true;
    if (planner->fresh) PUSH(arena, planner->tried, planner->plan);
    // A move that cannot be made does not count against those behind it.
    for (size_t i = 0; !planner->fresh && i < queue->count; i++)
      if (plan.unmade && queue->items[i].unmade &&
          queue->items[i].machines[0] == plan.machines[0] &&
          queue->items[i].machines[1] == plan.machines[1])
        queue->items[i].cost -= 2;
    EACH (i, planner->suspects) {
      Plan next = planner->plan;
      next.unmade = true;
      next.cost += 1 + 2 * i;
      next.moves.capacity = next.moves.count;
      PUSH(arena, next.moves, planner->suspects.items[i]);
      PUSH(arena, *queue, next);
    }
  }
  return false;
}

static bool has_tables(const MachineView *view) {
  EACH (i, view->world.games)
    EACH (j, view->world.games.items[i].game->fields)
      if (view->world.games.items[i].game->fields.items[j]->type->kind == TYPE_FUNCTION)
        return true;
  return false;
}

typedef struct {
  Search *search;
  const Link *link;
  Side side;
  const Machine *machine;
} Remaking;

static void remake(void *data) {
  Remaking *job = data;
  const MachineView *view = machine_view(job->machine);
  job->machine = link_machine(job->search, job->link, job->side,
                              (Watch){view->flag, .raises = view->raises}, true);
}

// With random functions as maps that fill, and with them drawn whole and idle state forgotten.
static void first_plans(Search *search, const Link *link, const Machine *const lazy[2],
                        Plan plans[2]) {
  bool tables = has_tables(machine_view(lazy[0])) || has_tables(machine_view(lazy[1]));
  plans[0] = (Plan){.machines = {lazy[0], lazy[1]}};
  plans[1] = (Plan){.eager = tables};
  for (Side side = 0; side < 2; side++) {
    // It stays as it is if `unless` reads a random function as a map.
    Remaking job = {search, link, side, lazy[side]};
    if (tables) store_try(search->store, UINT64_MAX, remake, &job);
    plans[1].machines[side] = without_scans(machine_forget(job.machine));
    if (link->invariant) plans[0].machines[side] = without_scans(lazy[side]);
  }
  // A written invariant may speak of what has been asked, and of fields that do not matter.
  plans[!!link->invariant].cost = tables || link->invariant ? 4 : PLANS;
}

// When suspicion leads nowhere: whole kinds of secrets are moved, and much more is guessed.
static bool try_sweeps(Planner *planner, const Plan first[2]) {
  static const struct {
    bool eager;
    Sweep sweep;
  } ways[] = {{false, SWEEP_UNPAIRED}, {false, SWEEP_FIELDS}, {false, SWEEP_NOTHING},
              {true, SWEEP_UNPAIRED},  {true, SWEEP_TABLES},  {false, SWEEP_ALL},
              {true, SWEEP_ALL}};
  enum { WAYS = sizeof ways / sizeof *ways };
  for (size_t k = 0; k < (size_t)WAYS * PAIRINGS; k++) {
    Plan plan = first[ways[k % WAYS].eager];
    plan.sweep = ways[k % WAYS].sweep;
    plan.pairing = k / WAYS;
    plan.breadth = plan.pairing ? BREADTH_NARROW : BREADTH_WIDE;
    if (try_plan(planner, plan)) return true;
  }
  return false;
}

bool find_invariant(Search *search, const Link *link, const Machine *const lazy[2],
                    Conjecture *result) {
  Plan first[2];
  first_plans(search, link, lazy, first);
  Plans queue = {0};
  for (size_t i = 0; i < 2; i++) PUSH(search->arena, queue, first[i]);
  uint64_t start = search->store->work;
  Planner planner = {search, link, PATIENCE_HASTY,
                     start + (link->again ? REPEATED_WORK : HASTY_WORK), .result = result};
  const Planner unstarted = planner;
  planner.glancing = !link->again && !link->hasty && signature_loops(search->signature).count;
  if (explore(&planner, &queue, HASTY_PLANS)) return true;
  // With loops, a wrong plan may fail slowly where a sweep is quick, so that has a turn before it
  // goes on.
  if (planner.cut_short) {
    planner.deadline = search->store->work + GLANCE_WORK;
    if (try_sweeps(&planner, first)) return true;
    planner = unstarted;
    planner.deadline = search->store->work + HASTY_WORK;
    queue = (Plans){0};
    for (size_t i = 0; i < 2; i++) PUSH(search->arena, queue, first[i]);
    if (explore(&planner, &queue, HASTY_PLANS)) return true;
  }
  planner.glancing = false;
  if (link->hasty) return false;
  // Each later stage has a share of the work, since failing slowly is what costs.
  planner.deadline = search->store->work + SWEEP_WORK;
  if (try_sweeps(&planner, first)) return true;
  planner.deadline = search->store->work + PLAN_WORK - GRACE_WORK;
  planner.patience = PATIENCE_FULL;
  for (size_t i = 0; i < planner.tried.count && i < PATIENT_PLANS; i++)
    if (try_plan(&planner, planner.tried.items[i])) return true;
  planner.deadline = start + LINK_WORK - (link->again ? HASTY_WORK : 0);
  planner.patience = PATIENCE_HASTY;
  return explore(&planner, &queue, PLANS);
}
