#include "sampling/real/trial.h"

#include "sampling/real/contrast.h"
#include "sampling/real/measure.h"
#include "sampling/refute/coupling.h"
#include "sampling/run/inputs.h"
#include "sampling/run/print.h"

#include <math.h>
#include <string.h>

enum { TRIES_AT_INPUTS = 2000, RUNS_PER_INPUT = 500, MOST_INPUTS = 16, SCRIPT_CALLS = 4 };

typedef struct {
  TrialRequest request;
  const Claim *claim;
  Trial *trial;
  Sampler sampler;
  Interpreter *interpreter;
  const CoupledRuns *coupling;
  uint64_t seed;
  Values ints;
  Value *inputs;
  double risk;        // for one choice of inputs
  uint64_t confirmed; // runs, at inputs where the claim is sure to hold
} Prober;

typedef struct {
  const Type *type;
  Value value;
} Chosen;

typedef VECTOR(Chosen) Choices;

// Often repeats an earlier value: equalities would never hold between independent ones.
static bool choose_inputs(Prober *prober, const Frame *frame, Choices *earlier, Value *values) {
  for (size_t i = 0; i < frame->input_count; i++) {
    const Type *type = frame->variables.items[i]->type;
    uint64_t pick = random_next(&prober->seed) % (2 * earlier->count + 1);
    bool repeat = pick < earlier->count && earlier->items[pick].type == type;
    values[i] = repeat ? earlier->items[pick].value
                       : input_random(prober->interpreter, type, prober->ints, &prober->seed);
    if (!values[i]) return sampler_give_up(&prober->sampler);
    PUSH(&prober->interpreter->store.arena, *earlier, (Chosen){type, values[i]});
  }
  return true;
}

static bool satisfy_requires(Prober *prober) {
  const Claim *claim = prober->claim;
  Arena *values = &prober->interpreter->store.arena;
  for (int tries = 0; tries < TRIES_AT_INPUTS; tries++) {
    ArenaMark mark = arena_mark(values);
    prober->inputs = runner_begin(prober->sampler.runner, &claim->frame, NULL);
    if (!choose_inputs(prober, &claim->frame, &(Choices){0}, prober->inputs)) return false;
    if (!claim->requires) return true;
    Value truth =
        runner_run(prober->sampler.runner, &claim->frame, claim->requires, prober->inputs);
    if (truth == VALUE_TRUE) return true;
    if (!truth && prober->interpreter->halt != HALT_FAILED)
      return sampler_give_up(&prober->sampler);
    arena_rewind(values, mark);
  }
  prober->trial->note = "no input that was drawn satisfies `requires`";
  return false;
}

static void conclude(Prober *prober, TrialKind kind) {
  Arena *arena = prober->sampler.arena;
  prober->trial->kind = kind;
  for (size_t i = 0; i < prober->claim->frame.input_count; i++) {
    const Variable *input = prober->claim->frame.variables.items[i];
    PUSH(arena, prober->trial->situation.inputs,
         (Binding){input->name,
                   value_string(arena, prober->interpreter, input->type, prober->inputs[i])});
  }
}

static void try_formula(Prober *prober) {
  Arena *arena = prober->sampler.arena;
  Interpreter *interpreter = prober->interpreter;
  Recording recording = {.inner = interpreter->tape};
  interpreter->tape = tape_recording(&recording);
  Value truth = runner_run(prober->sampler.runner, &prober->claim->frame, prober->claim->formula,
                           prober->inputs);
  interpreter->tape = recording.inner;
  if (truth == VALUE_TRUE || (!truth && interpreter->halt == HALT_UNDECIDED)) return;
  if (!truth && interpreter->halt != HALT_FAILED) {
    sampler_give_up(&prober->sampler);
    return;
  }
  Witness *witness = NEW(arena, Witness);
  *witness = (Witness){.kind = WITNESS_FALSE, .formula = prober->claim->formula};
  if (!truth) witness->failure = runner_ending(arena, prober->sampler.runner).reason;
  EACH (i, recording.cells) {
    const Drawn *cell = &recording.cells.items[i];
    PUSH(
        arena, witness->tape,
        (Binding){cell->draw.name, value_string(arena, interpreter, cell->draw.type, cell->value)});
  }
  conclude(prober, TRIAL_FALSE);
  witness->situation = prober->trial->situation;
  prober->trial->witness = witness;
}

