// The audit of a program: a system of quantities that bound its steps and the bits of its values.
//
// Calls are written out, and each running game has quantities of its own. A local has an extent at
// each point of the code; a field has one for the whole run.
#ifndef PRHL_KERNEL_COST_AUDIT_H
#define PRHL_KERNEL_COST_AUDIT_H

#include "prhl/kernel/cost/growth.h"

typedef struct Extent Extent;

// How large the values of one type can be. It is NULL where the type alone says that.
struct Extent {
  Quantity *magnitude, *width; // of an int
  Quantity *length;            // of a list, a set or a map
  Extent **parts;              // by the type's parts; of a running game, by its fields
  const Game *game;            // that is running
  bool challenger;             // it is in the hole, so its work is not the program's
};

// The program is efficient only if the quantity has a feasible ceiling.
typedef struct {
  Quantity *quantity;
  Refusal refusal;
} Demand;

// The call whose code is at hand.
typedef struct {
  const Routine *routine; // NULL in a set-up
  const Frame *frame;
  Extent *self, *result;
  Extent **locals;
  Extent **inputs; // of a recursive routine: open, for the calls of itself
  Quantity *depth; // the same: the number of its levels
  bool recursed, looping;
} Visit;

typedef struct {
  Growth *growth;
  Store *store;
  Reliance *reliance;
  VECTOR(Demand) demands;
  Map types;
  Quantity *one, *linear, *none;
  Quantity *runs; // how often the code at hand runs in all
  bool challenger;
  Visit *visit;
} Audit;

// audit.c

void audit_demand(Audit *audit, Quantity *quantity, Span where, const char *reason);
// Demands that the value has polynomially many bits.
void audit_hold(Audit *audit, const Type *type, const Extent *extent, Span where);
void audit_rely(Audit *audit, bool given, const char *name);

// extent.c

Extent *extent_int(Audit *audit, Quantity *magnitude, Quantity *width);
Extent *extent_of_term(Audit *audit, Term term);
// Of an int over the parameters.
Extent *extent_of_size(Audit *audit, const Expr *size);
// Covers all that is joined to it.
Extent *extent_open(Audit *audit, const Type *type);
void extent_join(const Type *type, Extent *open, const Extent *more);
Extent *extent_either(Audit *audit, const Type *type, Extent *a, Extent *b);
// Any value of at most this many bits. None of its ints can bound a loop.
Extent *extent_within(Audit *audit, const Type *type, Quantity *bits);
// The same, but that none of its ints can bound a loop.
Extent *extent_opaque(Audit *audit, const Type *type, const Extent *extent);
Quantity *extent_bits(Audit *audit, const Type *type, const Extent *extent);
// The number of elements or keys.
Quantity *extent_length(Audit *audit, const Type *type, const Extent *extent);
static inline Extent *extent_part(const Extent *extent, size_t index) {
  return extent ? extent->parts[index] : NULL;
}

// expressions.c

Extent *audit_expr(Audit *audit, const Expr *expr);

// statements.c

Extent **audit_place(const Audit *audit, const Variable *variable);
// Of a uniform value of a finite type.
Extent *audit_draw(Audit *audit, const Type *type);
void audit_block(Audit *audit, Block block);
// Runs `round` as the body of a loop that has this many rounds.
void audit_loop(Audit *audit, Quantity *rounds, Span where, void (*round)(Audit *, void *),
                void *data);
// Gives the loop's variable its values, and returns their number. `high` is NULL for a collection.
Quantity *audit_range(Audit *audit, const Variable *variable, const Expr *low, const Expr *high);
Extent *audit_call(Audit *audit, const Routine *routine, Extent *self, Extent *const *arguments,
                   Span where);
Extent *audit_start(Audit *audit, const Game *game, Extent *const *arguments, bool challenger);

// rounds.c

// The rounds of a `while` are at most the counters on entry, plus the most that the limits ever
// are.
typedef struct {
  Exprs counters; // locals; none if no reason is found why the loop ends
  Exprs limits;
  bool halves; // only the counter's bits count
} Progress;

Progress while_progress(Arena *arena, const Stmt *loop);

// arguments.c

// Demands that the term is a value of the type that can be computed from what a program is given.
Extent *audit_argument(Audit *audit, const Type *type, Term term, const char *name);

#endif
