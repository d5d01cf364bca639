// What an adversary can know about two games, and what that is worth.
//
// After a transcript it holds a belief: for each state, the mass of that state and transcript in
// the first game less the mass in the second. Its best advantage from there is that of stopping, or
// of the best next call added over its answers. Beliefs that differ by a factor are one.
//
// With prizes, the worth is instead the mass that is won in the first game less that in the second.
// What is won moves to one state, in which every call has an answer of its own.
#ifndef SAMPLING_ADVERSARY_CONTEST_H
#define SAMPLING_ADVERSARY_CONTEST_H

#include "sampling/count/enumerator.h"
#include "sampling/run/inputs.h"

typedef struct {
  size_t oracle;
  const Value *arguments; // kept
  size_t rank, choices;   // among the moves of its oracle, and their count
  bool barred;
  const unsigned *costs; // by toll of the contest; UINT_MAX where no budget allows it
} Move;

typedef struct {
  uint64_t state;
  Value weight; // kept, and not 0
} Stake;

typedef struct Belief Belief;

typedef struct {
  Value answer;
  Belief *next;
  Ratio scale; // of `next`
} Branch;

typedef struct {
  size_t count;
  Branch items[];
} Branches;

struct Belief {
  const Stake *stakes;
  size_t count;
  Value sum, positive;       // of all weights (with prizes: that are won), and of those above 0
  const Branches **branches; // by move, as far as they are known
  size_t branch_room;
  VECTOR(size_t) marked; // the moves that a random adversary has made here

  // For a search by breadth.
  bool reached;
  const Belief *parent;
  size_t move;
};

// Which arguments an adversary may choose. With a script there is one choice for each call, so that
// many more calls are within reach: enough for an attack on a birthday bound. The last leaves
// each belief its marked moves.
typedef enum { SCRIPT_NONE, SCRIPT_DISTINCT, SCRIPT_REPEATED, SCRIPT_MARKED } Script;

static inline bool belief_is_marked(const Belief *belief, size_t move) {
  EACH (i, belief->marked)
    if (belief->marked.items[i] == move) return true;
  return false;
}

typedef struct State State;

// It lives on the enumerator's kept values.
typedef struct {
  Enumerator *enumerator;
  Arena arena;
  size_t counted_bytes;
  const Game *game;
  Routines oracles; // of the first game, that the second has too
  VECTOR(Move) moves;
  bool every_move;
  unsigned list_lengths; // as `inputs_list_lengths`, over all moves
  Exprs tolls;           // each `total` that an allowance limits
  Prize prizes[2];       // to be set before it is opened. The second game may have none
  const Step *cases;     // a guess, over whose index the second game is added up; or NULL
  Script script;
  bool fails; // some call that was tried can fail
  VECTOR(State *) states;
  VECTOR(const Belief *) marked; // those with a marked move
  Values answers, sums;          // by the number of the answer
  Map move_numbers, state_numbers, answer_numbers, beliefs, worths;
} Contest;

static inline bool contest_has_prizes(const Contest *contest) { return contest->prizes[0].flag; }

// The answer in the state that is won. No oracle gives it.
#define ANSWER_WON NO_VALUE

// The calls that are left: in all, and for each oracle. After those, `limits` has what is left of
// each toll.
typedef struct {
  unsigned total;
  const unsigned *limits;
} Allowance;

// Both games, started.
typedef struct {
  Table *tables[2]; // the second is NULL if only the first game has a prize
  Value cases;      // how often the second counts
  Belief *belief;
  Ratio scale;
} Opening;

// Below, NULL, false and a Ratio whose top is NO_VALUE mean that the interpreter has halted.

// With no moves yet. It is to be freed.
void contest_start(Contest *contest, Enumerator *enumerator, const Expr *const games[2]);

// The same with every move. An oracle with more than `most_moves` choices of arguments gets a
// sample of them. The contest is to be freed whatever the result.
bool contest_init(Contest *contest, Enumerator *enumerator, const Expr *const games[2], Values ints,
                  uint64_t most_moves);
void contest_free(Contest *contest);

// Works out what each move adds to an EXPR_TOTAL. All moves are there, and no worth is known yet.
bool contest_add_toll(Contest *contest, const Expr *total);

// The move with these kept arguments, or the count of moves.
size_t contest_find_move(Contest *contest, size_t oracle, const Value *arguments);
// The same, but a new one is added.
size_t contest_add_move(Contest *contest, size_t oracle, const Value *arguments);

bool contest_open(Contest *contest, const Expr *const games[2], const Frame *const frames[2],
                  Value *const locals[2], Opening *opening);
void opening_release(Opening *opening);

// With the games exchanged.
Belief *belief_negated(Contest *contest, const Belief *belief);

const Branches *belief_branches(Contest *contest, Belief *belief, size_t move);

// The worth of stopping after this call. `differs` tells whether some answer is not as likely in
// one game as in the other.
Ratio belief_last_call(Contest *contest, const Belief *belief, size_t move, bool *differs);

#endif