static void try_coupling(Prober *prober) {
  Arena *arena = prober->sampler.arena;
  Value *locals = runner_begin(prober->sampler.runner, &prober->claim->frame, prober->inputs);
  const Fault *found = coupling_run(arena, prober->interpreter, prober->coupling, locals);
  if (!found) {
    if (prober->interpreter->halt) sampler_give_up(&prober->sampler);
    return;
  }
  conclude(prober, TRIAL_BAD_TAPE);
  Fault *fault = arena_copy(arena, found, 1, sizeof *found);
  fault->situation = prober->trial->situation;
  prober->trial->fault = fault;
}

static Measurer measurer_for(Prober *prober, uint64_t runs, double risk) {
  return (Measurer){.sampler = &prober->sampler,
                    .frame = &prober->claim->frame,
                    .inputs = prober->inputs,
                    .runs = runs,
                    .risk = risk};
}

static void try_probabilities(Prober *prober, uint64_t runs) {
  const Expr *formula = prober->claim->formula;
  Measurer measurer = measurer_for(prober, runs, prober->risk / (double)count_measures(formula));
  Interval truth = measure(&measurer, formula);
  if (truth.low == 1) prober->confirmed += runs;
  if (prober->sampler.ending.halt || truth.high == 1) return;
  prober->trial->note = "the frequencies of its events contradict it";
  conclude(prober, TRIAL_ALARM);
}

static Value count_calls(void *context, Interpreter *interpreter, const Expr *expr,
                         const Environment *scope) {
  (void)scope;
  if (expr->kind != EXPR_CALLS && expr->kind != EXPR_TOTAL)
    return interpreter_halt(interpreter, HALT_INVALID, "a run has no such value");
  const TwoSamples *samples = context;
  Value sum = VALUE_ZERO;
  EACH (i, samples->script) {
    const ScriptedCall *call = &samples->script.items[i];
    if (strcmp(call->oracle->name, expr->routine->name) != 0) continue;
    Value more =
        expr->summand ? interpreter_summand(interpreter, expr, call->arguments) : VALUE_ONE;
    if (!more) return NO_VALUE;
    sum = number_add(&interpreter->store, sum, more);
  }
  return sum;
}

static bool write_script(Prober *prober, TwoSamples *samples, Text *shown) {
  Routines oracles = prober->claim->sides[SIDE_LEFT]->type->game->oracles;
  Choices earlier = {0};
  for (int call = 0; oracles.count && call < SCRIPT_CALLS; call++) {
    const Routine *oracle = oracles.items[random_next(&prober->seed) % oracles.count];
    Value *arguments = interpreter_locals(prober->interpreter, &oracle->frame);
    if (!choose_inputs(prober, &oracle->frame, &earlier, arguments)) return false;
    PUSH(prober->sampler.arena, samples->script, (ScriptedCall){oracle, arguments});
    text_format(shown, "%s%s(", call ? ", " : "on the calls ", oracle->name);
    for (size_t i = 0; i < oracle->frame.input_count; i++) {
      text_add(shown, i ? ", " : "");
      value_print(shown, prober->interpreter, oracle->frame.variables.items[i]->type, arguments[i]);
    }
    text_add(shown, call + 1 < SCRIPT_CALLS ? ")" : "), ");
  }
  return true;
}

// The advantage that the claim allows the script. NAN if the bound would need sampling too.
static double allowed_gap(Prober *prober, TwoSamples *samples) {
  const Claim *claim = prober->claim;
  if (claim->kind != CLAIM_ADVANTAGE) return 0;
  if (count_measures(claim->formula)) return NAN;
  Observer observer = prober->interpreter->observer;
  prober->interpreter->observer = (Observer){count_calls, samples};
  Measurer measurer = measurer_for(prober, 1, prober->risk);
  double bound = measure(&measurer, claim->formula).high;
  prober->interpreter->observer = observer;
  return bound;
}

static void try_sides(Prober *prober, uint64_t runs) {
  TwoSamples samples = {
      .frame = &prober->claim->frame, .inputs = prober->inputs, .sides = prober->claim->sides};
  Text note = {.arena = prober->sampler.arena};
  if (prober->claim->kind != CLAIM_EQUIVALENT && !write_script(prober, &samples, &note)) return;
  double allowed = allowed_gap(prober, &samples);
  Disparity gap = contrast_sides(&prober->sampler, &samples, runs, prober->risk);
  if (prober->sampler.ending.halt || !(gap.least > allowed)) return;
  text_add(&note, gap.feature);
  prober->trial->note = text_string(&note);
  conclude(prober, TRIAL_ALARM);
}

