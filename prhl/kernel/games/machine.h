// A game as a state machine.
//
// A game with its arguments is a tuple: its symbol, then the arguments, which may be games again.
// The set-up runs once, and its cells stay in scope as constants. Each call of an oracle then draws
// that oracle's tape anew. Fields that never change are written out; the others are the `state`.
#ifndef PRHL_KERNEL_GAMES_MACHINE_H
#define PRHL_KERNEL_GAMES_MACHINE_H

#include "prhl/kernel/cost/cost.h"
#include "prhl/kernel/runs/rounds.h"

typedef struct Machine Machine;
typedef struct Risk Risk;

// What there is to win: that a bool field is true after the set-up, or after a call that returns.
typedef struct {
  const char *flag; // its name; or NULL, if there is nothing
  Hole owner;
  Term cases; // an index, its low and its high, if it is enough to win at any index. Else NULL
} Target;

typedef struct {
  const Routine *oracle; // NULL for the set-up, which reads no state
  Term inputs;
  Outcome outcome;
  Term next;      // the state afterwards
  Term sets_flag; // this call sets the flag, before any failure
  Term charges;   // pairs of a real, at least 0, and the event on which it is due: see charge.h
  Term chance;    // a variable for the probability of `sets_flag`, plus the mean of the charges
  const RunningGame *games; // with the calls that this one makes
} Procedure;

typedef struct {
  Signature *signature;
  const Context *context, *running; // the second also knows what holds between calls
  Term game;
  const char *flag;
  bool charged; // it only bounds the chance of the flag, and may answer as the game does not
  Target raises, shows;                // see win.h
  World world;                         // between two calls
  Term state;                          // a tuple of variables
  Term counters, budgets;              // tuples, in the order of the oracles
  uint32_t watermark;                  // no variable with a greater id occurs in it
  VECTOR(SEALED Procedure) procedures; // the set-up, then the oracles by name
} MachineView;

// machine.c

// The game that an EXPR_GAME names. Gives up unless the context keeps its arguments from failing.
Term game_reify(Reader reader, const Context *context, const Expr *expr);
// Gives up unless the term is one of the program's games, with arguments that it takes.
void game_check(Signature *signature, Term game);
static inline const Game *game_declared(Term game) { return game->args[0]->origin; }
Term games_equal(Signature *signature, Term a, Term b); // a formula

// The flag, if any, names bool fields that stay set. With `eager`, random functions are tables.
const Machine *machine_new(Signature *signature, const Context *context, Term game,
                           const char *flag, bool eager);
const MachineView *machine_view(const Machine *machine);

// The variables that change from call to call, those that a machine keeps, and a call's effects.
Term machine_transient(const MachineView *view);
Term machine_lasting(const MachineView *view);
Term procedure_effects(const Procedure *procedure);

// defer.c

// Freezes the parts of the state that no result, failure, flag or charge will ever depend on.
const Machine *machine_forget(const Machine *machine);
// The same, but for those that the term depends on.
const Machine *machine_keep(const Machine *machine, Term kept);

// A procedure's effects, with no charges.
Term procedure_conduct(const Procedure *procedure);

// A place where a procedure reads a secret. Unless `when` holds, what it finds makes no difference.
typedef struct {
  Term key, when;
} Access;

typedef VECTOR(Access) Accesses;

// The secret's value at the key. A cell's only key is the empty tuple.
Term secret_at(Term secret, Term key);

// Draws a table, or a cell of the set-up, point by point at first use. `accesses` has a list for
// each procedure, in an order in which it can be followed. The state gains two parts: which points
// are drawn, and their values. A charge needs no access: it draws the points that are missing for
// itself. NULL if the lists do not cover every other use.
const Machine *machine_defer(const Machine *machine, Term secret, const Accesses *accesses);

// postpone.c

// A change of variables on a procedure's tape, as `tape_change` describes. The fields of `world`
// keep the old cells of a set-up, about which nothing is then known. NULL if it is none.
const Machine *machine_change(const Machine *machine, size_t index, Bijection map);

// What a procedure does with one leaf of the state. None of it reads the leaf or the cell.
typedef struct {
  Term reads;       // unless this holds, its value makes no difference but to itself. For a table,
                    // a tuple of pairs: a key, and that condition for its entry
  Term keeps;       // unless it is filled, it is left as it is
  Term fills, cell; // it gets this cell, which then has no other use; or false and NULL
  Term key;         // of the only entry of a table that may change
} Handling;

// Draws what the leaf is filled with at its next use. `handlings` has one for each procedure. The
// state gains a part that says which draws are pending. NULL if one does not describe its
// procedure.
const Machine *machine_postpone(const Machine *machine, size_t leaf, const Handling *handlings);

// early.c

// Draws a cell of an oracle ahead, into a new last part of the state, which the set-up fills and
// each use fills again. Unless `when` holds, the cell must make no difference. Else NULL.
const Machine *machine_prefetch(const Machine *machine, size_t index, Term cell, Term when);

// Gives one point of a table that is drawn whole a new last cell of the set-up. NULL unless the
// key is fixed by then, without the table.
const Machine *machine_reprogram(const Machine *machine, Term table, Term key);

// risk.c

// The same machine, knowing a formula that holds after the set-up and that each call keeps, on
// every tape. NULL if it may not.
const Machine *machine_assume(const Machine *machine, Term invariant);

// The same machine, whose loops are known to keep these invariants.
const Machine *machine_knowing(const Machine *machine, LoopFacts facts);
// The definition of a procedure's `chance`.
const Mass *risk_mass(const Machine *machine, size_t index);

// The flag is set with probability at most `bound`. `chances` bounds each procedure's chance from
// above. The potential, of the state and of counters of the calls that remain, pays for each call.
const Risk *risk_new(const Machine *machine, const Mass *const *chances, Term potential,
                     Term bound);
// The bound, if the risk is about this machine's game and flag. Else NULL.
Term risk_bound(const Risk *risk, const Machine *machine);

#ifdef INSIDE_KERNEL
MachineView machine_copy(const Machine *machine);
const Machine *machine_make(MachineView view);
// Takes all but the state from the parts of a tuple of effects.
void procedure_set_effects(Procedure *procedure, const Term *effects, Term next);
#endif

#endif
