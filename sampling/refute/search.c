#include "sampling/refute/search.h"

#include "games/program.h"
#include "sampling/adversary/random.h"
#include "sampling/refute/bulk.h"
#include "sampling/run/print.h"
#include "sampling/run/sizes.h"

#include <limits.h>

enum {
  FIRST_PASS_WORK = 1 << 17,
  PASS_GROWTH = 8,
  LEAST_SHARE = 1500,
  LEAST_FUEL = 64,
  WORK_PER_FUEL = 4096,
  MAX_REPEATS = 24,    // instances in a row that were seen before, or that the axioms rule out
  MAX_REFUSALS = 3,    // inputs that are out of reach, before the rest are given up
  ENDLESS_INPUTS = 24, // among which an endless trial shares its work
  ORDERS = 6,          // of sets and maps, that each input is tried with
  MAX_KEPT_BYTES = 32 << 20,
};

// One choice of parameters.
typedef struct {
  const Value *size;
  Coverage coverage;
  bool settled;  // more work would try nothing further
  bool complete; // and that was everything
  bool starved;  // in this pass, its share was too small for one trial
} Stop;

typedef struct {
  Refuter search;
  Values constants;
  ValueStore memory; // of the walk through inputs
  Stop *stops;
  size_t stop_count;
  bool open;                  // something is left open, so that no search is a proof
  bool allowed, instantiated; // some situation satisfied `where`, and then the axioms
  bool required;              // and then `requires`
  bool concrete;  // only the axioms speak of what is abstract, so one instance is as good as any
  bool unordered; // some loop goes through a set or a map, and no axiom has fixed its order
  bool swept;     // somewhere, every input was tried
  bool doubtful;  // one of those could not be told
  const char *hindrance; // why the first trial that had no answer had none
  uint64_t least_share;  // of a size, an instance or an input
  unsigned deepest;      // the most calls of the best adversary, in the first instance of a size
} Tried;

static bool is_over(const Refuter *search) {
  return search->finding->kind == FINDING_REFUTED || search->finding->stopped ||
         search->finding->defect || search->finding->evidence;
}

static void note_halt(Tried *tally) {
  Refuter *search = &tally->search;
  Interpreter *interpreter = &search->enumerator.interpreter;
  if (interpreter->halt == HALT_STOPPED) search->finding->stopped = true;
  if (!tally->hindrance && interpreter->halt && interpreter->halt != HALT_OUT_OF_WORK)
    tally->hindrance = arena_format(search->arena, "%s", interpreter->reason);
}

static Bindings name_params(Refuter *search, const Value *size) {
  static const Type number = {.kind = TYPE_INT};
  Bindings params = {0};
  EACH (i, search->claim->uses.params)
    PUSH(search->arena, params,
         (Binding){search->claim->uses.params.items[i]->name,
                   value_string(search->arena, &search->enumerator.interpreter, &number, size[i])});
  return params;
}

static void describe(Refuter *search, const Stop *stop, Value *locals) {
  Interpreter *interpreter = &search->enumerator.interpreter;
  const Claim *claim = search->claim;
  meter_extend(&search->meter, 2 * search->meter.used + WITNESS_WORK);
  if (!instance_prepare_tables(&search->instance)) {
    // Only to note the points that it asks.
    Finding found = *search->finding;
    Situation *situation = search->situation;
    decide_condition(&search->enumerator, &claim->frame, claim->requires, locals);
    search->experiment.run(search, locals);
    *search->finding = found;
    search->situation = situation;
    meter_extend(&search->meter, WITNESS_WORK);
  }
  Situation *situation = search->situation;
  Bindings later = situation->inputs;
  *situation = (Situation){.params = name_params(search, stop->size)};
  if (interpreter->order)
    situation->order = interpreter->order == ORDER_DESCENDING ? "descending" : "shuffled";
  instance_describe(&search->instance, search->arena, situation);
  for (size_t i = 0; i < claim->frame.input_count; i++) {
    const Variable *input = claim->frame.variables.items[i];
    PUSH(search->arena, situation->inputs,
         (Binding){input->name, value_string(search->arena, interpreter, input->type, locals[i])});
  }
  EACH (i, later) PUSH(search->arena, situation->inputs, later.items[i]);
  search->finding->kind = FINDING_REFUTED;
  search->finding->by_random = search->at_random;
}

