// Proofs about games: invariants, late draws, bounds on a flag, and chains of hops.
#ifndef PRHL_SEARCH_GAMES_GAMES_H
#define PRHL_SEARCH_GAMES_GAMES_H

#include "prhl/kernel/games/win.h"
#include "prhl/search/events/uses.h"

// fields.c

// Fills the field, or each entry of the table, at its next use. NULL unless it gets a fresh cell.
const Machine *postpone_field(const Machine *machine, Term field);

// candidates.c

typedef enum {
  BREADTH_NARROW, // equalities between fields that change together, and bounds on counters
  BREADTH_WIDE,   // any equality, what flags imply, and relations between tables
} Breadth;

// Equations between constants of the two set-ups, the likeliest first.
Terms setup_candidates(const MachineView *const sides[2]);
// Formulas that may be part of an invariant.
Terms invariant_candidates(const MachineView *const sides[2], Breadth breadth);
// Those about one machine's tables.
void add_table_candidates(const MachineView *view, Terms *candidates);

// That no entry which is on record sets the flag.
void add_flag_candidates(const MachineView *view, Terms *candidates);

// invariant.c

typedef struct {
  const Context *context;
  Term games[2];
  const char *flag;        // or NULL, for a perfect step
  const Expr *invariant;   // or NULL
  const Expr *rounds;      // the same, for their loops
  Reader reader;           // of that
  Term bound;              // that the chance of the flag should meet, or NULL
  bool hasty;              // only the likeliest ways are tried
  bool again;              // that has failed, so the other ways come sooner
  Target targets[2];       // under Win
  const Expr *unless;      // the left game can no longer be won; or NULL
  const Hybrid *cases;     // of the right game, or NULL
  const Distance *rare[2]; // bounds on winning the flag in each game, to use in place of a risk
} Link;

// Shows that the games are the same, or the same until the flag. If it cannot, sets the reason.
const Distance *find_simulation(Search *search, Link link);

// risks.c

// Bounds the chance that the game sets the flag; by `bound`, if that is given and can be met.
const Risk *find_risk(Search *search, const Machine *machine, Term bound);

// hops.c

// Proves a claim about two games, and records its hops in the attempt, in `arena`.
const Theorem *prove_games(Search *search, Arena *arena, const Statement *statement,
                           Theorems theorems, Attempt *attempt);

// cited.c

typedef struct {
  const Context *context;
  const Claim *claim;
  Theorems theorems;
  Term inputs; // a tuple of values for its variables, or NULL to find them
} Cited;

// From one game to the other by the claim, in either direction and under any reduction.
const Distance *find_citation(Search *search, Cited cited, Term from, Term to);

typedef VECTOR(const Distance *) Distances;

// What a Win claim says of each place in the game that has the claim's, the outermost first.
Distances find_win_citations(Search *search, Cited cited, Term game);

// watched.c

// One side of the link, with the flag and the target that it raises as in `watch`. It shows the
// link's target, with the cases and the `unless`. Gives up if the kernel refuses those.
const Machine *link_machine(Search *search, const Link *link, Side side, Watch watch, bool eager);

#endif
