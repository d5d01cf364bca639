// The expressions that bind a variable. Each returns NO_VALUE if the interpreter halts.
#ifndef SAMPLING_RUN_BINDERS_H
#define SAMPLING_RUN_BINDERS_H

#include "sampling/run/interpreter.h"

// `forall` or `exists`. Over infinitely many values it tries some, and may be left undecided.
Value evaluate_quantifier(Interpreter *interpreter, const Expr *expr, const Environment *scope);

Value evaluate_comprehension(Interpreter *interpreter, const Expr *expr, const Environment *scope);

#endif
