// The plain interpreter, which defines what programs mean: one run, on one tape, at any width.
// A interpreter belongs to one thread, whose stack should be 8 MiB or more.
#ifndef SAMPLING_RUN_INTERPRETER_H
#define SAMPLING_RUN_INTERPRETER_H

#include "games/program.h"
#include "sampling/values/budget.h"
#include "sampling/values/galois.h"

enum {
  INTERPRETER_MAX_BITS = 1 << 24,  // of one number
  INTERPRETER_MAX_ITEMS = 1 << 20, // of one array
  INTERPRETER_MAX_DEPTH = 4000,    // of expressions, blocks and calls inside each other
  INTERPRETER_MAX_BYTES = 640 << 20,
  INTERPRETER_FUEL = 1 << 20, // rounds of one `while` loop, unless Interpreter.fuel is lowered
};

typedef struct Interpreter Interpreter;

// One sampling, as the tape sees it.
typedef struct {
  Site site;
  const char *name;
  const Type *type;
  Value count;    // of the values to choose from; at least 1
  Value low;      // the first of them in `lo..hi`, else NO_VALUE
  Value excluded; // a set, perhaps empty
  size_t length;  // of a list, which is one cell
} Draw;

// Every callback below may end the run by returning what interpreter_halt returns.

// Gives one of the draw's values. sampling/run/tape.h has the usual tapes.
typedef struct {
  Value (*draw)(void *context, Interpreter *interpreter, const Draw *draw);
  void *context;
} Tape;

// A group whose elements are other numbers than their exponents, one for each. It has no `log`.
typedef struct {
  Value (*generator)(void *context, Interpreter *interpreter);
  Value (*multiply)(void *context, Interpreter *interpreter, Value a, Value b);
  Value (*power)(void *context, Interpreter *interpreter, Value base,
                 Value exponent); // 0 <= . < order
  void *context;
} GroupMeaning;

// What the abstract declarations stand for. Any member may be NULL.
typedef struct {
  // How many values an abstract type has, or the coins of an abstract proc. They count from 0.
  Value (*size)(void *context, Interpreter *interpreter, const Type *type);
  // An abstract fun, with `coins` NO_VALUE, or an abstract proc on the cell that it has drawn.
  Value (*apply)(void *context, Interpreter *interpreter, const Routine *routine,
                 const Value *arguments, Value coins);
  // NULL leaves a group's elements as exponents. Asked once for each type.
  const GroupMeaning *(*group)(void *context, const Type *type);
  void *context;
} Meaning;

// Where an expression is evaluated.
typedef struct {
  Value *locals; // by slot
  size_t self;   // the running instance: where it starts in Interpreter.fields
  Site site;
  const Routine *routine; // that is running, or NULL
  Value measure;          // of its inputs on entry; NO_VALUE if it has none, or that failed
} Environment;

// The value of what no run defines: Pr, Mean, calls, results and cells.
typedef struct {
  Value (*evaluate)(void *context, Interpreter *interpreter, const Expr *expr,
                    const Environment *scope);
  void *context;
} Observer;

// Lets an enumerator take a whole call, or a whole set-up, as one step.
typedef struct {
  Value (*call)(void *context, const Routine *routine, const Environment *callee);
  Value (*start)(void *context, const Game *game, const Environment *setup);
  void *context;
} Shortcut;

// What the parameters make of a type.
typedef struct {
  const Type *type;
  Value size;   // the width, modulus, order or length, if it has one
  Value count;  // of its values, once asked for
  size_t width; // of bits or GF; the length of an array
  Galois field; // of GF, once asked for
  const GroupMeaning *group;
} Shape;

// How a loop goes through a set or a map. Each higher number shuffles in a way of its own.
enum { ORDER_ASCENDING, ORDER_DESCENDING };

// How much an enumerator tells apart of a loop's counter. See sampling/run/vague.h.
typedef struct {
  uint64_t window; // to each side of its initial value; 0 if counters are like any other int
  Value modulus;   // small
  bool used;       // a vague int has been made
  uint64_t lacking_window;
  Value lacking_period;
} Precision;