// What one visit of one instance came to.
typedef struct {
  uint64_t inputs;
  unsigned calls;
  bool any_calls, every_input, settled, partial;
  unsigned most_calls, list_lengths;
} Sweep;

static Answer try_in_order(Tried *tally, const Stop *stop, Value *locals, bool counts,
                           Sweep *sweep) {
  Refuter *search = &tally->search;
  const Claim *claim = search->claim;
  Answer answer = decide_condition(&search->enumerator, &claim->frame, claim->requires, locals);
  if (answer == ANSWER_UNKNOWN) tally->doubtful = true;
  if (answer != ANSWER_TRUE) return answer == ANSWER_FALSE ? ANSWER_TRUE : answer;
  tally->required = true;
  search->calls = 0;
  search->list_lengths = inputs_list_lengths(&claim->frame, locals);
  search->settled = true;
  search->any_calls = search->partial = false;
  answer = search->experiment.run(search, locals);
  if (answer == ANSWER_FALSE) describe(search, stop, locals);
  if (answer != ANSWER_TRUE) return answer;
  if (search->at_random && !search->calls) {
    sweep->every_input = false;
    return answer;
  }
  if (!search->instance.index && search->calls > tally->deepest) tally->deepest = search->calls;
  if (search->calls > sweep->most_calls) sweep->most_calls = search->calls;
  if (search->list_lengths > sweep->list_lengths) sweep->list_lengths = search->list_lengths;
  sweep->inputs += counts;
  if (search->calls < sweep->calls) sweep->calls = search->calls;
  sweep->any_calls = sweep->any_calls && search->any_calls;
  sweep->settled = sweep->settled && search->settled;
  sweep->partial = sweep->partial || search->partial;
  return answer;
}

// A claim must hold in every order of sets and maps. Only the first counts towards the coverage.
static Answer try_inputs(Tried *tally, const Stop *stop, Value *locals, bool counts, Sweep *sweep) {
  if (!tally->unordered) return try_in_order(tally, stop, locals, counts, sweep);
  Refuter *search = &tally->search;
  Interpreter *interpreter = &search->enumerator.interpreter;
  Answer first = ANSWER_TRUE;
  uint64_t ordered = interpreter->ordered;
  for (unsigned order = 0; order < ORDERS && first == ANSWER_TRUE && !is_over(search); order++) {
    if (order && interpreter->ordered == ordered) break;
    enumerator_forget(&search->enumerator);
    interpreter->order = order;
    uint64_t limit = meter_narrow(&search->meter, meter_left(&search->meter) /
                                                      (search->experiment.endless ? 2 : 1));
    Answer answer = try_in_order(tally, stop, locals, counts, order ? &(Sweep){0} : sweep);
    if (answer != ANSWER_FALSE) meter_restore(&search->meter, limit);
    if (!order || answer == ANSWER_FALSE || interpreter->halt == HALT_STOPPED)
      first = answer;
    else
      interpreter->halt = HALT_NONE;
  }
  enumerator_forget(&search->enumerator);
  interpreter->order = ORDER_ASCENDING;
  return first;
}

// Returns whether that was the end of the sweep.
static bool sweep_in_bulk(Tried *tally, const Stop *stop, const InputWalk *walk, Sweep *sweep) {
  Refuter *search = &tally->search;
  Value *locals = interpreter_locals(&search->enumerator.interpreter, search->experiment.frame);
  uint64_t count = 0;
  Answer answer = decide_in_bulk(&search->enumerator, search->claim, walk, locals, &count);
  // The counterexample counts only once the interpreter has run it too.
  if (answer == ANSWER_FALSE && try_inputs(tally, stop, locals, false, sweep) == ANSWER_TRUE)
    search->finding->defect = "the vector lanes and the interpreter disagree about an input";
  if (answer != ANSWER_TRUE) return is_over(search);
  *sweep = (Sweep){count, .every_input = true, .settled = true};
  tally->required = tally->required || count;
  tally->swept = true;
  return true;
}

