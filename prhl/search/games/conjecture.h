// One try at an invariant for two machines, as the parts of that search see it.
//
// Needs must be kept by every call: the answers agree, the written invariant, and the lessons. A
// lesson rules out a case in which a need failed, so it is a need itself. Guesses may be wrong, and
// are dropped when a call breaks them.
#ifndef PRHL_SEARCH_GAMES_CONJECTURE_H
#define PRHL_SEARCH_GAMES_CONJECTURE_H

#include "prhl/search/couplings/couple.h"
#include "prhl/search/games/games.h"

// States, arguments and cells on which a procedure breaks a need: those that meet each literal.
typedef struct {
  size_t index;
  Terms literals;
} Breach;

typedef struct Lesson {
  Term formula;
  Breach breach;              // that it rules out
  const struct Lesson *cause; // the need that was broken; NULL unless that is a lesson
} Lesson;

typedef enum {
  MOVE_DEFER,
  MOVE_POSTPONE,
  MOVE_PREFETCH,
  MOVE_REPROGRAM,
  MOVE_REKEY,
  MOVE_CUT
} RetimingKind;

// A change in when a secret is drawn.
typedef struct {
  RetimingKind kind;
  Term secret; // a cell, a table or a field; to be deferred, a tuple of them from either side
  Term key;    // that is reprogrammed. To rekey the other side like a table: what is paired
} Retiming;

typedef VECTOR(Retiming) Retimings;

typedef struct {
  Search *search;
  const Link *link;
  Patience patience;
  const Machine *machines[2];
  const MachineView *sides[2];
  Retimings moves; // that made the machines
  Term tables[2];  // that are drawn as one
  Terms written, guesses;
  VECTOR(const Lesson *) lessons;
  Terms offered;      // all that has been a guess or a lesson
  uint32_t watermark; // variables with a greater id belong to some call
  Simulation *simulation;
  const Trace **traces;
  size_t stuck;  // the procedure on which the needs were not met
  Lesson lacked; // if it has a formula: what would have met them, but cannot hold
} Conjecture;

// conjecture.c

// What is written, the guesses, and the lessons.
Terms conjecture_parts(const Conjecture *conjecture);
// Drops the guesses that do not hold after the set-up. False if the needs do not.
bool conjecture_start(Conjecture *conjecture);
// Whether every goal of the simulation was proved.
bool conjecture_settle(Conjecture *conjecture);

// lessons.c

// Adds lessons or guesses for the ways in which the procedure breaks a need. `trace` is a coupling
// without patience, whose wishes are the agreement with the written invariant, and then the
// lessons. False if some breach cannot be ruled out.
bool learn_lessons(Conjecture *conjecture, size_t index, const Trace *trace);

// The value of the variable at which the atom is true, or NULL.
Term solve_equation(const Context *context, Term atom, Term variable);

// The term with the left one of each two cells of one name that the set-ups pair.
Term in_left_names(const Conjecture *conjecture, Term term);

// keys.c

// The machine with one table like the other's `target`, in place of those that it looks up where
// the other does that. `paired` is a tuple of equations between their cells. NULL if it cannot be.
const Machine *rekey_like(const Machine *machine, const MachineView *other, Term target,
                          Term paired);

// scans.c

// With a lookup for each loop that scans a set for the one member that can pass its test.
const Machine *without_scans(const Machine *machine);

// suspects.c

// Moves that may mend a conjecture that failed, the likeliest first. `paired` is a tuple of
// equations between the secrets of the two sides.
Retimings suspect_moves(const Conjecture *conjecture, Term paired);
// Whether the machine branches on the cell, or looks something up by it.
bool steers(const MachineView *view, Term cell);

// timing.c

// Tries to settle a conjecture, with the secrets drawn at one time after another. If none does,
// `*result` is the first, or has no simulation if the reason is set.
bool find_invariant(Search *search, const Link *link, const Machine *const lazy[2],
                    Conjecture *result);

#endif
