// Goes through the transcripts of two games by length, with the states that each may be in.
#include "sampling/refute/states.h"

#include "sampling/adversary/contest.h"
#include "sampling/adversary/prize.h"
#include "sampling/refute/games.h"
#include "sampling/run/print.h"

#include <string.h>

enum {
  MOST_CALLS = 3,
  MOST_MOVES = 64,
  MOST_TRANSCRIPTS = 4096,
  MOST_STATES = 64,
  MOST_HYBRIDS = 8
};

typedef struct {
  Value world;
  size_t self;
  Ratio mass; // of this state and the transcript
} Reached;

typedef VECTOR(Reached) Spread;

typedef struct Transcript {
  const struct Transcript *before; // NULL after the set-ups
  size_t move, calls;
  Value answer;
  Spread spreads[2];
} Transcript;

typedef struct {
  const HopQuery *hop;
  Exprs conjuncts;
  const char *flag;
  Experiment attack; // on the hop, as if it were perfect
} Hints;

typedef struct {
  Refuter *search;
  const Hints *hints;
  Interpreter *interpreter;
  Value *locals;
  Contest contest;
  Arena arena;
  VECTOR(Transcript *) transcripts;
  Reached pair[2];    // that the invariant is read in
  Spread met[2];      // the first states, after any transcript
  bool has_flag[2];   // the game has the field
  bool flagged;       // some state has had it set
  bool differs;       // some transcript is more likely in one game
  Misfit *misfits[2]; // by the side whose flag would be the one that counts
} Tracer;

static const Game *game_at(Value world, size_t self) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): kept among the fields as a number
  return (const Game *)(uintptr_t)small_of(list_at(world, self));
}

static Value observe(void *context, Interpreter *interpreter, const Expr *expr,
                     const Environment *scope) {
  (void)scope;
  if (expr->kind == EXPR_CALLS) return value_small(MOST_CALLS);
  if (expr->kind != EXPR_STATE)
    return interpreter_halt(interpreter, HALT_INVALID, "this has no value between two calls");
  Reached state = ((const Tracer *)context)->pair[expr->side];
  Value value = value_small((int64_t)state.self);
  EACH (i, expr->path)
    value = list_at(state.world, (size_t)small_of(value) + 1 + expr->path.items[i]->slot);
  return value;
}

static Value evaluate(Tracer *tracer, const Expr *expr) {
  return enumerator_evaluate(&tracer->search->enumerator, tracer->search->experiment.frame, expr,
                             tracer->locals);
}

static bool is_flagged(Tracer *tracer, Side side, Reached state) {
  bool set = false;
  for (size_t self = 0; tracer->hints->flag && self < list_count(state.world);) {
    const Game *game = game_at(state.world, self);
    EACH (i, game->fields) {
      const Variable *field = game->fields.items[i];
      if (field->type->kind != TYPE_BOOL || strcmp(field->name, tracer->hints->flag) != 0) continue;
      tracer->has_flag[side] = true;
      set |= list_at(state.world, self + 1 + i) == VALUE_TRUE;
    }
    self += 1 + game->fields.count;
  }
  tracer->flagged |= set;
  return set;
}

// How many conjuncts hold before the first that does not. One that cannot be decided holds, and
// clears `*sure`.
static size_t holding(Tracer *tracer, bool *sure) {
  Interpreter *interpreter = tracer->interpreter;
  EACH (i, tracer->hints->conjuncts) {
    ArenaMark mark = arena_mark(&interpreter->store.arena);
    Value value = evaluate(tracer, tracer->hints->conjuncts.items[i]);
    arena_rewind(&interpreter->store.arena, mark);
    Halt halt = interpreter->halt;
    if (halt == HALT_FAILED || halt == HALT_INVALID) interpreter->halt = HALT_NONE;
    if (halt == HALT_FAILED || value == VALUE_FALSE) return i;
    *sure &= !halt;
    if (!interpreter_spend(interpreter, 4)) break;
  }
  return tracer->hints->conjuncts.count;
}