static Sweep sweep_inputs(Tried *tally, const Stop *stop, uint64_t seed) {
  Refuter *search = &tally->search;
  Interpreter *interpreter = &search->enumerator.interpreter;
  const Claim *claim = search->claim;
  InputWalk walk = inputs_start(interpreter, &claim->frame, claim->requires, search->ints, seed);
  Sweep sweep = {0, UINT_MAX, .any_calls = true, .every_input = walk.whole, .settled = true};
  if (search->experiment.in_bulk && !tally->unordered && sweep_in_bulk(tally, stop, &walk, &sweep))
    return sweep;
  if (claim->requires) walk.memory = &tally->memory;
  uint64_t ways = walk.count && walk.count < ENDLESS_INPUTS ? walk.count : ENDLESS_INPUTS;
  uint64_t each = search->experiment.endless ? meter_left(&search->meter) / ways : UINT64_MAX;
  // Random adversaries share it between two inputs, which often are the two sides of a challenge.
  uint64_t least = tally->least_share / (search->at_random && ways > 1 ? 2 : 1);
  // One costly input must not keep the search from all the others.
  if (!search->experiment.endless && !walk.whole)
    each = meter_left(&search->meter) / (MAX_REFUSALS + 1);
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  for (size_t refusals = 0; !is_over(search);) {
    arena_rewind(&interpreter->store.arena, mark);
    if (interpreter->outside_bytes > MAX_KEPT_BYTES) enumerator_reset(&search->enumerator);
    Value *locals = interpreter_locals(interpreter, search->experiment.frame);
    interpreter->halt = HALT_NONE;
    bool given = inputs_next(&walk, locals);
    if (!given && !interpreter->halt) break;
    uint64_t satisfied = sweep.inputs;
    uint64_t limit = meter_narrow(&search->meter, each < least ? least : each);
    Answer answer = given ? try_inputs(tally, stop, locals, walk.listed || !walk.whole, &sweep)
                          : ANSWER_UNKNOWN;
    meter_restore(&search->meter, limit);
    if (sweep.inputs > satisfied) inputs_approve(&walk, locals);
    if (answer != ANSWER_UNKNOWN) continue;
    note_halt(tally);
    tally->doubtful = tally->doubtful || !given;
    sweep.every_input = false;
    if (interpreter->halt == HALT_OUT_OF_WORK) sweep.settled = false;
    if (!given || (interpreter->halt != HALT_UNDECIDED && ++refusals == MAX_REFUSALS)) break;
  }
  tally->swept = tally->swept || sweep.every_input;
  return sweep;
}

static Answer meet_conditions(Tried *tally, uint64_t index) {
  Refuter *search = &tally->search;
  Exprs conditions = search->claim->uses.conditions;
  instance_start(&search->instance, index, search->ints);
  // A condition may ask an abstract fun, whose points the axioms have to set first.
  uint64_t ordered = search->enumerator.interpreter.ordered;
  Answer answer = instance_satisfy(&search->instance);
  if (search->enumerator.interpreter.ordered != ordered) tally->unordered = false;
  if (answer != ANSWER_TRUE) tally->allowed = true;
  for (size_t i = 0; i < conditions.count && answer == ANSWER_TRUE; i++)
    answer = decide_condition(&search->enumerator, &(Frame){0}, conditions.items[i], NULL);
  if (answer == ANSWER_TRUE) tally->allowed = tally->instantiated = true;
  if (answer == ANSWER_UNKNOWN) {
    tally->doubtful = true;
    note_halt(tally);
  }
  return answer;
}

static void add_sweep(Coverage *coverage, const Sweep *sweep, bool abstract) {
  if (!sweep->inputs) return;
  bool first = !coverage->inputs;
  coverage->instances += abstract;
  coverage->inputs += sweep->inputs;
  coverage->every_input = sweep->every_input && (first || coverage->every_input);
  coverage->any_calls = sweep->any_calls && (first || coverage->any_calls);
  if (first || sweep->calls < coverage->calls) coverage->calls = sweep->calls;
  if (sweep->list_lengths > coverage->list_lengths) coverage->list_lengths = sweep->list_lengths;
  if (sweep->most_calls > coverage->tried_calls) coverage->tried_calls = sweep->most_calls;
}

