// Finding an invariant: suppose every candidate, drop those that a call may break, and repeat.
// Where that fails, the games are first made to draw their secrets at other times.
#include "prhl/search/couplings/couple.h"
#include "prhl/search/games/games.h"
#include "prhl/search/words/show.h"

#include <string.h>

enum { CONJECTURE_WORK = 30000000, PAIRINGS = 3 };

typedef enum {
  DEFER_UNPAIRED, // cells of a set-up that the other has no partner for
  DEFER_NOTHING,
  DEFER_ALL,
  DEFER_FIELDS, // those that are unpaired, and every field that is filled with a fresh cell
} Deferral;

typedef struct {
  bool eager;  // random functions are drawn whole
  bool shared; // and then paired, not deferred
  Deferral deferral;
} Timing;

typedef struct {
  Search *search;
  const Link *link;
  Patience patience;
  const Machine *machines[2];
  const MachineView *sides[2];
  Term tables[2];
  Term written;
  Terms candidates;
  const Trace **traces;
  Simulation *simulation;
  size_t stuck; // the procedure on which the needs were not met
  Terms deferred;
} Conjecture;

static void set_machine(Conjecture *conjecture, Side side, const Machine *machine) {
  conjecture->machines[side] = machine;
  conjecture->sides[side] = machine_view(machine);
}

// Couples one procedure, and drops the candidates that it does not keep.
static bool check_procedure(Conjecture *conjecture, size_t index, bool *unmet) {
  Arena *arena = conjecture->search->arena;
  const Simulation *simulation = conjecture->simulation;
  Term flagged = simulation_flagged(simulation, index);
  CouplingTask task = {simulation_goal(simulation, index), .unmet = unmet,
                       .patience = conjecture->patience};
  Term kept = simulation_after(simulation, index, conjecture->written);
  if (index && kept == term_implies(conjecture->sides[0]->procedures.items[index].outcome.ok,
                                    conjecture->written))
    kept = term_store(kept)->yes;
  task.required = term_or(flagged, term_and(simulation_agreement(simulation, index), kept));
  for (Side side = 0; side < 2; side++)
    task.outcomes[side] = &conjecture->sides[side]->procedures.items[index].outcome;
  Term ok = task.outcomes[0]->ok;
  EACH (i, conjecture->candidates) {
    Term candidate = conjecture->candidates.items[i],
         after = simulation_after(simulation, index, candidate);
    bool untouched = index && after == term_implies(ok, candidate);
    PUSH(arena, task.optional, untouched ? term_store(ok)->yes : term_or(flagged, after));
  }
  conjecture->traces[index] = find_coupling(conjecture->search, task);
  conjecture->stuck = index;
  return conjecture->traces[index];
}

// One round over the first `count` procedures. `*stable` says that no candidate was dropped.
static bool check_round(Conjecture *conjecture, size_t count, bool *stable) {
  Search *search = conjecture->search;
  Term invariant =
      count == 1 ? conjecture->written
                 : term_pair(conjecture->written, TUPLE_OF(search->store, conjecture->candidates));
  conjecture->simulation = simulation_new(conjecture->machines, invariant, conjecture->tables);
  conjecture->traces = NEW_ARRAY(search->arena, const Trace *, count);
  bool *unmet = NEW_ARRAY(search->arena, bool, conjecture->candidates.count);
  for (size_t i = 0; i < count; i++)
    if (!check_procedure(conjecture, i, unmet)) return false;
  Terms kept = {0};
  EACH (i, conjecture->candidates)
    if (!unmet[i]) PUSH(search->arena, kept, conjecture->candidates.items[i]);
  *stable = kept.count == conjecture->candidates.count;
  conjecture->candidates = kept;
  return true;
}

static bool check_setup(Conjecture *conjecture) {
  bool stable = false;
  return check_round(conjecture, 1, &stable);
}