static void list_fields(Tracer *tracer, Value world, size_t self, const char *prefix,
                        Bindings *fields) {
  Arena *arena = tracer->search->arena;
  const Game *game = game_at(world, self);
  EACH (i, game->fields) {
    const Variable *field = game->fields.items[i];
    Value value = list_at(world, self + 1 + i);
    const char *name = arena_format(arena, "%s%s", prefix, field->name);
    if (field->type->kind == TYPE_GAME)
      list_fields(tracer, world, (size_t)small_of(value), arena_format(arena, "%s.", name), fields);
    else if (i >= game->argument_count)
      PUSH(arena, *fields,
           (Binding){name, value_string(arena, tracer->interpreter, field->type, value)});
  }
}

static const char *answer_string(Tracer *tracer, size_t move, Value answer) {
  const Routine *oracle = tracer->contest.oracles.items[tracer->contest.moves.items[move].oracle];
  return value_string(tracer->search->arena, tracer->interpreter, oracle->result, answer);
}

static const char *call_string(Tracer *tracer, size_t move) {
  const Move *own = &tracer->contest.moves.items[move];
  const Routine *oracle = tracer->contest.oracles.items[own->oracle];
  Text text = {.arena = tracer->search->arena};
  text_format(&text, "%s(", oracle->name);
  for (size_t i = 0; i < oracle->frame.input_count; i++) {
    text_add(&text, i ? ", " : "");
    value_print(&text, tracer->interpreter, oracle->frame.variables.items[i]->type,
                own->arguments[i]);
  }
  text_add(&text, ")");
  return text_string(&text);
}

static void list_calls(Tracer *tracer, const Transcript *transcript, Bindings *calls) {
  if (!transcript || !transcript->before) return;
  list_calls(tracer, transcript->before, calls);
  PUSH(tracer->search->arena, *calls,
       (Binding){call_string(tracer, transcript->move),
                 answer_string(tracer, transcript->move, transcript->answer)});
}

static Misfit *misfit_new(Tracer *tracer, MisfitKind kind, Side side,
                          const Transcript *transcript) {
  Misfit *misfit = NEW(tracer->search->arena, Misfit);
  *misfit = (Misfit){kind, .side = side};
  list_calls(tracer, transcript, &misfit->calls);
  for (Side own = 0; own < 2 && kind != MISFIT_FLAG; own++)
    list_fields(tracer, tracer->pair[own].world, tracer->pair[own].self, "", &misfit->states[own]);
  return misfit;
}

static Ratio kept(Tracer *tracer, Ratio ratio) {
  Keep *keep = &tracer->search->enumerator.keep;
  ratio = ratio_reduce(&tracer->interpreter->store, ratio);
  return (Ratio){keep_value(keep, ratio.top), keep_value(keep, ratio.bottom)};
}

static Misfit *lacks_partner(Tracer *tracer, const Transcript *transcript, Side side) {
  Spread others = transcript->spreads[!side];
  size_t most = 0, nearest = 0;
  bool sure = true;
  EACH (i, others) {
    tracer->pair[!side] = others.items[i];
    size_t count = holding(tracer, &sure);
    if (count == tracer->hints->conjuncts.count) return NULL;
    if (count > most) nearest = i;
    if (count > most) most = count;
  }
  if (!others.count) return NULL;
  tracer->pair[!side] = others.items[nearest];
  Misfit *misfit = misfit_new(tracer, MISFIT_FALSE, side, transcript);
  misfit->conjunct = tracer->hints->conjuncts.items[most];
  return misfit;
}

