// Finding an invariant: suppose every candidate, drop those that a call may break, and repeat.
// Where that fails, the games are first made to draw their secrets at other times.
#include "prhl/search/couple.h"
#include "prhl/search/games.h"
#include "prhl/search/show.h"

#include <string.h>

enum { TRIAL_WORK = 30000000, PAIRINGS = 3 };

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
  const Layout *sides[2];
  Term tables[2];
  Term written;
  Terms candidates;
  const Trace **traces;
  Simulation *simulation;
  size_t stuck; // the procedure on which the needs were not met
  Terms deferred;
} Trial;

static void set_machine(Trial *trial, Side side, const Machine *machine) {
  trial->machines[side] = machine;
  trial->sides[side] = machine_layout(machine);
}

// Couples one procedure, and drops the candidates that it does not keep.
static bool check_procedure(Trial *trial, size_t index, bool *unmet) {
  Arena *arena = trial->search->arena;
  const Simulation *simulation = trial->simulation;
  Term excuse = simulation_excuse(simulation, index);
  Task task = {simulation_goal(simulation, index), .unmet = unmet, .patience = trial->patience};
  task.needs = term_or(excuse, term_and(simulation_agreement(simulation, index),
                                        simulation_after(simulation, index, trial->written)));
  for (Side side = 0; side < 2; side++)
    task.outcomes[side] = &trial->sides[side]->procedures.items[index].outcome;
  EACH (i, trial->candidates)
    PUSH(arena, task.wishes,
         term_or(excuse, simulation_after(simulation, index, trial->candidates.items[i])));
  trial->traces[index] = find_coupling(trial->search, task);
  trial->stuck = index;
  return trial->traces[index];
}

// One round over the first `count` procedures. `*stable` says that no candidate was dropped.
static bool check_round(Trial *trial, size_t count, bool *stable) {
  Search *search = trial->search;
  Term invariant = count == 1
                       ? trial->written
                       : term_and(trial->written, term_all(search->store, trial->candidates.count,
                                                           trial->candidates.items));
  trial->simulation = simulation_new(trial->machines, invariant, trial->tables);
  trial->traces = NEW_ARRAY(search->arena, const Trace *, count);
  bool *unmet = NEW_ARRAY(search->arena, bool, trial->candidates.count);
  for (size_t i = 0; i < count; i++)
    if (!check_procedure(trial, i, unmet)) return false;
  Terms kept = {0};
  EACH (i, trial->candidates)
    if (!unmet[i]) PUSH(search->arena, kept, trial->candidates.items[i]);
  *stable = kept.count == trial->candidates.count;
  trial->candidates = kept;
  return true;
}

static bool check_setup(Trial *trial) {
  bool stable = false;
  return check_round(trial, 1, &stable);
}

static bool settle(Trial *trial) {
  bool stable = false;
  if (!check_setup(trial)) return false;
  while (!stable)
    if (!check_round(trial, trial->sides[0]->procedures.count, &stable)) return false;
  EACH (i, trial->sides[0]->procedures)
    if (!goal_is_proved(simulation_goal(trial->simulation, i))) return false;
  return true;
}

static void defer(Trial *trial, Side side, Term secret) {
  const Machine *later = defer_secret(trial->machines[side], secret, false);
  if (!later) return;
  set_machine(trial, side, later);
  PUSH(trial->search->arena, trial->deferred, secret);
}

static void defer_cells(Trial *trial, Term paired) {
  for (Side side = 0; side < 2; side++) {
    const Layout *layout = trial->sides[side];
    Tape setup = layout->procedures.items[0].outcome.tape;
    EACH (i, setup) {
      Term cell = setup.items[i].value;
      bool used = false;
      for (size_t j = 1; j < layout->procedures.count; j++)
        used |= term_mentions(procedure_effects(&layout->procedures.items[j]), cell);
      if (used && !term_mentions(paired, cell)) defer(trial, side, cell);
    }
  }
}

static void place_tables(Trial *trial, bool shared) {
  Arena *arena = trial->search->arena;
  Terms tables[2] = {trial->sides[0]->world.tables, trial->sides[1]->world.tables},
        pairs[2] = {{0}, {0}};
  for (int by_name = 1; shared && by_name >= 0; by_name--)
    EACH (i, tables[0])
      EACH (j, tables[1]) {
        Term ours = tables[0].items[i], theirs = tables[1].items[j];
        if (ours->sort == theirs->sort && same_name(ours, theirs) == by_name &&
            !term_mentions(ours, TUPLE_OF(trial->search->store, pairs[0])) &&
            terms_add(arena, &pairs[1], theirs))
          PUSH(arena, pairs[0], ours);
      }
  for (Side side = 0; side < 2; side++) {
    trial->tables[side] = TUPLE_OF(trial->search->store, pairs[side]);
    EACH (i, tables[side])
      if (!term_mentions(tables[side].items[i], trial->tables[side]))
        defer(trial, side, tables[side].items[i]);
  }
}