static bool settle(Conjecture *conjecture) {
  bool stable = false;
  if (!check_setup(conjecture)) return false;
  while (!stable)
    if (!check_round(conjecture, conjecture->sides[0]->procedures.count, &stable)) return false;
  EACH (i, conjecture->sides[0]->procedures)
    if (!goal_is_proved(simulation_goal(conjecture->simulation, i))) return false;
  return true;
}

static void defer(Conjecture *conjecture, Side side, Term secret) {
  const Machine *later = defer_secret(conjecture->machines[side], secret);
  if (!later) return;
  set_machine(conjecture, side, later);
  PUSH(conjecture->search->arena, conjecture->deferred, secret);
}

static void defer_cells(Conjecture *conjecture, Term paired) {
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = conjecture->sides[side];
    Tape setup = view->procedures.items[0].outcome.tape;
    EACH (i, setup) {
      Term cell = setup.items[i].value;
      bool used = false;
      for (size_t j = 1; j < view->procedures.count; j++)
        used |= term_mentions(procedure_effects(&view->procedures.items[j]), cell);
      if (used && !term_mentions(paired, cell)) defer(conjecture, side, cell);
    }
  }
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
        defer(conjecture, side, tables[side].items[i]);
  }
}

static Term read_written(const Conjecture *conjecture) {
  if (!conjecture->link->invariant) return conjecture->search->store->yes;
  Reader reader = conjecture->link->reader;
  reader.sides = &(Sides){.worlds = {&conjecture->sides[0]->world, &conjecture->sides[1]->world}};
  return read_condition(reader, conjecture->link->invariant);
}

// One way to time the draws and to pair the set-ups.
typedef struct {
  Conjecture conjecture;
  Timing timing;
  Breadth range;
  size_t pairing; // how many of the likeliest equations between the set-ups to pass over
  Terms *seen;    // what has been tried
  bool proved, fresh;
} Arrangement;

static Term fingerprint(const Arrangement *arrangement) {
  const Conjecture *conjecture = &arrangement->conjecture;
  Store *store = conjecture->search->store;
  return TUPLE(store,
               machine_lasting(conjecture->sides[0])->args[1]->count ? store->yes : store->no,
               TUPLE_OF(store, conjecture->deferred), conjecture->tables[0], conjecture->tables[1],
               term_number(store->integer, (long)conjecture->candidates.count),
               term_number(store->integer, arrangement->timing.eager));
}

static void try_arrangement(void *data) {
  Arrangement *arrangement = data;
  Conjecture *conjecture = &arrangement->conjecture;
  Store *store = conjecture->search->store;
  conjecture->written = read_written(conjecture);
  for (Side side = 0; side < 2 && arrangement->timing.eager; side++)
    set_machine(conjecture, side, machine_forget(conjecture->machines[side]));
  place_tables(conjecture, arrangement->timing.shared);
  for (Side side = 0; side < 2 && arrangement->timing.deferral == DEFER_FIELDS; side++)
    set_machine(conjecture, side,
                postpone_fields(conjecture->machines[side], &conjecture->deferred));
  if (arrangement->timing.deferral == DEFER_ALL) defer_cells(conjecture, conjecture->written);
  conjecture->candidates = setup_candidates(conjecture->sides);
  if (arrangement->pairing > conjecture->candidates.count) return;
  conjecture->candidates.items += arrangement->pairing;
  conjecture->candidates.count -= arrangement->pairing;
  conjecture->candidates.capacity = conjecture->candidates.count;
  if (conjecture->candidates.count && !check_setup(conjecture)) return;
  Term paired = term_all(store, conjecture->candidates.count, conjecture->candidates.items);
  if (arrangement->timing.deferral == DEFER_UNPAIRED ||
      arrangement->timing.deferral == DEFER_FIELDS)
    defer_cells(conjecture, term_pair(paired, conjecture->written));
  Terms more = invariant_candidates(conjecture->sides, arrangement->range);
  EACH (i, more) terms_add(&store->arena, &conjecture->candidates, more.items[i]);
  arrangement->fresh =
      terms_add(&store->arena, arrangement->seen, term_pair(paired, fingerprint(arrangement)));
  arrangement->proved = arrangement->fresh && settle(conjecture);
}