static void examine(Tracer *tracer, const Transcript *transcript) {
  ValueStore *store = &tracer->interpreter->store;
  Ratio all[2] = {RATIO_ZERO, RATIO_ZERO}, clear[2] = {RATIO_ZERO, RATIO_ZERO};
  for (Side side = 0; side < 2; side++)
    EACH (i, transcript->spreads[side]) {
      Reached state = tracer->pair[side] = transcript->spreads[side].items[i];
      all[side] = ratio_add(store, all[side], state.mass);
      if (is_flagged(tracer, side, state)) continue;
      clear[side] = ratio_add(store, clear[side], state.mass);
      if (!tracer->misfits[side]) tracer->misfits[side] = lacks_partner(tracer, transcript, side);
      bool news = tracer->met[side].count < MOST_STATES;
      EACH (j, tracer->met[side]) news &= tracer->met[side].items[j].world != state.world;
      if (news) PUSH(&tracer->arena, tracer->met[side], state);
    }
  tracer->differs |= ratio_compare(store, all[0], all[1]) != 0;
  for (Side side = 0; side < 2 && tracer->hints->flag; side++) {
    const Misfit *known = tracer->misfits[side];
    if ((known && known->kind == MISFIT_FLAG) || ratio_compare(store, clear[side], all[!side]) <= 0)
      continue;
    Misfit *misfit = tracer->misfits[side] = misfit_new(tracer, MISFIT_FLAG, side, transcript);
    misfit->masses[side] = ratio_export(tracer->search->arena, clear[side]);
    misfit->masses[!side] = ratio_export(tracer->search->arena, all[!side]);
  }
}

static Table *call(Tracer *tracer, Reached state, size_t move, bool last) {
  const Move *own = &tracer->contest.moves.items[move];
  return call_in_world(&tracer->search->enumerator, state.world, state.self,
                       tracer->contest.oracles.items[own->oracle]->name, own->arguments, last);
}

static void arrive(Tracer *tracer, Spread *spread, Reached state) {
  size_t at = 0;
  while (at < spread->count && spread->items[at].world != state.world) at++;
  tracer->interpreter->store.work += 8 + at / 4;
  if (at == spread->count)
    PUSH(&tracer->arena, *spread, (Reached){state.world, state.self, RATIO_ZERO});
  Ratio *mass = &spread->items[at].mass;
  *mass = kept(tracer, ratio_add(&tracer->interpreter->store, *mass, state.mass));
}

// Appends a transcript for each answer to the move. False if the interpreter halts.
static bool extend(Tracer *tracer, const Transcript *before, size_t move) {
  Map by_answer = {0};
  for (Side side = 0; side < 2; side++)
    EACH (i, before->spreads[side]) {
      Reached state = before->spreads[side].items[i];
      Table *table = call(tracer, state, move, false);
      if (!table) return false;
      EACH (j, *table) {
        const Value *row = table_row(table, j);
        Transcript **next = (Transcript **)map_slot(&tracer->arena, &by_answer, row, sizeof *row);
        if (!*next) {
          *next = NEW(&tracer->arena, Transcript);
          **next = (Transcript){before, move, before->calls + 1, .answer = row[COLUMN_RESULT]};
          PUSH(&tracer->arena, tracer->transcripts, *next);
        }
        Ratio mass = ratio_multiply(&tracer->interpreter->store, state.mass, table_mass(table, j));
        arrive(tracer, &(*next)->spreads[side], (Reached){row[COLUMN_WORLD], state.self, mass});
      }
      table_release(table);
    }
  return interpreter_spend(tracer->interpreter, 1);
}

// An answer that the first table has more often than the second; or NO_VALUE, which is failure.
static Value likelier(Tracer *tracer, Table *ours, Table *theirs) {
  EACH (i, *ours) {
    size_t at = table_find(theirs, table_row(ours, i));
    if (at == theirs->count ||
        ratio_compare(&tracer->interpreter->store, table_mass(ours, i), table_mass(theirs, at)) > 0)
      return table_row(ours, i)[COLUMN_RESULT];
  }
  return NO_VALUE;
}

