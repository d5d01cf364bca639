// How proofs name cells, in a form that both engines can read.
//
// A cell is named after its variable, its random function or its abstract proc. `left.k` stands for
// every cell of that name on the left, `left.otp.k` for those drawn in the routine `otp`, and `#2`
// picks the second of them. A mapping with no `#` on its left applies to each such cell in turn,
// and a name with no `#` on its right then means the only cell of that name, or the one with the
// same number.
#ifndef GAMES_TREE_CELLS_H
#define GAMES_TREE_CELLS_H

#include "base/map.h"
#include "games/tree/tree.h"

// A point in the unrolled program. A side of a claim starts at 0. A call or a fresh instance enters
// its Expr, each round of a loop enters its Stmt with the round's number from 0, and a draw happens
// at the site of its Stmt or Expr. Sites only label witnesses: no proof depends on them.
typedef uint64_t Site;

static inline Site site_enter(Site site, const void *node, uint64_t round) {
  return hash_mix(hash_mix(site, (uintptr_t)node), round);
}

typedef struct {
  const char *name;
  const char *routine; // where it is drawn; NULL directly inside a claim
  const Type *type;
  VECTOR(Site) sites; // several, when branches that exclude each other share the cell
} NamedCell;

// The cells of one side, in the order that numbers them.
typedef VECTOR(NamedCell) NamedCells;

#endif