static void note_conjecture(Conjecture *conjecture) {
  Search *search = conjecture->search;
  if (!search->explain) return;
  name_machine(search, "left.", conjecture->sides[0]);
  name_machine(search, "right.", conjecture->sides[1]);
  EACH (i, conjecture->deferred)
    NOTE(search, "%s is drawn at its first use", show(search, conjecture->deferred.items[i], NULL));
  EACH (i, *conjecture->tables[0])
    NOTE(search, "%s and %s are one random function",
         show(search, conjecture->tables[0]->args[i], NULL),
         show(search, conjecture->tables[1]->args[i], NULL));
  const Context *known = context_assume(conjecture->link->context, conjecture->written);
  const char *last = "";
  if (!term_is_true(conjecture->written))
    NOTE(search, "invariant: %s", show(search, conjecture->written, NULL));
  EACH (i, conjecture->candidates) {
    if (term_is_true(context_simplify(known, conjecture->candidates.items[i]))) continue;
    known = context_assume(known, conjecture->candidates.items[i]);
    const char *text = show(search, conjecture->candidates.items[i], NULL);
    // The keys and the values of two maps are equal apart, but read the same.
    if (strcmp(text, last) != 0) NOTE(search, "invariant: %s", text);
    last = text;
  }
  EACH (i, conjecture->sides[0]->procedures) {
    NOTE(search, i ? "oracle %s:" : "set-up:%s",
         i ? conjecture->sides[0]->procedures.items[i].oracle->name : "");
    search->depth++;
    note_trace(search, conjecture->traces[i]);
    search->depth--;
  }
}

static bool has_tables(const MachineView *view) {
  EACH (i, view->world.games)
    EACH (j, view->world.games.items[i].game->fields)
      if (view->world.games.items[i].game->fields.items[j]->type->kind == TYPE_FUNCTION)
        return true;
  return false;
}

