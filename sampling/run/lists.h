// Lists, and the order in which a loop goes through a collection. What returns NO_VALUE or false
// has halted the interpreter.
#ifndef SAMPLING_RUN_LISTS_H
#define SAMPLING_RUN_LISTS_H

#include "sampling/run/interpreter.h"

// Whether a list can be so long. A negative length fails, and one past the limit is refused.
bool list_can_have(Interpreter *interpreter, Value length);

Value list_filled(Interpreter *interpreter, Value element, size_t length);
Value list_joined(Interpreter *interpreter, Value first, Value second);
Value list_slice(Interpreter *interpreter, Value list, Value low, Value high);

// What `for x in c` goes through, as a list. A set or a map follows Interpreter.order.
Value loop_elements(Interpreter *interpreter, const Type *type, Value collection);

// The length of the longest list in the value, or -1 if its type has no list.
int longest_list(const Type *type, Value value);

#endif