static Term read_written(const Trial *trial) {
  if (!trial->link->invariant) return trial->search->store->yes;
  Run run = run_begin(trial->search->signature, trial->link->frame, trial->link->frame_size);
  run.sides = &(Sides){.worlds = {&trial->sides[0]->world, &trial->sides[1]->world}};
  return reify_condition(&run, trial->link->invariant);
}

// One way to time the draws and to pair the set-ups.
typedef struct {
  Trial trial;
  Timing timing;
  Range range;
  size_t pairing; // how many of the likeliest equations between the set-ups to pass over
  Terms *seen;    // what has been tried
  bool proved, fresh;
} Job;

static Term fingerprint(const Job *job) {
  const Trial *trial = &job->trial;
  Store *store = trial->search->store;
  return TUPLE(store, layout_lasting(trial->sides[0])->args[1]->count ? store->yes : store->no,
               TUPLE_OF(store, trial->deferred), trial->tables[0], trial->tables[1],
               term_number(store->integer, (long)trial->candidates.count),
               term_number(store->integer, job->timing.eager));
}

static void run_job(void *data) {
  Job *job = data;
  Trial *trial = &job->trial;
  Store *store = trial->search->store;
  trial->written = read_written(trial);
  for (Side side = 0; side < 2 && job->timing.eager; side++)
    set_machine(trial, side, machine_forget(trial->machines[side]));
  place_tables(trial, job->timing.shared);
  for (Side side = 0; side < 2 && job->timing.deferral == DEFER_FIELDS; side++)
    set_machine(trial, side, postpone_fields(trial->machines[side], &trial->deferred));
  if (job->timing.deferral == DEFER_ALL) defer_cells(trial, trial->written);
  trial->candidates = setup_candidates(trial->sides);
  if (job->pairing > trial->candidates.count) return;
  trial->candidates.items += job->pairing;
  trial->candidates.count -= job->pairing;
  trial->candidates.capacity = trial->candidates.count;
  if (trial->candidates.count && !check_setup(trial)) return;
  Term paired = term_all(store, trial->candidates.count, trial->candidates.items);
  if (job->timing.deferral == DEFER_UNPAIRED || job->timing.deferral == DEFER_FIELDS)
    defer_cells(trial, term_pair(paired, trial->written));
  Terms more = invariant_candidates(trial->sides, job->range);
  EACH (i, more) terms_add(&store->arena, &trial->candidates, more.items[i]);
  job->fresh = terms_add(&store->arena, job->seen, term_pair(paired, fingerprint(job)));
  job->proved = job->fresh && settle(trial);
}

static void note_trial(Trial *trial) {
  Search *search = trial->search;
  if (!search->explain) return;
  name_machine(search, "left.", trial->sides[0]);
  name_machine(search, "right.", trial->sides[1]);
  EACH (i, trial->deferred)
    NOTE(search, "%s is drawn at its first use", show(search, trial->deferred.items[i], NULL));
  EACH (i, *trial->tables[0])
    NOTE(search, "%s and %s are one random function", show(search, trial->tables[0]->args[i], NULL),
         show(search, trial->tables[1]->args[i], NULL));
  const Context *known = context_assume(trial->link->context, trial->written);
  const char *last = "";
  if (!term_is_true(trial->written))
    NOTE(search, "invariant: %s", show(search, trial->written, NULL));
  EACH (i, trial->candidates) {
    if (term_is_true(context_simplify(known, trial->candidates.items[i]))) continue;
    known = context_assume(known, trial->candidates.items[i]);
    const char *text = show(search, trial->candidates.items[i], NULL);
    // The keys and the values of two maps are equal apart, but read the same.
    if (strcmp(text, last) != 0) NOTE(search, "invariant: %s", text);
    last = text;
  }
  EACH (i, trial->sides[0]->procedures) {
    NOTE(search, i ? "oracle %s:" : "set-up:%s",
         i ? trial->sides[0]->procedures.items[i].oracle->name : "");
    search->depth++;
    note_trace(search, trial->traces[i]);
    search->depth--;
  }
}

