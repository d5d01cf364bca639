// Exact distributions. Each piece of code is counted in the cheapest of three ways: tape by tape in
// the interpreter (walk.h), statement by statement with equal states merged (merge.h), or in vector
// lanes (sampling/lanes). The choice depends only on the code, its inputs and the budget.
#ifndef SAMPLING_COUNT_ENUMERATOR_H
#define SAMPLING_COUNT_ENUMERATOR_H

#include "sampling/count/analysis.h"
#include "sampling/count/table.h"

// Tests pin a method, to compare it with the others. Code that does not compile is then merged.
typedef enum { METHOD_CHEAPEST, METHOD_WALK, METHOD_MERGE, METHOD_LANES } Method;

// Some of the choices of a draw, by index.
typedef struct {
  Value first, count;
} Range;

// Confines the first draws of a run. Every range but the last has one choice.
typedef struct {
  const Range *ranges;
  size_t count, used;
} Prefix;

// It must not move. It takes over the interpreter's measurer, tape and shortcut.
typedef struct {
  Interpreter interpreter;
  Keep keep;
  Analysis analysis;
  Method method;
  Prefix prefix;
  bool compiled; // lanes have taken part

  // The distributions of calls so far.
  Arena memo_arena;
  Map memo;
  size_t memo_bytes;
} Enumerator;

void enumerator_init(Enumerator *enumerator, const Program *program, Settings settings,
                     Meter *meter);
void enumerator_free(Enumerator *enumerator);

// To be called when the parameters or the abstract declarations change their meaning.
void enumerator_forget(Enumerator *enumerator);
// The same, and ends the life of every kept value. No table may be left.
void enumerator_reset(Enumerator *enumerator);

// A body, then the value of `tail` if there is one.
typedef struct {
  const Frame *frame;
  Block body;
  const Expr *tail;
  Environment scope; // its locals are only read
  bool stateful;     // it goes on from the interpreter's instances, and gives their fields
  bool last;         // nothing runs after it, so it gives no fields
  bool weighs;       // only the mean of its results is asked for, so they may be vague
} Job;

static inline bool job_gives_world(const Job *job) { return job->stateful && !job->last; }

enum { COLUMN_RESULT, COLUMN_WORLD, JOB_COLUMNS };

// The functions below leave the interpreter's instances as they were. Their tables have the columns
// above and are the caller's to release. NULL means a halt, which is never HALT_FAILED.
Table *enumerate(Enumerator *enumerator, const Job *job);

// The distribution of an expression. Of a Pr or a Mean, the second gives that of the event or
// weight.
Table *enumerate_value(Enumerator *enumerator, const Frame *frame, const Expr *expr, Value *locals);
Table *enumerate_expr(Enumerator *enumerator, const Frame *frame, const Expr *expr, Value *locals);

// As `enumerate`, but remembered. The job's inputs are the first of its locals.
Table *enumerate_call(Enumerator *enumerator, const Job *job);

Job job_of_call(const Routine *routine, const Environment *callee);
Job job_of_expr(const Frame *frame, const Expr *expr, Value *locals);

// The sum of the results, each times its mass. True counts as 1.
Ratio table_mean(const Table *table);

// The value of an expression that draws nothing outside Pr and Mean, or NO_VALUE.
Value enumerator_evaluate(Enumerator *enumerator, const Frame *frame, const Expr *expr,
                          Value *locals);

#endif
