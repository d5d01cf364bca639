// Builds the tree of a proc that was never in a file.
#ifndef SAMPLING_ADVERSARY_WRITER_H
#define SAMPLING_ADVERSARY_WRITER_H

#include "sampling/run/inputs.h"

typedef VECTOR(Variable *) OwnVariables;

typedef struct {
  Arena *arena;
  Interpreter *interpreter;
  const Type *bool_type, *int_type;
  OwnVariables inputs, locals; // the first input is the game; the others are advice
  Values advice;               // by input, from the second
} Writer;

Writer writer_start(Arena *arena, Interpreter *interpreter, const Game *game);

// With up to two operands, which may be NULL.
Expr *write_expr(Writer *writer, ExprKind kind, const Type *type, const Expr *a, const Expr *b);
Stmt *write_stmt(Writer *writer, StmtKind kind, const Expr *value);
const Expr *write_variable(Writer *writer, const Variable *variable);
const Expr *write_local(Writer *writer, const Type *type);
const Expr *write_not(Writer *writer, const Expr *condition);

// A literal, or an input of advice for a value that has none. The value must outlive the writer.
const Expr *write_constant(Writer *writer, const Type *type, Value value);

// Drops the variables that are never read, folds repeated calls into loops, and names the rest.
const Routine *writer_finish(Writer *writer, Block body, const Type *result);

#endif
