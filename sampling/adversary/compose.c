#include "sampling/adversary/compose.h"

#include "sampling/adversary/condition.h"

enum { MAX_TRANSCRIPTS = 1 << 14, MAX_UNDECIDED = 1 << 17, MAX_CANDIDATES = 256, MAX_WAYS = 16 };
enum { MAX_EARLY_TEST = 64 }; // comparisons, past which summarising is the shorter way

static const Type nothing = {.kind = TYPE_TUPLE};

// The transcripts that reach one point of the proc.
typedef struct {
  size_t count;
  Belief **beliefs;
  Operands variables;
  Allowance allowance;
} Group;

typedef struct {
  Contest *contest;
  Writer *writer;
  ValueStore *store;
  Arena arena;
  // Where transcripts are too many, the proc returns as soon as it has decided. If they still are,
  // it keeps only the number of its belief between calls.
  bool hurries, summarises, overflowed;
} Composer;

// A call, and the move that it is after each transcript where it is optimal.
typedef struct {
  size_t oracle;
  size_t model;          // the move that has the constants. Each that is served costs as much
  const Operand **terms; // by argument; NULL for the constant
  const Value *constants;
  size_t *moves; // the count of all moves where it is not optimal
  size_t served;
} Call;

static bool halted(const Composer *composer) {
  return composer->writer->interpreter->halt || composer->overflowed;
}

static bool worth_is(const Composer *composer, Ratio worth, Ratio best) {
  return worth.top && best.top && !ratio_compare(composer->store, worth, best);
}

static bool suffices(Composer *composer, const Group *group, unsigned total) {
  Allowance fewer = {total, group->allowance.limits};
  EACH (i, *group)
    if (!worth_is(composer, belief_worth(composer->contest, group->beliefs[i], fewer),
                  belief_worth(composer->contest, group->beliefs[i], group->allowance)))
      return false;
  return true;
}

static void drop_idle_calls(Composer *composer, Group *group) {
  unsigned *total = &group->allowance.total;
  if (!*total || !suffices(composer, group, *total - 1)) return;
  unsigned low = 0, high = *total - 1;
  while (low < high && !halted(composer)) {
    unsigned middle = low + (high - low) / 2;
    if (suffices(composer, group, middle))
      high = middle;
    else
      low = middle + 1;
  }
  *total = high;
}

static bool is_optimal(Composer *composer, const Group *group, size_t transcript, size_t move) {
  Contest *contest = composer->contest;
  Belief *belief = group->beliefs[transcript];
  if (move == contest->moves.count || !allowance_permits(contest, group->allowance, move))
    return false;
  return worth_is(composer, move_worth(contest, belief, move, group->allowance),
                  belief_worth(contest, belief, group->allowance));
}

static size_t arity(const Composer *composer, size_t oracle) {
  return composer->contest->oracles.items[oracle]->frame.input_count;
}

// Stops early once the call cannot serve more than `best` does.
static void rate(Composer *composer, const Group *group, Call *call, const Call *best) {
  size_t inputs = arity(composer, call->oracle), missed = 0;
  Value *arguments = NEW_ARRAY(&composer->store->arena, Value, inputs);
  ArenaMark mark = arena_mark(&composer->store->arena);
  call->served = 0;
  for (size_t i = 0; i < group->count && group->count - missed > best->served; i++) {
    for (size_t j = 0; j < inputs; j++)
      arguments[j] = call->terms[j] ? call->terms[j]->values[i] : call->constants[j];
    size_t move = contest_find_move(composer->contest, call->oracle, arguments);
    bool optimal = is_optimal(composer, group, i, move) &&
                   moves_cost_alike(composer->contest, move, call->model);
    call->moves[i] = optimal ? move : composer->contest->moves.count;
    call->served += optimal;
    missed += !optimal;
    arena_rewind(&composer->store->arena, mark);
    if (halted(composer)) return;
  }
}

