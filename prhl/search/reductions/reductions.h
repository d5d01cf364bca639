// Finding a proof about games: the games in between and the chain of hops, as source.
//
// The finder works on the text of the games alone, from both ends of the claim, and proposes the
// likeliest chain first. It asks the kernel nothing. Whoever checks a proposal tells it which step
// failed, and gets the next.
#ifndef PRHL_SEARCH_REDUCTIONS_REDUCTIONS_H
#define PRHL_SEARCH_REDUCTIONS_REDUCTIONS_H

#include "games/load.h"
#include "prhl/prover.h"

typedef struct Finder Finder;

// Says whether an earlier claim is given or proved. It is asked only when a proposal would cite it.
typedef struct {
  bool (*holds)(void *data, const Claim *claim);
  void *data;
} Librarian;

// The claim is `~~`, `Adv` or `Win`. No new name is one that the module has.
Finder *finder_new(Arena *arena, const Module *module, const Claim *claim, Librarian librarian);

// False if there is no further proposal.
bool finder_propose(Finder *finder, FoundProof *proposal);

// Whether the games of the latest proposal have loops, which take longer to check.
bool finder_proposed_loops(const Finder *finder);

// Whether the latest proposal makes games alike that differ in what they depend on, so that a
// single hop between those is not worth a try.
bool finder_needs_moves(Finder *finder);

// The latest proposal fails at this offset of its proof; or at SIZE_MAX, if as a whole.
void finder_reject(Finder *finder, size_t offset);

#endif
