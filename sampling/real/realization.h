// What everything left open stands for at real sizes: parameters, primitives and pseudorandom funs.
// Once settled, a realization is only read, so threads may share it.
#ifndef SAMPLING_REAL_REALIZATION_H
#define SAMPLING_REAL_REALIZATION_H

#include "sampling/real/primitives.h"
#include "sampling/real/stream.h"
#include "sampling/run/interpreter.h"

// An abstract type is this many bits, unless a binding needs another width.
enum { ABSTRACT_BITS = 128 };

// Of an abstract fun, or else of a group.
typedef struct {
  const Routine *routine;
  const Type *group;
  const Primitive *primitive;
} Bound;

typedef struct {
  const Type *type;
  size_t bits;
} AbstractWidth;

// What a fun or proc is that is not bound.
typedef enum {
  STAND_IN_PSEUDORANDOM,
  STAND_IN_CONSTANT,
  STAND_IN_PROJECTION, // its last argument of the result's type; with none, pseudorandom
  STAND_IN_COUNT,
} StandIn;

typedef struct {
  const Program *program;
  mpz_srcptr *params; // by Param.index; NULL while not set
  VECTOR(Bound) bounds;
  VECTOR(AbstractWidth) widths;
  const Seed *tapes; // NULL for libcrypto's generator
  Seed functions;    // of the unbound funs and procs
  StandIn stand_in;
  bool exponents; // bound groups compute on exponents, and so have a `log`
} Realization;

// `seed` may be NULL. The unbound funs then are the same on every run, and the tapes are not.
Realization *realization_new(Arena *arena, const Program *program, Settings settings,
                             const char *seed);

// The abstract fun or the group of this name, with no primitive; else all is NULL.
Bound realization_bindable(const Program *program, const char *name);

// Each of these returns NULL, or what is wrong. A binding sets a parameter that has no value yet
// and is a group's order, or a width that the primitive needs.
const char *realization_bind(Arena *arena, Realization *realization, const char *name,
                             const char *primitive);

// Checks the `where` conditions, the limits on sizes and the types of the bindings, as far as
// parameters are set.
const char *realization_check(Arena *arena, const Realization *realization);

// Gives real sizes that pass `realization_check` to the parameters that are not set.
const char *realization_choose_params(Arena *arena, Realization *realization);
// The same, but with sizes of `size` and primes of that many bits, or a little more, unless it is
// 0.
const char *realization_choose_near(Arena *arena, Realization *realization, unsigned size);

// Of a routine or a group, whichever is not NULL.
const Bound *realization_bound(const Realization *realization, const Routine *routine,
                               const Type *group);
size_t realization_width(const Realization *realization, const Type *abstract);

#endif