// Way number `way` to write the move's arguments after one transcript: each as a constant, or as a
// term with that value. False if there are not so many ways.
static bool spell(Composer *composer, Operands terms, size_t transcript, size_t way, Call *call) {
  const Frame *frame = &composer->contest->oracles.items[call->oracle]->frame;
  const Operand **matches = NEW_ARRAY(&composer->store->arena, const Operand *, terms.count + 1);
  for (size_t j = 0; j < frame->input_count; j++) {
    size_t count = 1;
    EACH (i, terms)
      if (terms.items[i].expr->type == frame->variables.items[j]->type &&
          terms.items[i].values[transcript] == call->constants[j])
        matches[count++] = &terms.items[i];
    call->terms[j] = matches[way % count];
    way /= count;
  }
  return !way;
}

static Call call_new(Composer *composer, const Group *group) {
  size_t most = 0;
  EACH (i, composer->contest->oracles) most = arity(composer, i) > most ? arity(composer, i) : most;
  return (Call){.terms = NEW_ARRAY(&composer->arena, const Operand *, most),
                .moves = NEW_ARRAY(&composer->arena, size_t, group->count)};
}

// Among the calls that are optimal after the first transcript that needs one.
static Call best_call(Composer *composer, const Group *group, Operands terms) {
  Contest *contest = composer->contest;
  Allowance none = {0, group->allowance.limits};
  size_t needy = 0, candidates = 0;
  while (needy + 1 < group->count &&
         worth_is(composer, belief_worth(contest, group->beliefs[needy], none),
                  belief_worth(contest, group->beliefs[needy], group->allowance)))
    needy++;
  Call best = call_new(composer, group), call = call_new(composer, group);
  EACH (move, contest->moves) {
    if (halted(composer) || best.served == group->count || candidates >= MAX_CANDIDATES) break;
    if (!is_optimal(composer, group, needy, move)) continue;
    for (size_t way = 0; way < MAX_WAYS && best.served < group->count; way++, candidates++) {
      call.oracle = contest->moves.items[move].oracle;
      call.model = move;
      call.constants = contest->moves.items[move].arguments;
      if (!spell(composer, terms, needy, way, &call)) break;
      rate(composer, group, &call, &best);
      if (call.served <= best.served) continue;
      Call worse = best;
      best = call;
      call = worse;
    }
  }
  return best;
}

static const Expr *write_call(Composer *composer, const Call *call) {
  Writer *writer = composer->writer;
  const Routine *oracle = composer->contest->oracles.items[call->oracle];
  Expr *expr = write_expr(writer, EXPR_ORACLE, oracle->result,
                          write_variable(writer, writer->inputs.items[0]), NULL);
  expr->routine = oracle;
  for (size_t j = 0; j < oracle->frame.input_count; j++)
    PUSH(writer->arena, expr->operands,
         call->terms[j]
             ? call->terms[j]->expr
             : write_constant(writer, oracle->frame.variables.items[j]->type, call->constants[j]));
  return expr;
}

typedef VECTOR(size_t) Positions;

// The group of these transcripts, which may repeat.
static Group gather(Composer *composer, const Group *group, Positions chosen) {
  Arena *arena = &composer->arena;
  Group gathered = {chosen.count, NEW_ARRAY(arena, Belief *, chosen.count), {0}, group->allowance};
  EACH (i, chosen) gathered.beliefs[i] = group->beliefs[chosen.items[i]];
  EACH (j, group->variables) {
    Operand term = {group->variables.items[j].expr, NEW_ARRAY(arena, Value, chosen.count)};
    bool varies = false;
    EACH (i, chosen) {
      term.values[i] = group->variables.items[j].values[chosen.items[i]];
      varies = varies || term.values[i] != term.values[0];
    }
    if (varies) PUSH(arena, gathered.variables, term);
  }
  composer->store->work += chosen.count * (1 + group->variables.count);
  return gathered;
}

static const Expr *assign(Composer *composer, Block *block, const Expr *target, const Expr *value) {
  Stmt *stmt = write_stmt(composer->writer, STMT_ASSIGN, value);
  stmt->target = target ? target : write_local(composer->writer, value->type);
  PUSH(composer->writer->arena, *block, stmt);
  return stmt->target;
}