static Misfit *answers_differ(Tracer *tracer, size_t move) {
  Table *left = call(tracer, tracer->pair[0], move, true);
  Table *right = left ? call(tracer, tracer->pair[1], move, true) : NULL;
  Value answers[] = {right ? likelier(tracer, left, right) : NO_VALUE,
                     right ? likelier(tracer, right, left) : NO_VALUE};
  table_release(left);
  table_release(right);
  if (!answers[0] && !answers[1]) return NULL;
  Misfit *misfit = misfit_new(tracer, MISFIT_WEAK, SIDE_LEFT, NULL);
  PUSH(tracer->search->arena, misfit->calls, (Binding){call_string(tracer, move), NULL});
  for (Side side = 0; side < 2; side++)
    misfit->answers[side] = answer_string(tracer, move, answers[side]);
  return misfit;
}

// Among the states that were reached, each by calls of its own.
static Misfit *find_weakness(Tracer *tracer) {
  size_t columns = tracer->met[1].count;
  for (size_t k = 0; k < tracer->met[0].count * columns && !tracer->interpreter->halt; k++) {
    tracer->pair[0] = tracer->met[0].items[k / columns];
    tracer->pair[1] = tracer->met[1].items[k % columns];
    bool sure = true;
    if (holding(tracer, &sure) < tracer->hints->conjuncts.count || !sure) continue;
    for (size_t move = 0; move < tracer->contest.moves.count && !tracer->interpreter->halt;
         move++) {
      Misfit *misfit = answers_differ(tracer, move);
      if (misfit) return misfit;
    }
  }
  return NULL;
}

static bool start(Tracer *tracer) {
  const Frame *frame = tracer->search->experiment.frame;
  Opening opening;
  if (!contest_open(
          &tracer->contest, (const Expr *[]){tracer->hints->hop->from, tracer->hints->hop->to},
          (const Frame *[]){frame, frame}, (Value *[]){tracer->locals, tracer->locals}, &opening))
    return false;
  Transcript *first = NEW(&tracer->arena, Transcript);
  for (Side side = 0; side < 2; side++)
    EACH (i, *opening.tables[side]) {
      const Value *row = table_row(opening.tables[side], i);
      PUSH(&tracer->arena, first->spreads[side],
           (Reached){row[COLUMN_WORLD], (size_t)small_of(row[COLUMN_RESULT]),
                     kept(tracer, table_mass(opening.tables[side], i))});
    }
  opening_release(&opening);
  tracer->transcripts.count = tracer->met[0].count = tracer->met[1].count = 0;
  tracer->misfits[0] = tracer->misfits[1] = NULL;
  PUSH(&tracer->arena, tracer->transcripts, first);
  return true;
}

// The flag of either game may be the one that counts, so each that has it must fail.
static Misfit *verdict_of(const Tracer *tracer) {
  Misfit *const *misfits = tracer->misfits;
  const bool *counts = tracer->has_flag;
  if (!counts[0] && !counts[1]) return tracer->differs ? NULL : misfits[!misfits[0]];
  if ((counts[0] && !misfits[0]) || (counts[1] && !misfits[1])) return NULL;
  return misfits[!counts[0] || (counts[1] && misfits[1]->kind == MISFIT_FALSE)];
}

// Transcripts of one length are all examined before any verdict.
static Misfit *trace(Tracer *tracer) {
  Interpreter *interpreter = tracer->interpreter;
  if (!start(tracer)) return NULL;
  for (size_t first = 0, end = 1; first < end; first = end, end = tracer->transcripts.count) {
    for (size_t i = first; i < end && !interpreter->halt; i++)
      examine(tracer, tracer->transcripts.items[i]);
    if (interpreter->halt || verdict_of(tracer))
      return interpreter->halt ? NULL : verdict_of(tracer);
    if (tracer->transcripts.items[first]->calls == MOST_CALLS ||
        (end - first) * tracer->contest.moves.count > MOST_TRANSCRIPTS)
      break;
    for (size_t k = 0; k < (end - first) * tracer->contest.moves.count; k++)
      if (!extend(tracer, tracer->transcripts.items[first + k / tracer->contest.moves.count],
                  k % tracer->contest.moves.count))
        return NULL;
  }
  return tracer->hints->flag || tracer->differs ? NULL : find_weakness(tracer);
}