struct Interpreter {
  ValueStore store; // the values of runs: rewind its arena between them
  Meaning meaning;
  Tape tape;
  Observer observer, measurer; // the measurer is asked for Pr and Mean, the observer for the rest
  Shortcut shortcut;
  Meter *meter;
  unsigned order;
  Precision precision;

  // Of the last halt.
  Halt halt;
  const char *reason;
  Span where;

  const Program *program;
  ValueStore lasting; // parameters and shapes
  Value *params;      // by Param.index
  VECTOR(Shape *) shapes;
  VECTOR(Value) fields; // each instance: its game, then its fields
  size_t depth;
  uint64_t fuel;
  uint64_t draws;   // so far, in all runs
  uint64_t ordered; // the loops so far that had a choice of order
  Map notes;        // by statement: what decides the end of a loop, or why the monitor stops
  Map moduli;       // of GF, by degree
  size_t max_bytes;
  size_t outside_bytes; // held by an enumerator, and counted against the limit
};

// The interpreter must not move afterwards. It keeps the meter, and copies the settings.
void interpreter_init(Interpreter *interpreter, const Program *program, Settings settings,
                      Meter *meter);
void interpreter_free(Interpreter *interpreter);

// Gives a parameter another value, or none, and forgets what followed from the old one.
void interpreter_set_param(Interpreter *interpreter, const Param *param, Value value);
// To be called when the sizes of abstract types change.
void interpreter_forget_shapes(Interpreter *interpreter);

// Records why the run ends, and returns NO_VALUE. `reason` must outlive the interpreter's use.
Value interpreter_halt(Interpreter *interpreter, Halt halt, const char *reason);

// Halts a loop that may or may not end. Returns false.
bool interpreter_out_of_fuel(Interpreter *interpreter);

// Spends work. Returns false, having halted, if there is none left or memory is past its limit.
bool interpreter_spend(Interpreter *interpreter, uint64_t work);

// Refuses at once, by halting and returning false, work that is estimated to be past the budget.
bool interpreter_affords(Interpreter *interpreter, double work);

// Likewise for the rounds of a `for` loop that has no `return` to cut it short.
bool interpreter_affords_loop(Interpreter *interpreter, const Stmt *loop, Value low, Value high);

// Likewise for memory.
bool interpreter_has_room(Interpreter *interpreter, double bytes);

// Unset locals for a frame, in the store.
Value *interpreter_locals(Interpreter *interpreter, const Frame *frame);

// One run from no instances. For a Pr or a Mean, runs its body once and gives the event or weight.
// Returns NO_VALUE if the run halts.
Value interpreter_run(Interpreter *interpreter, const Expr *expr, Value *locals);

// The steps of a run, for enumerators. Each returns NO_VALUE, or CONTROL_HALT, if the run halts.
typedef enum { CONTROL_NEXT, CONTROL_RETURN, CONTROL_HALT } Control;

Value interpreter_evaluate(Interpreter *interpreter, const Expr *expr, const Environment *scope);
// The same, but the value may be vague.
Value interpreter_pass(Interpreter *interpreter, const Expr *expr, const Environment *scope);
Control interpreter_execute(Interpreter *interpreter, const Stmt *const *statements, size_t count,
                            const Environment *scope, Value *result);
// Runs a routine whose inputs are set in `callee`, taking no shortcut for the routine itself.
Value interpreter_call(Interpreter *interpreter, const Routine *routine, const Environment *callee);

// What one call with these arguments adds to an EXPR_TOTAL. It fails if that is negative.
Value interpreter_summand(Interpreter *interpreter, const Expr *total, const Value *arguments);

// Sets the routine and the measure of a scope whose inputs are set. Returns false if the
// interpreter halts, as it does where a routine calls itself and its measure does not go down.
bool interpreter_enter(Interpreter *interpreter, const Routine *routine, const Environment *caller,
                       Environment *callee);

// The game of the instance that starts at `self`, and an oracle of a game by name, or NULL.
const Game *interpreter_game(const Interpreter *interpreter, size_t self);
const Routine *oracle_named(const Game *game, const char *name);

#endif
