// The compiler reads this before each file of prhl/search. The kernel takes the typed program and
// its own memory at their word, so search gets both as const, and dropping a const is an error.
#ifndef PRHL_KERNEL_TERMS_OUTSIDE_H
#define PRHL_KERNEL_TERMS_OUTSIDE_H

#include <stddef.h>

#define block const block
#define used const used
#include "base/arena.h"
#undef block
#undef used

#include "base/source.h"
#include "base/text.h"
#include "base/vector.h"

#include <string.h>

#pragma push_macro("VECTOR")
#undef VECTOR
#define VECTOR(Type)                                                                               \
  struct {                                                                                         \
    Type const *items;                                                                             \
    size_t count, capacity;                                                                        \
  }
#include "games/program.h"
#pragma pop_macro("VECTOR")

// A vector of const items may share them, so it is copied before it grows.
#undef PUSH
#define PUSH(arena, vector, ...)                                                                   \
  do {                                                                                             \
    __typeof__(*(vector).items) pushed_ = __VA_ARGS__;                                             \
    if (__builtin_types_compatible_p(__typeof__(pushed_) *, const __typeof__(pushed_) *))          \
      (vector).capacity = (vector).count;                                                          \
    (vector).items = vector_reserve((arena), (void *)(vector).items, (vector).count,               \
                                    &(vector).capacity, sizeof pushed_);                           \
    memcpy((void *)&(vector).items[(vector).count++], &pushed_, sizeof pushed_);                   \
  } while (0)

// The digits of a const number are not const.
#pragma GCC poison _mp_d

#ifndef __clang__
#pragma GCC diagnostic error "-Wdiscarded-qualifiers"
#endif
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wint-conversion"
#pragma GCC diagnostic error "-Wimplicit-function-declaration"

#endif
