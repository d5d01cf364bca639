// Values as source text.
#ifndef SAMPLING_RUN_PRINT_H
#define SAMPLING_RUN_PRINT_H

#include "sampling/run/interpreter.h"

// Appends the value as it would be written where its type is known. What has no literal is shown
// as `Key#0` (an abstract value) and `{1: 2}` (a map); an element of a group with a meaning of its
// own is shown as its number, in hexadecimal.
void value_print(Text *out, Interpreter *interpreter, const Type *type, Value value);

// The same as a string; "failure" for NO_VALUE.
const char *value_string(Arena *arena, Interpreter *interpreter, const Type *type, Value value);

// Letters and digits by which strcmp orders the values of the type.
const char *value_rank(Arena *arena, const Type *type, Value value);

#endif