static bool has_tables(const Layout *layout) {
  EACH (i, layout->world.instances)
    EACH (j, layout->world.instances.items[i].game->fields)
      if (layout->world.instances.items[i].game->fields.items[j]->type->kind == TYPE_FUNCTION)
        return true;
  return false;
}

static void explain_failure(Search *search, const Trial *trial) {
  const char *until =
      trial->link->flag ? arena_format(search->arena, " until %s is set", trial->link->flag) : "";
  if (!trial->stuck)
    search_fail(search, trial->link->invariant
                            ? "the invariant is not known to hold after the set-up"
                            : "one set-up may fail where the other does not");
  else
    search_fail(search,
                trial->link->invariant
                    ? "oracle %s is not known to give the same answers and keep the invariant%s"
                    : "no invariant was found under which oracle %s gives the same answers%s",
                trial->sides[0]->procedures.items[trial->stuck].oracle->name, until);
}

static bool find_invariant(Search *search, const Link *link, const Machine *const lazy[2],
                           Trial *result) {
  static const Timing timings[] = {{false, false, DEFER_UNPAIRED}, {false, false, DEFER_FIELDS},
                                   {false, false, DEFER_NOTHING},  {true, true, DEFER_UNPAIRED},
                                   {true, false, DEFER_UNPAIRED},  {false, false, DEFER_ALL},
                                   {true, false, DEFER_ALL}};
  enum { TIMINGS = sizeof timings / sizeof *timings };
  bool tables = has_tables(machine_layout(lazy[0])) || has_tables(machine_layout(lazy[1])),
       explained = false;
  const Machine *eager[2] = {NULL, NULL};
  Terms seen = {0};
  // Every way is tried in haste first, since most of them fail, and failing slowly is what costs.
  size_t ways = (size_t)2 * TIMINGS * PAIRINGS;
  for (size_t k = 0; k < (link->hasty ? 3 : ways + 6); k++) {
    size_t way = k % ways;
    Job job = {{search, link, .patience = k < ways ? PATIENCE_HASTY : PATIENCE_FULL},
               timings[way / 2 % TIMINGS],
               (Range)(way % 2),
               way / 2 / TIMINGS,
               .seen = &seen};
    if (k == ways) seen = (Terms){0};
    if (job.timing.shared && !tables) continue;
    for (Side side = 0; side < 2; side++) {
      if (job.timing.eager && !eager[side])
        eager[side] = tables ? machine_new(search->signature, link->context, link->games[side],
                                           machine_layout(lazy[side])->flag, true)
                             : lazy[side];
      set_machine(&job.trial, side, job.timing.eager ? eager[side] : lazy[side]);
    }
    bool finished = store_try(search->store, TRIAL_WORK, run_job, &job);
    *result = job.trial;
    if (finished && job.proved) return true;
    if (!explained && !finished) search_fail(search, "%s", search->store->trouble);
    if (!explained && finished) explain_failure(search, &job.trial);
    explained = true;
  }
  return false;
}

static bool has_flag(const Layout *layout) {
  EACH (i, layout->procedures)
    if (!term_is_false(layout->procedures.items[i].alarm)) return true;
  return false;
}

static const Distance *simulate(Search *search, const Link *link, const Machine *const machines[2],
                                const Risk *const risks[2]) {
  Trial trial;
  if (!find_invariant(search, link, machines, &trial)) return NULL;
  note_trial(&trial);
  return distance_simulate(trial.simulation, risks);
}

const Distance *find_simulation(Search *search, Link link) {
  const Distance *same =
      distance_trivial(search->signature, link.context, link.games[0], link.games[1]);
  if (term_is_zero(distance_gap(same)->slack) && !link.invariant) return same;
  const Machine *plain[2];
  for (Side side = 0; side < 2; side++)
    plain[side] = machine_new(search->signature, link.context, link.games[side], NULL, false);
  const char *reason = NULL;
  bool flagged = false;
  for (Side side = 2; link.flag && side-- > 0;) {
    const Machine *machines[] = {plain[0], plain[1]};
    const Risk *risks[] = {NULL, NULL};
    size_t lines = search->lines.count;
    machines[side] =
        machine_new(search->signature, link.context, link.games[side], link.flag, false);
    if (!has_flag(machine_layout(machines[side]))) continue;
    flagged = true;
    risks[side] = find_risk(search, machines[side], link.bound);
    const Distance *distance = risks[side] ? simulate(search, &link, machines, risks) : NULL;
    if (distance) return distance;
    search->lines.count = lines;
    reason = reason ? reason : search->reason;
  }
  search->reason = reason;
  return flagged ? NULL : simulate(search, &link, plain, (const Risk *[]){NULL, NULL});
}
