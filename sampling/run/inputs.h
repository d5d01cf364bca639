// Values to try for variables: all of them where they are few, and likely ones otherwise.
#ifndef SAMPLING_RUN_INPUTS_H
#define SAMPLING_RUN_INPUTS_H

#include "sampling/run/interpreter.h"

typedef VECTOR(Value) Values;

// The ints worth trying, simplest first: those around zero, then those around each of `constants`.
Values ints_around(ValueStore *store, Values constants);

// A value of any type that an input can have. Extremes and `ints`, which must not be empty, are
// favoured. Steps `*seed`. Returns NO_VALUE if the interpreter halts.
Value input_random(Interpreter *interpreter, const Type *type, Values ints, uint64_t *seed);

// Goes through the inputs of a frame so that any prefix is a fair sample.
typedef struct {
  Interpreter *interpreter;
  const Frame *frame;
  Values ints;
  uint64_t seed;
  uint64_t count; // of the combinations to go through; 0 if there are too many
  uint64_t stride, walked, tried;
  bool whole;      // those are all the inputs there are, or all that can satisfy `requires`
  bool only_short; // no list is to be longer than those that it goes through
  bool listed;     // the present inputs are one of them
  Value *bounds;   // two for each input: the least and the greatest int, where `requires` says so
  ValueStore *memory; // or NULL. Holds `approved`
  const Value *approved;
} InputWalk;

// `requires` may be NULL. The walk lies in the interpreter's store.
InputWalk inputs_start(Interpreter *interpreter, const Frame *frame, const Expr *requires,
                       Values ints, uint64_t seed);

// Sets the next inputs. False at the end, or if the interpreter halts.
bool inputs_next(InputWalk *walk, Value *locals);

// One more than the length of the longest list in the inputs; 0 if their types have no list.
unsigned inputs_list_lengths(const Frame *frame, const Value *locals);

// Notes inputs that satisfy `requires`. Where few do, small changes to these find more of them.
void inputs_approve(InputWalk *walk, const Value *locals);

// Sets combination `index` of `count`.
bool inputs_at(const InputWalk *walk, uint64_t index, Value *locals);

#endif