static bool is_repeat(Refuter *search, Arena *arena, Map *seen) {
  uint64_t fingerprint = instance_fingerprint(&search->instance);
  if (!fingerprint) return false;
  void **entry = map_slot(arena, seen, &fingerprint, sizeof fingerprint);
  bool repeat = *entry != NULL;
  *entry = search;
  return repeat;
}

static void visit_instances(Tried *tally, Stop *stop, Coverage *coverage) {
  Refuter *search = &tally->search;
  Arena *store = &search->enumerator.interpreter.store.arena, arena = {0};
  Map seen = {0};
  uint64_t share = meter_left(&search->meter);
  size_t repeats = 0;
  bool settled = true;
  ArenaMark mark = arena_mark(store);
  for (uint64_t index = 0; repeats < MAX_REPEATS && !is_over(search); index++) {
    if (meter_left(&search->meter) < 100 || search->instance.obstacle) break;
    uint64_t limit =
        meter_narrow(&search->meter, share / (index ? 6 + index / 2 : 3) + tally->least_share);
    Answer answer = meet_conditions(tally, index);
    if (answer == ANSWER_TRUE && !is_repeat(search, &arena, &seen)) {
      if (tally->concrete) meter_restore(&search->meter, limit);
      Sweep sweep = sweep_inputs(tally, stop, index);
      add_sweep(coverage, &sweep, true);
      settled = settled && sweep.settled;
      repeats = sweep.inputs || sweep.every_input ? 0 : repeats + 1;
      if (tally->concrete) repeats = MAX_REPEATS;
    } else {
      // Sizes vary with the index, so an instance that failed says little about the next.
      repeats += answer == ANSWER_TRUE || index % 4 == 0;
      settled = settled && answer != ANSWER_UNKNOWN;
    }
    meter_restore(&search->meter, limit);
    arena_rewind(store, mark);
  }
  stop->settled = search->instance.obstacle || (settled && repeats >= MAX_REPEATS);
  arena_free(&arena);
}

// Random adversaries say nothing about every adversary, so they leave what the best one covered.
static void note_coverage(Stop *stop, Coverage coverage, bool at_random) {
  unsigned before = stop->coverage.tried_calls;
  // One instance may be so small that any number of calls is within reach.
  if (!at_random) coverage.tried_calls = coverage.calls;
  if (!at_random || !stop->coverage.inputs) {
    stop->coverage = coverage;
    if (at_random) stop->coverage.calls = 0;
  }
  stop->coverage.tried_calls = before > coverage.tried_calls ? before : coverage.tried_calls;
}

static void visit(Tried *tally, Stop *stop) {
  Refuter *search = &tally->search;
  Interpreter *interpreter = &search->enumerator.interpreter;
  const Uses *uses = &search->claim->uses;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  sizes_set(interpreter, uses, stop->size);
  Values constants = {0};
  EACH (i, uses->params) PUSH(&interpreter->store.arena, constants, stop->size[i]);
  EACH (i, tally->constants) PUSH(&interpreter->store.arena, constants, tally->constants.items[i]);
  search->ints = ints_around(&interpreter->store, constants);
  interpreter->store.work += 100;
  Coverage coverage = {0};
  if (uses_abstract(uses)) {
    visit_instances(tally, stop, &coverage);
  } else {
    Answer answer = meet_conditions(tally, 0);
    Sweep sweep = {.every_input = answer == ANSWER_FALSE, .settled = answer == ANSWER_FALSE};
    if (answer == ANSWER_TRUE) sweep = sweep_inputs(tally, stop, 0);
    add_sweep(&coverage, &sweep, false);
    stop->settled = sweep.settled;
    if (!search->at_random) stop->complete = sweep.every_input && !sweep.partial;
  }
  stop->starved = !coverage.inputs && !stop->settled;
  if (coverage.inputs) note_coverage(stop, coverage, search->at_random);
  arena_rewind(&interpreter->store.arena, mark);
}

// Whether it is at least as large as one that was out of reach.
static bool is_hopeless(const Tried *tally, const Stop *stop) {
  size_t starved = 0;
  for (const Stop *other = tally->stops; other < stop; other++) {
    bool below = other->starved;
    for (size_t i = 0; below && i < tally->search.claim->uses.params.count; i++)
      below = number_order(other->size[i], stop->size[i]) <= 0;
    starved += below;
  }
  // One may have been unlucky in its inputs.
  return starved >= 2;
}