// Makes the call after the transcripts that it serves.
static Group make_call(Composer *composer, Block *block, const Group *group, const Call *call) {
  Arena *arena = &composer->arena;
  Positions parents = {0};
  VECTOR(Branch) branches = {0};
  for (size_t i = 0; i < group->count && !halted(composer); i++) {
    if (call->moves[i] == composer->contest->moves.count) continue;
    const Branches *own = belief_branches(composer->contest, group->beliefs[i], call->moves[i]);
    for (size_t j = 0; own && j < own->count; j++) {
      if (own->items[j].answer == ANSWER_WON) continue;
      PUSH(arena, parents, i);
      PUSH(arena, branches, own->items[j]);
    }
    composer->overflowed = !composer->summarises &&
                           parents.count > (composer->hurries ? MAX_UNDECIDED : MAX_TRANSCRIPTS);
  }
  Group next = gather(composer, group, parents);
  Operand answer = {assign(composer, block, NULL, write_call(composer, call)),
                    NEW_ARRAY(arena, Value, next.count)};
  EACH (i, branches) {
    next.beliefs[i] = branches.items[i].next;
    answer.values[i] = branches.items[i].answer;
  }
  PUSH(arena, next.variables, answer);
  next.allowance = allowance_after(arena, composer->contest, group->allowance, call->model);
  return next;
}

static Stmt *write_if(Composer *composer, Block *block, const Expr *condition) {
  Stmt *stmt = write_stmt(composer->writer, STMT_IF, condition);
  PUSH(composer->writer->arena, *block, stmt);
  return stmt;
}

// Replaces the variables by one that numbers the distinct beliefs.
static void summarise(Composer *composer, Block *block, Group *group, Operands terms) {
  Writer *writer = composer->writer;
  Arena *arena = &composer->arena;
  Belief **distinct = NEW_ARRAY(arena, Belief *, group->count);
  size_t count = 0, *numbers = NEW_ARRAY(arena, size_t, group->count);
  EACH (i, *group) {
    while (numbers[i] < count && distinct[numbers[i]] != group->beliefs[i]) numbers[i]++;
    if (numbers[i] == count) distinct[count++] = group->beliefs[i];
    if (!interpreter_spend(writer->interpreter, 1 + count / 8)) return;
  }
  if (count == group->count) return;
  const Expr *zero = write_constant(writer, writer->int_type, VALUE_ZERO);
  Operand summary = {count > 1 ? assign(composer, block, NULL, zero) : zero,
                     NEW_ARRAY(arena, Value, count)};
  signed char *labels = NEW_ARRAY(arena, signed char, group->count);
  summary.values[0] = VALUE_ZERO;
  for (size_t number = 1; number < count && !halted(composer); number++) {
    // A later assignment overrides this one.
    EACH (i, *group) labels[i] = (signed char)(numbers[i] == number ? 1 : -(numbers[i] < number));
    summary.values[number] = value_small((int64_t)number);
    Stmt *test =
        write_if(composer, block, condition_for(arena, writer, terms, labels, group->count));
    assign(composer, &test->body, summary.expr,
           write_constant(writer, writer->int_type, summary.values[number]));
  }
  *group = (Group){count, distinct, {0}, group->allowance};
  PUSH(arena, group->variables, summary);
}

static Operands terms_of(Composer *composer, const Group *group) {
  return terms_from(&composer->arena, composer->writer, &composer->contest->enumerator->keep,
                    group->variables, group->count);
}

