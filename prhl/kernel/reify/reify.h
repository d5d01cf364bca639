// Reification: a program becomes terms over its inputs and the cells of its tape.
//
// Calls are inlined, loops unrolled, and both branches of an `if` run and then merge. A run goes on
// past a failure, with values that mean nothing; `ok` says that there was none.
#ifndef PRHL_KERNEL_REIFY_REIFY_H
#define PRHL_KERNEL_REIFY_REIFY_H

#include "games/program.h"
#include "prhl/kernel/reify/signature.h"
#include "prhl/kernel/reify/tape.h"

// What one sampling gave, under the name that proofs know it by.
typedef struct {
  NamedCell label;
  Term value;
  Term domain; // a tuple of what decides its distribution
  Term guard;  // when it is read
} Draw;

typedef VECTOR(Draw) Draws;

enum { CALLS_UNBOUNDED = 1 << 29 };

typedef struct {
  const Game *game;
  size_t first; // the place of its first field in the heap
  long *calls;  // by oracle: at most how often this run has called it from outside
} RunningGame;

// The running games. A value of game type is the number of an instance.
typedef struct {
  VECTOR(RunningGame) games;
  Terms heap;
  Terms tables; // the random functions that were drawn whole
  size_t root;  // the instance that the adversary talks to
} World;

// A value that a variable held: a hint for the search.
typedef struct {
  const char *name;
  Term value;
} Assigned;

// A finished run.
typedef struct {
  Tape tape;
  Draws draws;
  Term ok, value;
  VECTOR(Assigned) assigned;
} Outcome;

// A Pr or Mean: `atom` stands for the mean of `outcome.value`, a real that is 0 on failure.
typedef struct {
  const Expr *expr;
  Term atom;
  Outcome outcome;
} Mean;

typedef VECTOR(Mean) Means;

// What `left.` and `right.` refer to in a proof or an `ensures`.
typedef struct {
  const Outcome *outcomes[2];
  const World *worlds[2];
  const Loop *loops[2];
  size_t ordinal; // that a cell name without one has, if it names several cells
} Sides;

// The call of a recursive routine whose body is running.
typedef struct {
  const Routine *routine;
  Term measure, ok; // at its inputs, and whether that has a value
  Term tables;      // that stand for the routine, while its equation is being made
} Descent;

// A lemma that a proof calls.
typedef struct {
  const Stmt *stmt;
  Term reached;
  const Term *arguments; // or NULL
} Use;

typedef VECTOR(Use) LemmaUses;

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
Term reify(Run *run, const Expr *expr);
// Of an expression that draws nothing: true where it gives true, false where it fails.
Term reify_condition(Run *run, const Expr *expr);
// Both fail, or both return; with a type, the same value of it.
Term outcomes_agree(Signature *signature, const Type *type, const Outcome *a, const Outcome *b);
// Whether `draw` is one of those that the name stands for, its ordinal aside.
bool draw_is_named(const Draw *draw, CellName name);

// operators.c

// An operator that is a function of all its operands.
Term reify_operator(Run *run, const Expr *expr, const Term *operands);
Term reify_index(Run *run, const Type *type, Term whole, Term index);
Term reify_replace(Run *run, const Type *type, Term whole, Term index, Term part);

// execute.c

void run_require(Run *run, Term condition);
void run_block(Run *run, Block block);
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
  long **calls;
  size_t games;
} Fork;

Fork run_fork(Run *run, Term condition);
void run_turn(Run *run, Fork *fork);
void run_join(Run *run, Fork *fork);

// recursion.c

Term run_recursive(Run *run, const Routine *routine, const Term *arguments);

// draw.c

Term run_sample(Run *run, const Stmt *stmt);
Term run_draw(Run *run, const char *name, const Type *type, const void *node);
Term run_apply(Run *run, const Expr *expr, Term key);

#endif
