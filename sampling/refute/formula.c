// Claims that a formula is true on every tape.
#include "games/program.h"
#include "sampling/count/walk.h"
#include "sampling/refute/decide.h"
#include "sampling/run/operators.h"
#include "sampling/run/print.h"
#include "sampling/run/tape.h"

enum { FEW_TAPES = 32, RANDOM_TAPES = 64, WITNESS_TAPES = 1 << 14 };

Answer decide_condition(Enumerator *enumerator, const Frame *frame, const Expr *condition,
                        Value *locals) {
  Interpreter *interpreter = &enumerator->interpreter;
  interpreter->halt = HALT_NONE;
  Value truth = condition ? enumerator_evaluate(enumerator, frame, condition, locals) : VALUE_TRUE;
  if (!truth && interpreter->halt != HALT_FAILED) return ANSWER_UNKNOWN;
  interpreter->halt = HALT_NONE;
  return truth == VALUE_TRUE ? ANSWER_TRUE : ANSWER_FALSE;
}

static Value evaluate(const Question *question, const Expr *expr) {
  return enumerator_evaluate(question->enumerator, &question->claim->frame, expr, question->locals);
}

// One run on the interpreter's tape. If the formula is not true there, the tape goes into the
// witness.
static Answer try_tape(const Question *question) {
  Interpreter *interpreter = &question->enumerator->interpreter;
  Witness *witness = question->witness;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  Recording recording = {.inner = interpreter->tape};
  if (witness) interpreter->tape = tape_recording(&recording);
  Value truth = evaluate(question, question->claim->formula);
  interpreter->tape = recording.inner;
  Answer answer = truth == VALUE_TRUE                         ? ANSWER_TRUE
                  : truth || interpreter->halt == HALT_FAILED ? ANSWER_FALSE
                                                              : ANSWER_UNKNOWN;
  if (answer == ANSWER_FALSE && witness) {
    witness->failure = truth ? NULL : arena_format(question->arena, "%s", interpreter->reason);
    EACH (i, recording.cells) {
      const Drawn *cell = &recording.cells.items[i];
      PUSH(question->arena, witness->tape,
           (Binding){cell->draw.name,
                     value_string(question->arena, interpreter, cell->draw.type, cell->value)});
    }
  }
  if (answer != ANSWER_UNKNOWN) interpreter->halt = HALT_NONE;
  arena_rewind(&interpreter->store.arena, mark);
  return answer;
}

// Tapes in order, while there seem to be at most `most` in all, and never more than `runs` of
// them. ANSWER_UNKNOWN with no halt means that there are more.
static Answer try_first_tapes(const Question *question, double most, size_t runs) {
  Walk walk;
  walk_begin(&walk, question->enumerator, false);
  walk.most = most;
  Answer answer = ANSWER_TRUE;
  do {
    answer = runs-- ? try_tape(question) : ANSWER_UNKNOWN;
  } while (answer == ANSWER_TRUE && walk_next(&walk));
  if (walk.abandoned && answer == ANSWER_UNKNOWN)
    question->enumerator->interpreter.halt = HALT_NONE;
  walk_end(&walk);
  return answer;
}

static bool false_on_a_random_tape(const Question *question, size_t runs) {
  Interpreter *interpreter = &question->enumerator->interpreter;
  uint64_t seed = values_hash(question->locals, question->claim->frame.input_count);
  RandomSource source = random_seeded(&seed);
  Tape outer = interpreter->tape;
  interpreter->tape = tape_random(&source);
  Answer answer = ANSWER_TRUE;
  while (answer == ANSWER_TRUE && runs--) answer = try_tape(question);
  interpreter->tape = outer;
  return answer == ANSWER_FALSE;
}

// The mass on which the formula is false or fails. Its top is NO_VALUE if the interpreter halts.
static Ratio mass_of_untruth(const Question *question) {
  Table *table = enumerate_expr(question->enumerator, &question->claim->frame,
                                question->claim->formula, question->locals);
  if (!table) return (Ratio){0};
  Ratio mass =
      ratio_subtract(&question->enumerator->interpreter.store, RATIO_ONE, table_mean(table));
  table_release(table);
  return mass;
}