static void explain_failure(Search *search, const Conjecture *conjecture) {
  const char *until = conjecture->link->flag
                          ? arena_format(search->arena, " until %s is set", conjecture->link->flag)
                          : "";
  if (conjecture->link->targets[0].flag)
    until = arena_format(search->arena, "%s, and to win no later in the second game", until);
  if (!conjecture->stuck && conjecture->link->targets[0].flag && !conjecture->link->invariant)
    search_fail(search, "the second set-up may fail or lose where the first does not");
  else if (!conjecture->stuck)
    search_fail(search, conjecture->link->invariant
                            ? "the invariant is not known to hold after the set-up"
                            : "one set-up may fail where the other does not");
  else
    search_fail(search,
                conjecture->link->invariant
                    ? "oracle %s is not known to give the same answers and keep the invariant%s"
                    : "no invariant was found under which oracle %s gives the same answers%s",
                conjecture->sides[0]->procedures.items[conjecture->stuck].oracle->name, until);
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

// The lazy one, if `unless` reads a random function as a map.
static const Machine *eager_machine(Search *search, const Link *link, Side side,
                                    const Machine *lazy) {
  Remaking job = {search, link, side, lazy};
  store_try(search->store, UINT64_MAX, remake, &job);
  return job.machine;
}

static bool find_invariant(Search *search, const Link *link, const Machine *const lazy[2],
                           Conjecture *result) {
  static const Timing timings[] = {{false, false, DEFER_UNPAIRED}, {false, false, DEFER_FIELDS},
                                   {false, false, DEFER_NOTHING},  {true, true, DEFER_UNPAIRED},
                                   {true, false, DEFER_UNPAIRED},  {false, false, DEFER_ALL},
                                   {true, false, DEFER_ALL}};
  enum { TIMINGS = sizeof timings / sizeof *timings };
  bool tables = has_tables(machine_view(lazy[0])) || has_tables(machine_view(lazy[1])),
       explained = false;
  const Machine *eager[2] = {NULL, NULL};
  Terms seen = {0};
  // Every way is tried in haste first, since most of them fail, and failing slowly is what costs.
  size_t ways = (size_t)2 * TIMINGS * PAIRINGS;
  for (size_t k = 0; k < (link->hasty ? 3 : ways + 6); k++) {
    size_t way = k % ways;
    Arrangement arrangement = {
        {search, link, .patience = k < ways ? PATIENCE_HASTY : PATIENCE_FULL},
        timings[way / 2 % TIMINGS],
        (Breadth)(way % 2),
        way / 2 / TIMINGS,
        .seen = &seen};
    if (k == ways) seen = (Terms){0};
    if (arrangement.timing.shared && !tables) continue;
    for (Side side = 0; side < 2; side++) {
      if (arrangement.timing.eager && !eager[side])
        eager[side] = tables ? eager_machine(search, link, side, lazy[side]) : lazy[side];
      set_machine(&arrangement.conjecture, side,
                  arrangement.timing.eager ? eager[side] : lazy[side]);
    }
    bool finished = store_try(search->store, CONJECTURE_WORK, try_arrangement, &arrangement);
    *result = arrangement.conjecture;
    if (finished && arrangement.proved) return true;
    if (!explained && !finished) search_fail(search, "%s", search->store->trouble);
    if (!explained && finished) explain_failure(search, &arrangement.conjecture);
    explained = true;
  }
  return false;
}

static bool has_flag(const MachineView *view) {
  EACH (i, view->procedures)
    if (!term_is_false(view->procedures.items[i].sets_flag)) return true;
  return false;
}

static const Distance *simulate(Search *search, const Link *link, const Machine *const machines[2],
                                const Risk *const risks[2]) {
  Conjecture conjecture;
  if (!find_invariant(search, link, machines, &conjecture)) return NULL;
  note_conjecture(&conjecture);
  for (Side side = 0; side < 2; side++)
    if (conjecture.sides[side]->raises.flag)
      return distance_simulate_until(conjecture.simulation, side, link->rare[side]);
  return distance_simulate(conjecture.simulation, risks);
}

const Distance *find_simulation(Search *search, Link link) {
  const Distance *same =
      distance_trivial(search->signature, link.context, link.games[0], link.games[1]);
  if (term_is_zero(distance_view(same)->slack) && !link.invariant && !link.cases &&
      targets_equal(link.targets[0], link.targets[1]))
    return link.targets[0].flag ? distance_keeping(same, link.targets[0].flag) : same;
  const Machine *plain[2];
  for (Side side = 0; side < 2; side++)
    plain[side] = link_machine(search, &link, side, (Watch){0}, false);
  const char *reason = NULL;
  bool flagged = false;
  for (Side side = 2; link.flag && side-- > 0;) {
    const Machine *machines[] = {plain[0], plain[1]};
    const Risk *risks[] = {NULL, NULL};
    size_t lines = search->lines.count;
    const Distance *rare = link.rare[side];
    if (!rare && link.rare[!side]) continue;
    Watch watch = {link.flag, .raises = rare ? distance_view(rare)->targets[0] : (Target){0}};
    machines[side] = link_machine(search, &link, side, watch, false);
    if (!has_flag(machine_view(machines[side]))) continue;
    flagged = true;
    if (!rare)
      risks[side] = find_risk(search,
                              link.targets[0].flag ? machine_watch(search->signature, link.context,
                                                                   link.games[side], watch, false)
                                                   : machines[side],
                              link.bound);
    const Distance *distance =
        rare || risks[side] ? simulate(search, &link, machines, risks) : NULL;
    if (distance) return distance;
    search->lines.count = lines;
    reason = reason ? reason : search->reason;
  }
  search->reason = reason;
  return flagged ? NULL : simulate(search, &link, plain, (const Risk *[]){NULL, NULL});
}
