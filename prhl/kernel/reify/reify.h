// Reification: a program becomes terms over its inputs and the cells of its tape.
//
// Calls are inlined, loops unrolled, and both branches of an `if` run and then merge. A run goes on
// past a failure, with values that mean nothing; `ok` says that there was none.
#ifndef PRHL_KERNEL_REIFY_REIFY_H
#define PRHL_KERNEL_REIFY_REIFY_H

#include "prhl/kernel/reify/outcome.h"

#ifndef INSIDE_KERNEL
#error "only the kernel runs programs; search reads them through outcome.h"
#endif

// The call of a recursive routine whose body is running.
typedef struct {
  const Routine *routine;
  Term measure, ok; // at its inputs, and whether that has a value
  Term tables;      // that stand for the routine, while its equation is being made
} Descent;

typedef struct Activation Activation;

typedef struct {
  Signature *signature;
  Outcome outcome; // so far
  World world;
  Term *frame;
  size_t frame_size;
  const Frame *scope;
  Descent level;
  LemmaUses *uses;
  Term path; // when control gets here; false after a return
  Activation *activation;
  size_t self;         // the instance whose fields are in scope
  const char *routine; // or the game whose set-up runs
  Site site;
  size_t steps;
  const Sides *sides;
  Means *means;     // where each Pr and Mean goes; NULL where there may be none
  const char *flag; // bool fields of this name keep their value once the run has failed
  bool eager; // a game that starts draws its random functions whole, each as a tuple of one table
} Run;

// reify.c

// Starts with a copy of the frame, which may be NULL.
Run run_begin(Signature *signature, const Term *frame, size_t frame_size);
Run run_for_reader(Reader reader);
Term reify(Run *run, const Expr *expr);
// A run that sees this one's variables and fields, and can change nothing of it.
Run run_apart(const Run *run);
// Of an expression that draws nothing: true where it gives true, false where it fails.
Term reify_condition(Run *run, const Expr *expr);

// operators.c

// An operator that is a function of all its operands.
Term reify_operator(Run *run, const Expr *expr, const Term *operands);
Term reify_index(Run *run, const Type *type, Term whole, Term index);
Term reify_replace(Run *run, const Type *type, Term whole, Term index, Term part);

// lists.c

// A list that is written out, filled, joined or cut.
Term reify_list(Run *run, const Expr *expr, const Term *operands);
Term reify_quantifier(Run *run, const Expr *expr);
Term reify_comprehension(Run *run, const Expr *expr);
void run_for_in(Run *run, const Stmt *stmt);
// The formula for each `at` from 0 to count - 1, without what follows from that range.
Term for_each_position(Term at, Term count, Term formula);

// execute.c

void run_require(Run *run, Term condition);
void run_block(Run *run, Block block);
// A `for` with the values of its bounds. Its rounds are at the sites of `node`.
void run_range(Run *run, const Stmt *stmt, const void *node, Term low, Term high);
void run_return(Run *run, Term value);
// Runs a block that may return. Gives the condition on which it does, and sets `*result` if it can.
Term run_until_return(Run *run, Block block, Term *result);
Term run_call(Run *run, const Routine *routine, size_t instance, const Term *arguments);
Term run_oracle(Run *run, size_t instance, const char *name, const Term *arguments);
Term run_start(Run *run, const Game *game, const Term *arguments);
Term *run_place(Run *run, const Variable *variable);

// Two ways that a run may go: fork, run the first, turn, run the second, join.
typedef struct {
  Term condition, before, first_path;
  Term *frame;
  Terms heap;
  Term **calls;
  size_t games;
} Fork;

Fork run_fork(Run *run, Term condition);
void run_turn(Run *run, Fork *fork);
void run_join(Run *run, Fork *fork);

// loop.c

// A `while`, or a `for` with the values of its bounds.
void run_loop(Run *run, const Stmt *stmt, Term low, Term high);

// redraw.c

// For the cell of a loop that draws until a condition holds: draws what it comes to, and gives the
// cell's value. NULL for any other loop.
Term run_redraw(Run *run, Cell cell);

// recursion.c

Term run_recursive(Run *run, const Routine *routine, const Term *arguments);

// draw.c

Term run_sample(Run *run, const Stmt *stmt);
Term run_draw(Run *run, const char *name, const Type *type, const void *node);
Term run_apply(Run *run, const Expr *expr, Term key);

#endif
