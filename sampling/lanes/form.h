// Values that depend on the tape, as structures of wires.
//
// A function that returns NULL has either declined the whole compilation, or found that the present
// path fails on every tape, and then ended the path.
#ifndef SAMPLING_LANES_FORM_H
#define SAMPLING_LANES_FORM_H

#include "sampling/count/enumerator.h"
#include "sampling/lanes/circuit.h"

typedef struct Form Form;

typedef struct {
  Wire present;
  const Form *key, *value;
} FormRow;

struct Form {
  const Type *type;
  Value known; // if it is the same on every tape; the members below are then unset
  // A number is `wire + offset`, and only an int has an offset. The wire of any other is below the
  // count of its type. That of an option says whether it has its one part.
  Wire wire;
  int64_t offset;
  size_t count;
  const Form **parts; // of a tuple, an array or an option
  FormRow *rows;      // of a collection: those that are present have different keys
};

typedef struct {
  Wire wire;
  bool busy; // the present path may have read it
} CellUse;

typedef VECTOR(const Form *) Forms;

typedef struct {
  Enumerator *enumerator;
  Interpreter *interpreter;
  Arena *arena;
  Circuit circuit;
  Wire path;   // true on the tapes that reach the present point
  Wire failed; // true on those that have failed so far; nothing else about them matters
  bool declined;
  size_t steps, rounds; // the latter of `while` loops
  Forms fields;
  VECTOR(CellUse) cells;
} Compiler;

const Form *compiler_decline(Compiler *compiler);

// The present path fails where this is true. Returns whether any of it is left.
bool compiler_fail_where(Compiler *compiler, Wire truth);

// What the interpreter gave, or how it halted.
const Form *form_of_result(Compiler *compiler, const Type *type, Value value);

const Form *form_known(Compiler *compiler, const Type *type, Value value);
const Form *form_number(Compiler *compiler, const Type *type, Wire wire, int64_t offset);
const Form *form_list(Compiler *compiler, const Type *type, const Form **parts, size_t count);

// The same value with its members set, even if it is known.
const Form *form_open(Compiler *compiler, const Form *form);

// The wire of a number that has no offset, as a bool has not. Declines if it may be negative.
Wire form_wire(Compiler *compiler, const Form *form);

// The wires of two numbers, less the offset that is returned.
int64_t forms_align(Compiler *compiler, const Form *a, const Form *b, Wire wires[2]);

Wire forms_equal(Compiler *compiler, const Form *a, const Form *b);

// Either may be NULL, for a variable that is not set; the result is then the other.
const Form *form_select(Compiler *compiler, Wire truth, const Form *a, const Form *b);

// The value of a finite type that has this rank.
const Form *form_at_rank(Compiler *compiler, const Type *type, Wire rank);

// How many values a type has; 0, having declined, if a wire cannot hold that.
uint64_t form_type_count(Compiler *compiler, const Type *type);

// Gives the key's value where `*found` is true; NULL if it is nowhere, or if this is a set.
const Form *rows_find(Compiler *compiler, const Form *collection, const Form *key, Wire *found);
// Both change the collection only where `truth` is. A set's value is NULL.
const Form *rows_put(Compiler *compiler, const Form *collection, Wire truth, const Form *key,
                     const Form *value);
const Form *rows_remove(Compiler *compiler, const Form *collection, Wire truth, const Form *key);
Wire rows_count(Compiler *compiler, const Form *collection);

// As operator_apply; `b` is NULL for an operator of one operand.
const Form *form_operate(Compiler *compiler, const Expr *expr, const Form *a, const Form *b);

// A copy with another element at a position or key.
const Form *form_replace(Compiler *compiler, const Form *whole, const Form *index,
                         const Form *value);

// Tabulates a function of numbers. It returns NO_VALUE where the interpreter halts.
typedef Value Tabulated(Compiler *compiler, const void *context, const Value *arguments);
const Form *form_tabulate(Compiler *compiler, const Type *type, const Form *const *arguments,
                          size_t count, Tabulated *function, const void *context);

bool type_is_number(const Type *type);

#endif