static Answer decide_drawing(const Question *question) {
  Interpreter *interpreter = &question->enumerator->interpreter;
  Answer answer = try_first_tapes(question, FEW_TAPES, (size_t)2 * FEW_TAPES);
  if (answer == ANSWER_TRUE || interpreter->halt) return answer;
  Ratio mass = {0};
  bool has_tape = answer == ANSWER_FALSE;
  if (!has_tape) {
    mass = mass_of_untruth(question);
    if (mass.top == VALUE_ZERO) return ANSWER_TRUE;
  }
  if (!has_tape && !mass.top) {
    Halt halt = interpreter->halt;
    const char *reason = interpreter->reason;
    has_tape = halt != HALT_STOPPED && false_on_a_random_tape(question, RANDOM_TAPES);
    if (!has_tape && interpreter->halt != HALT_STOPPED) interpreter_halt(interpreter, halt, reason);
    if (!has_tape) return ANSWER_UNKNOWN;
  }
  if (question->witness) {
    meter_extend(interpreter->meter, WITNESS_WORK);
    if (!has_tape && !false_on_a_random_tape(question, RANDOM_TAPES))
      try_first_tapes(question, 1e100, WITNESS_TAPES);
    if (!mass.top) mass = mass_of_untruth(question);
    question->witness->kind = WITNESS_FALSE;
    question->witness->formula = question->claim->formula;
    question->witness->values[0] = mass.top ? ratio_export(question->arena, mass) : NULL;
  }
  interpreter->halt = HALT_NONE;
  return ANSWER_FALSE;
}

// The innermost part of a false formula that is false for the same reason.
static const Expr *false_part(const Question *question, const Expr *formula) {
  for (;;) {
    const Expr *const *operands = formula->operands.items;
    if (formula->kind != EXPR_AND && formula->kind != EXPR_IMPLIES && formula->kind != EXPR_IF)
      return formula;
    Value first = evaluate(question, operands[0]);
    if (!first) return formula;
    formula = operands[first == VALUE_TRUE ? 1 : formula->kind == EXPR_IF ? 2 : 0];
  }
}

static bool show_comparison(const Question *question, const Expr *comparison, const Value *sides) {
  Witness *witness = question->witness;
  if (comparison->operands.items[0]->type->kind != TYPE_RATIONAL) return false;
  witness->kind = WITNESS_COMPARISON;
  witness->formula = comparison;
  for (size_t i = 0; i < 2; i++)
    witness->values[i] = ratio_export(question->arena, ratio_of(sides[i]));
  return true;
}

static bool evaluate_sides(const Question *question, const Expr *comparison, Value *sides) {
  for (size_t i = 0; i < 2; i++) {
    sides[i] = evaluate(question, comparison->operands.items[i]);
    if (!sides[i]) return false;
  }
  return true;
}

// `sides` are those of the formula, if it is a comparison that did not fail.
static void show_false(const Question *question, Value *sides) {
  Interpreter *interpreter = &question->enumerator->interpreter;
  Witness *witness = question->witness;
  const Expr *part = question->claim->formula;
  *witness = (Witness){
      .kind = WITNESS_FALSE, .formula = part, .values = {ratio_export(question->arena, RATIO_ONE)}};
  if (interpreter->halt == HALT_FAILED) {
    witness->failure = arena_format(question->arena, "%s", interpreter->reason);
    return;
  }
  if (!is_comparison(part->kind)) {
    meter_extend(interpreter->meter, interpreter->meter->used + WITNESS_WORK);
    part = false_part(question, part);
    if (!is_comparison(part->kind) || !evaluate_sides(question, part, sides)) return;
  }
  if (show_comparison(question, part, sides)) return;
  for (size_t i = 0; i < 2; i++) {
    const Expr *side = part->operands.items[i];
    PUSH(question->arena, witness->operands,
         (Binding){expr_string(question->arena, side),
                   value_string(question->arena, interpreter, side->type, sides[i])});
  }
}

Answer decide_formula(const Question *question) {
  Interpreter *interpreter = &question->enumerator->interpreter;
  const Expr *formula = question->claim->formula;
  if (expr_may_draw(&question->enumerator->analysis, formula)) return decide_drawing(question);
  Value truth = NO_VALUE, sides[2] = {NO_VALUE, NO_VALUE};
  if (!is_comparison(formula->kind))
    truth = evaluate(question, formula);
  else if (evaluate_sides(question, formula, sides))
    truth = operator_apply(interpreter, formula, sides[0], sides[1]);
  if (truth == VALUE_TRUE) return ANSWER_TRUE;
  if (!truth && interpreter->halt != HALT_FAILED) return ANSWER_UNKNOWN;
  if (question->witness) show_false(question, sides);
  interpreter->halt = HALT_NONE;
  return ANSWER_FALSE;
}
