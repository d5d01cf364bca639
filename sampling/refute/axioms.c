// The search for points that satisfy the axioms. It checks one case after another, and sets each
// point when it is first asked. A false case blames the points that it asked: the search jumps back
// to the latest of those, and goes on from the case that set it.
#include "games/program.h"
#include "sampling/refute/instance.h"

static Answer cannot_check(Instance *instance, const Claim *axiom, const char *why) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  if (!instance->obstacle)
    instance->obstacle = arena_format(&interpreter->lasting.arena,
                                      "no instance can be checked against the axiom `%s`, which %s",
                                      axiom->name, why);
  interpreter_halt(interpreter, HALT_UNDECIDED, instance->obstacle);
  return ANSWER_UNKNOWN;
}

static Answer check_case(Instance *instance, const Claim *axiom, const InputWalk *walk) {
  Enumerator *enumerator = instance->enumerator;
  Interpreter *interpreter = &enumerator->interpreter;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  instance->stamp++;
  instance->reads.count = 0;
  // A remembered call would hide the points that it asked, or hold values that have changed.
  enumerator_forget(enumerator);
  Question question = {enumerator, axiom, interpreter_locals(interpreter, &axiom->frame), NULL,
                       NULL};
  Answer answer = ANSWER_UNKNOWN;
  if (inputs_at(walk, instance->input, question.locals))
    answer = decide_condition(enumerator, &axiom->frame, axiom->requires, question.locals);
  if (answer != ANSWER_UNKNOWN)
    answer = answer == ANSWER_TRUE ? decide_claim(&question) : ANSWER_TRUE;
  arena_rewind(&interpreter->store.arena, mark);
  return answer;
}

static void blame(Instance *instance, Point *point, size_t level) {
  instance->enumerator->interpreter.store.work += 1 + point->conflicts.count / 16;
  EACH (i, point->conflicts)
    if (point->conflicts.items[i] == level) return;
  if (level != point->level) PUSH(&instance->store.arena, point->conflicts, level);
}

// Opens every point above this level, and returns the one at it.
static Point *retreat(Instance *instance, size_t level) {
  while (instance->trail.count > level + 1) {
    Point *point = instance->trail.items[--instance->trail.count];
    point->value = NO_VALUE;
    point->chosen = false;
  }
  return instance->trail.items[level];
}

static Answer backjump(Instance *instance) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  if (!instance->reads.count) return ANSWER_FALSE;
  size_t level = 0;
  EACH (i, instance->reads)
    if (instance->reads.items[i]->level > level) level = instance->reads.items[i]->level;
  Point *point = retreat(instance, level);
  EACH (i, instance->reads) blame(instance, point, instance->reads.items[i]->level);
  while (!(point->value = instance_candidate(instance, point, point->tried++))) {
    if (interpreter->halt) return ANSWER_UNKNOWN;
    if (!point->conflicts.count) return ANSWER_FALSE;
    const Point *spent = point;
    level = 0;
    EACH (i, spent->conflicts)
      if (spent->conflicts.items[i] > level) level = spent->conflicts.items[i];
    point = retreat(instance, level);
    EACH (i, spent->conflicts) blame(instance, point, spent->conflicts.items[i]);
  }
  instance->axiom = point->axiom;
  instance->input = point->input;
  return ANSWER_TRUE;
}

static Answer search(Instance *instance, const InputWalk *walks) {
  Claims axioms = instance->uses->axioms;
  instance->axiom = instance->input = 0;
  while (instance->axiom < axioms.count) {
    const InputWalk *walk = &walks[instance->axiom];
    Answer answer = check_case(instance, axioms.items[instance->axiom], walk);
    if (answer == ANSWER_FALSE) {
      answer = backjump(instance);
    } else if (answer == ANSWER_TRUE && ++instance->input == walk->count) {
      instance->axiom++;
      instance->input = 0;
    } else if (instance->enumerator->interpreter.halt == HALT_UNDECIDED) {
      return cannot_check(instance, axioms.items[instance->axiom],
                          "ranges over all ints or runs out of fuel");
    }
    if (answer != ANSWER_TRUE) return answer;
  }
  return ANSWER_TRUE;
}

Answer instance_satisfy(Instance *instance) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  Claims axioms = instance->uses->axioms;
  InputWalk *walks = NEW_ARRAY(&interpreter->store.arena, InputWalk, axioms.count);
  double cases = 0;
  EACH (i, axioms) {
    const Claim *axiom = axioms.items[i];
    if (axiom->kind != CLAIM_HOLDS && axiom->kind != CLAIM_EQUIVALENT)
      return cannot_check(instance, axiom, "speaks of all adversaries");
    walks[i] = inputs_start(interpreter, &axiom->frame, axiom->requires, instance->ints, 0);
    cases += walks[i].count ? (double)walks[i].count : 1e18;
    for (size_t j = 0; j < axiom->frame.input_count && !walks[i].whole; j++)
      if (!type_is_finite(axiom->frame.variables.items[j]->type) &&
          !(walks[i].bounds[2 * j] && walks[i].bounds[2 * j + 1]))
        return cannot_check(instance, axiom,
                            type_contains(axiom->frame.variables.items[j]->type, TYPE_LIST)
                                ? "ranges over all lists"
                                : "ranges over all ints");
    if (!walks[i].whole) cases += 1e19;
  }
  if (!interpreter_affords(interpreter, 16 * cases)) return ANSWER_UNKNOWN;
  instance->searching = true;
  Answer answer = search(instance, walks);
  instance->searching = false;
  enumerator_forget(instance->enumerator);
  return answer;
}