static Misfit *trace_hybrids(Tracer *tracer, size_t first) {
  Steps hybrids = tracer->hints->hop->hybrids;
  if (first == hybrids.count) return trace(tracer);
  const Step *hybrid = hybrids.items[first];
  Value index = evaluate(tracer, hybrid->low),
        high = index ? evaluate(tracer, hybrid->high) : NO_VALUE;
  for (size_t i = 0;
       high && i < MOST_HYBRIDS && number_order(index, high) < 0 && !tracer->interpreter->halt;
       i++) {
    tracer->locals[hybrid->variable->slot] = index;
    Misfit *misfit = trace_hybrids(tracer, first + 1);
    if (misfit) {
      Arena *arena = tracer->search->arena;
      PUSH(arena, misfit->situation.inputs,
           (Binding){hybrid->variable->name,
                     value_string(arena, tracer->interpreter, hybrid->variable->type, index)});
      return misfit;
    }
    index = number_add(&tracer->interpreter->store, index, VALUE_ONE);
  }
  return NULL;
}

static Answer try_states(Refuter *search, Value *locals) {
  Interpreter *interpreter = &search->enumerator.interpreter;
  Experiment own = search->experiment;
  Tracer tracer = {search, own.context, .interpreter = interpreter};
  tracer.locals = locals;
  Observer outer = interpreter->observer;
  interpreter->observer = (Observer){observe, &tracer};
  const HopQuery *hop = tracer.hints->hop;
  Misfit *misfit = contest_init(&tracer.contest, &search->enumerator,
                                (const Expr *[]){hop->from, hop->to}, search->ints, MOST_MOVES)
                       ? trace_hybrids(&tracer, 0)
                       : NULL;
  interpreter->observer = outer;
  bool whole = tracer.contest.every_move && !hop->hybrids.count;
  contest_free(&tracer.contest);
  arena_free(&tracer.arena);
  search->partial = true;
  if (!misfit) return interpreter->halt ? ANSWER_UNKNOWN : ANSWER_TRUE;
  // No calls as few as these set the flag, so the shortest attack does not.
  if (misfit->kind == MISFIT_FLAG && !tracer.flagged && whole) {
    search->experiment = tracer.hints->attack;
    Answer answer = search->experiment.run(search, locals);
    search->experiment = own;
    if (answer == ANSWER_FALSE) return answer;
    interpreter->halt = HALT_NONE;
  }
  search->finding->misfit = misfit;
  search->situation = &misfit->situation;
  return ANSWER_FALSE;
}

static void add_conjuncts(Arena *arena, const Expr *expr, Exprs *conjuncts) {
  if (expr->kind != EXPR_AND) PUSH(arena, *conjuncts, expr);
  for (size_t i = 0; expr->kind == EXPR_AND && i < expr->operands.count; i++)
    add_conjuncts(arena, expr->operands.items[i], conjuncts);
}

const Finding *check_states(Arena *arena, const Program *program, Settings settings,
                            const Claim *claim, const HopQuery *hop, const Expr *invariant,
                            const char *flag, Budget budget) {
  Hints hints = {hop, .flag = flag, .attack = trial_of_hop(arena, claim, hop)};
  if (invariant) add_conjuncts(arena, invariant, &hints.conjuncts);
  Experiment experiment = {try_states, &hints, &claim->frame, .exprs = hints.attack.exprs};
  return search_run(arena, program, settings, claim, experiment, budget);
}