static void make_pass(Tried *tally, uint64_t work) {
  Meter *meter = &tally->search.meter;
  uint64_t outer = meter_narrow(meter, work);
  size_t waiting = 0, visited = 0;
  for (size_t i = 0; i < tally->stop_count; i++) {
    tally->stops[i].starved = false;
    waiting += !tally->stops[i].settled;
  }
  for (size_t i = 0; i < tally->stop_count && !is_over(&tally->search); i++) {
    Stop *stop = &tally->stops[i];
    if (stop->settled) continue;
    size_t ways = 3 + visited / 2 < waiting ? 3 + visited / 2 : waiting;
    waiting--;
    if (visited && (meter_left(meter) < LEAST_SHARE || is_hopeless(tally, stop))) continue;
    uint64_t limit = meter_narrow(meter, meter_left(meter) / ways + tally->least_share);
    visit(tally, stop);
    meter_restore(meter, limit);
    visited += !stop->settled;
  }
  meter_restore(meter, outer);
}

// The less the best adversary has reached, the more work this gets, beyond the budget. A few deep
// trials show more than many that end before their third call.
static void try_random_adversaries(Tried *tally) {
  enum { MOST_WORK = 5 << 20 };
  Refuter *search = &tally->search;
  uint64_t budget = search->meter.budget.work;
  uint64_t work = tally->deepest >= RANDOM_LEAST_CALLS ? budget / 5
                  : tally->deepest                     ? budget
                                                       : 16 * budget;
  if (work > budget / 5 + MOST_WORK) work = budget / 5 + MOST_WORK;
  for (size_t i = 0; i < tally->stop_count; i++) {
    Stop *stop = &tally->stops[i];
    stop->settled = stop->complete || stop->coverage.calls >= RANDOM_MOST_CALLS;
  }
  search->at_random = true;
  tally->least_share = tally->deepest ? work / 4 : work / 4 * 3;
  meter_extend(&search->meter, work);
  make_pass(tally, work);
}

static const char *why_no_proof(const Tried *tally, Settings settings) {
  const Refuter *search = &tally->search;
  const Uses *uses = &search->claim->uses;
  if (search->instance.obstacle)
    return arena_format(search->arena, "%s", search->instance.obstacle);
  EACH (i, uses->params)
    if (!settings.values || !settings.values[uses->params.items[i]->index])
      return arena_format(search->arena, "the parameter `%s` is left open",
                          uses->params.items[i]->name);
  if (uses_abstract(uses))
    return arena_format(search->arena, "`%s` is abstract",
                        uses->abstract_routines.count ? uses->abstract_routines.items[0]->name
                                                      : uses->abstract_types.items[0]->name);
  if (tally->hindrance) return tally->hindrance;
  if (search->enumerator.interpreter.ordered)
    return "a loop goes through a set or a map, whose order is not known";
  for (size_t i = 0; i < search->claim->frame.input_count; i++) {
    const Variable *input = search->claim->frame.variables.items[i];
    if (!type_is_finite(input->type) && tally->stop_count && tally->stops[0].settled)
      return arena_format(search->arena, "`%s` has infinitely many values", input->name);
  }
  return search->experiment.endless ? "not every adversary was covered"
                                    : "the budget of work does not cover every input and tape";
}

static void conclude(Tried *tally, Settings settings) {
  Refuter *search = &tally->search;
  Finding *finding = search->finding;
  for (size_t i = 0; i < tally->stop_count; i++) {
    Coverage coverage = tally->stops[i].coverage;
    if (!coverage.inputs) continue;
    coverage.params = name_params(search, tally->stops[i].size);
    PUSH(search->arena, finding->coverage, coverage);
  }
  finding->work = search->meter.used;
  if (is_over(search)) return;
  bool covered = !tally->open && !search->enumerator.interpreter.ordered &&
                 (!tally->stop_count || tally->stops[0].complete);
  if (!tally->required && (covered || tally->swept || !tally->doubtful)) {
    finding->kind = FINDING_VACUOUS;
    finding->certain = covered;
    finding->note = !tally->allowed        ? "no parameters satisfy `where`"
                    : !tally->instantiated ? "no instance satisfies the axioms"
                                           : "no inputs satisfy `requires`";
  } else if (covered) {
    finding->kind = FINDING_COMPLETE;
  } else {
    finding->note = why_no_proof(tally, settings);
  }
}