// Returns the verdict after the transcripts that no further call is of use to, and drops those.
static void return_decided(Composer *composer, Block *block, Group *group, bool verdict) {
  Allowance none = {0, group->allowance.limits};
  signed char *labels = NEW_ARRAY(&composer->arena, signed char, group->count);
  Positions others = {0};
  for (size_t i = 0; i < group->count && !halted(composer); i++) {
    Belief *belief = group->beliefs[i];
    bool decided = (number_sign(belief->sum) > 0) == verdict &&
                   worth_is(composer, belief_worth(composer->contest, belief, none),
                            belief_worth(composer->contest, belief, group->allowance));
    labels[i] = decided ? 1 : -1;
    if (!decided) PUSH(&composer->arena, others, i);
  }
  if (halted(composer) || !others.count || others.count == group->count) return;
  Writer *writer = composer->writer;
  const Expr *decided = condition_within(&composer->arena, writer, terms_of(composer, group),
                                         labels, group->count, MAX_EARLY_TEST);
  composer->overflowed = !decided;
  if (!decided) return;
  Stmt *test = write_if(composer, block, decided);
  PUSH(writer->arena, test->body,
       write_stmt(writer, STMT_RETURN,
                  write_constant(writer, writer->bool_type, value_bool(verdict))));
  *group = gather(composer, group, others);
}

static void compose(Composer *composer, Block *block, Group group) {
  Writer *writer = composer->writer;
  Arena *arena = &composer->arena;
  while (interpreter_has_room(writer->interpreter, (double)(arena->bytes + writer->arena->bytes))) {
    drop_idle_calls(composer, &group);
    for (int verdict = 0; verdict < 2 && composer->hurries && group.allowance.total; verdict++)
      return_decided(composer, block, &group, verdict);
    if (composer->summarises && group.allowance.total && !halted(composer))
      summarise(composer, block, &group, terms_of(composer, &group));
    if (halted(composer)) return;
    if (!group.allowance.total && contest_has_prizes(composer->contest)) return;
    Operands terms = terms_of(composer, &group);
    signed char *labels = NEW_ARRAY(arena, signed char, group.count);
    if (!group.allowance.total) {
      EACH (i, group) labels[i] = (signed char)number_sign(group.beliefs[i]->sum);
      PUSH(writer->arena, *block,
           write_stmt(writer, STMT_RETURN,
                      condition_for(arena, writer, terms, labels, group.count)));
      return;
    }
    Call call = best_call(composer, &group, terms);
    if (halted(composer)) return;
    if (!call.constants) {
      interpreter_halt(writer->interpreter, HALT_INVALID,
                       "no call has the advantage that was found");
      return;
    }
    if (call.served == group.count) {
      group = make_call(composer, block, &group, &call);
    } else {
      Positions others = {0};
      EACH (i, group) {
        labels[i] = call.moves[i] == composer->contest->moves.count ? -1 : 1;
        if (labels[i] < 0) PUSH(arena, others, i);
      }
      Stmt *test =
          write_if(composer, block, condition_for(arena, writer, terms, labels, group.count));
      Group served = make_call(composer, &test->body, &group, &call);
      if (!halted(composer)) compose(composer, &test->body, served);
      if (contest_has_prizes(composer->contest))
        PUSH(writer->arena, test->body,
             write_stmt(writer, STMT_RETURN, write_expr(writer, EXPR_TUPLE, &nothing, NULL, NULL)));
      group = gather(composer, &group, others);
    }
    if (halted(composer)) return;
  }
}

const Routine *compose_attack(Contest *contest, Writer *writer, const Strategy *strategy) {
  Composer composer = {.contest = contest, .writer = writer, .store = &writer->interpreter->store};
  Belief *belief = strategy->belief;
  Block body = {0};
  compose(&composer, &body, (Group){1, &belief, {0}, strategy->allowance});
  while (composer.overflowed && !writer->interpreter->halt) {
    composer.summarises = composer.hurries || contest_has_prizes(contest);
    composer.hurries = !composer.summarises;
    composer.overflowed = false;
    body = (Block){0};
    compose(&composer, &body, (Group){1, &belief, {0}, strategy->allowance});
  }
  arena_free(&composer.arena);
  return writer->interpreter->halt
             ? NULL
             : writer_finish(writer, body,
                             contest_has_prizes(contest) ? &nothing : writer->bool_type);
}