static void try_inputs(Prober *prober) {
  Trial *trial = prober->trial;
  uint64_t runs = prober->request.runs, inputs = runs;
  if (trial->method == TRIAL_BY_STATISTICS) {
    bool varies = prober->claim->frame.input_count ||
                  (prober->claim->kind != CLAIM_HOLDS && prober->claim->kind != CLAIM_EQUIVALENT);
    inputs = varies && runs >= RUNS_PER_INPUT ? runs / RUNS_PER_INPUT : 1;
    if (inputs > MOST_INPUTS) inputs = MOST_INPUTS;
    prober->risk =
        (prober->request.confirm ? FALSE_CONFIRMATION_RATE : FALSE_ALARM_RATE) / (double)inputs;
  }
  for (uint64_t i = 0; i < inputs && trial->kind == TRIAL_AGREED; i++) {
    ArenaMark mark = arena_mark(&prober->interpreter->store.arena);
    uint64_t share = runs / inputs + (i < runs % inputs);
    if (!satisfy_requires(prober)) return;
    if (trial->method == TRIAL_BY_RUNS)
      try_formula(prober);
    else if (trial->method == TRIAL_BY_COUPLING)
      try_coupling(prober);
    else
      (prober->claim->kind == CLAIM_HOLDS ? try_probabilities : try_sides)(prober, share);
    if (prober->sampler.ending.halt) return;
    trial->runs += share;
    arena_rewind(&prober->interpreter->store.arena, mark);
  }
}

static bool holds_a_mean(const Expr *expr) {
  bool found = expr->kind == EXPR_MEAN;
  for (size_t i = 0; !found && i < expr->operands.count; i++)
    found = holds_a_mean(expr->operands.items[i]);
  return found;
}

// Sets the method. Returns NULL, or why there is none.
static const char *choose_method(Prober *prober) {
  const Claim *claim = prober->claim;
  if (prober->request.coupling)
    prober->coupling =
        coupling_new(prober->sampler.arena, claim, prober->request.coupling, prober->request.cells);
  bool plain = claim->kind == CLAIM_HOLDS && !count_measures(claim->formula);
  prober->trial->method = plain              ? TRIAL_BY_RUNS
                          : prober->coupling ? TRIAL_BY_COUPLING
                                             : TRIAL_BY_STATISTICS;
  if (prober->trial->method != TRIAL_BY_STATISTICS) return NULL;
  if (claim->kind == CLAIM_WIN) return "calls at random say nothing about the chance to win";
  if (claim->partial) return "`when both return` can be sampled only along a coupling";
  if (claim->kind == CLAIM_EQUIVALENT && claim->formula)
    return "`ensures` can be sampled only along a coupling";
  if (claim->kind == CLAIM_HOLDS && holds_a_mean(claim->formula))
    return "a Mean can be sampled only along a coupling, as a rare weight may be of any size";
  if (claim->kind == CLAIM_ADVANTAGE && count_measures(claim->formula))
    return "its bound is itself a probability";
  return NULL;
}

static void start(Prober *prober, Arena *arena, const Realization *realization) {
  prober->sampler =
      (Sampler){.arena = arena, .runner = runner_new(arena, realization, prober->request.stop)};
  prober->interpreter = &prober->sampler.runner->interpreter;
  prober->sampler.lane = (uint64_t)prober->claim->index << 42;
  sampler_skip(&prober->sampler);
  prober->sampler.runner->source.fill(prober->sampler.runner->stream, &prober->seed, 1);
  Values constants = {0};
  EACH (i, prober->claim->uses.params) {
    const Param *param = prober->claim->uses.params.items[i];
    Text value = {.arena = arena};
    text_integer(&value, realization->params[param->index]);
    PUSH(arena, prober->trial->situation.params, (Binding){param->name, text_string(&value)});
    PUSH(arena, constants,
         number_from_mpz(&prober->interpreter->store, realization->params[param->index]));
  }
  prober->ints = ints_around(&prober->interpreter->store, constants);
}

const Trial *trial_claim(Arena *arena, const Realization *realization, TrialRequest request) {
  Trial *trial = NEW(arena, Trial);
  Prober prober = {.request = request, .claim = request.claim, .trial = trial};
  start(&prober, arena, realization);
  trial->note = choose_method(&prober);
  if (trial->note) return trial;
  trial->kind = TRIAL_AGREED;
  try_inputs(&prober);

  Ending ending = prober.sampler.ending;
  const Realization *on_exponents = realization_with_log(arena, realization, ending.halt);
  if (on_exponents) return trial_claim(arena, on_exponents, request);
  if (ending.halt) trial->note = ending.reason;
  if (trial->kind == TRIAL_AGREED && !trial->runs) trial->kind = TRIAL_SKIPPED;
  trial->confirmed = request.confirm && !trial->note && prober.confirmed == request.runs;
  trial->stopped = ending.halt == HALT_STOPPED;
  return trial;
}