static bool note_abstract(void *context, const Expr *expr) {
  bool *concrete = context;
  if (type_contains(expr->type, TYPE_ABSTRACT) ||
      (expr->kind == EXPR_CALL && expr->routine->abstract) ||
      (expr->counted && type_contains(expr->counted, TYPE_ABSTRACT)))
    *concrete = false;
  return *concrete;
}

static bool is_concrete(Refuter *search) {
  bool concrete = true;
  Tour tour = {.expr = note_abstract,
               .context = &concrete,
               .arena = &search->enumerator.interpreter.store.arena};
  visit_claim(&tour, search->claim);
  EACH (i, search->experiment.exprs) visit_expr(&tour, search->experiment.exprs.items[i]);
  return concrete;
}

static bool note_unordered(void *found, const Stmt *stmt) {
  if (stmt->kind == STMT_FOR_IN && !type_is_sequence(stmt->value->type)) *(bool *)found = true;
  return true;
}

static bool has_unordered_loop(Refuter *search) {
  bool found = false;
  Tour tour = {.stmt = note_unordered,
               .context = &found,
               .arena = &search->enumerator.interpreter.store.arena};
  visit_claim(&tour, search->claim);
  EACH (i, search->experiment.exprs) visit_expr(&tour, search->experiment.exprs.items[i]);
  return found;
}

static void plan(Tried *tally) {
  Refuter *search = &tally->search;
  Interpreter *interpreter = &search->enumerator.interpreter;
  const Uses *uses = &search->claim->uses;
  tally->open = uses_abstract(uses);
  tally->unordered = has_unordered_loop(search);
  tally->concrete = tally->open && is_concrete(search);
  EACH (i, uses->params)
    tally->open = tally->open || !interpreter->params[uses->params.items[i]->index];
  tally->constants = claim_constants(interpreter, search->claim, &search->experiment.exprs);
  ParamGrid sizes = sizes_to_try(interpreter, uses, tally->constants);
  tally->stop_count = sizes.count;
  tally->stops = NEW_ARRAY(&interpreter->store.arena, Stop, sizes.count);
  EACH (i, sizes) tally->stops[i].size = sizes.items[i];
}

const Finding *search_run(Arena *arena, const Program *program, Settings settings,
                          const Claim *claim, Experiment experiment, Budget budget) {
  Tried tally = {
      .search = {arena, claim, experiment, meter_start(budget), .finding = NEW(arena, Finding)},
      .least_share = LEAST_SHARE};
  Refuter *search = &tally.search;
  enumerator_init(&search->enumerator, program, settings, &search->meter);
  store_init(&tally.memory);
  plan(&tally);
  // Where there is more to try, a loop that never ends should cost little more than one that does.
  uint64_t fuel = search->meter.budget.work / WORK_PER_FUEL + LEAST_FUEL;
  if (fuel < INTERPRETER_FUEL && (tally.open || claim->frame.input_count))
    search->enumerator.interpreter.fuel = fuel;
  instance_init(&search->instance, &search->enumerator, &claim->uses);
  // Together the earlier passes take a seventh of the budget.
  uint64_t work = search->meter.budget.work;
  while (tally.open && work / PASS_GROWTH >= FIRST_PASS_WORK) work /= PASS_GROWTH;
  for (; work <= search->meter.budget.work && !is_over(search); work *= PASS_GROWTH) {
    make_pass(&tally, work);
    if (!work || work > search->meter.budget.work / PASS_GROWTH) break;
  }
  if (experiment.endless && !search->instance.obstacle) try_random_adversaries(&tally);
  conclude(&tally, settings);
  store_release(&tally.memory);
  instance_free(&search->instance);
  enumerator_free(&search->enumerator);
  return search->finding;
}

bool finding_is_counted(const Finding *finding) {
  EACH (i, finding->coverage)
    if (finding->coverage.items[i].calls || !finding->coverage.items[i].tried_calls) return true;
  return false;
}
