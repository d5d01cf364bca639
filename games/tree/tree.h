// The typed program: what both engines read. Names are resolved, imports are spliced in with their
// `with` applied, and every node knows its type and its source. Nothing here changes after loading,
// so threads may share it. Only a routine with a measure calls itself, and only directly.
#ifndef GAMES_TREE_TREE_H
#define GAMES_TREE_TREE_H

#include "base/source.h"
#include "base/text.h"
#include "base/vector.h"

#include <stdbool.h>

typedef struct Type Type;
typedef struct Expr Expr;
typedef struct Stmt Stmt;
typedef struct Routine Routine;
typedef struct Game Game;
typedef struct Claim Claim;
typedef struct Step Step;

typedef VECTOR(const Type *) Types;
typedef VECTOR(const Expr *) Exprs;
typedef VECTOR(const Stmt *) Block;
typedef VECTOR(const Claim *) Claims;
typedef VECTOR(const Step *) Steps;

typedef enum { SIDE_LEFT, SIDE_RIGHT } Side;

typedef struct {
  const char *name; // with its import prefix, as are the names of all declarations
  Span span;
  size_t index; // in Program.params
  bool prime;
} Param;

typedef enum {
  TYPE_BOOL,
  TYPE_INT,
  TYPE_RATIONAL, // only in the arithmetic of claims
  TYPE_BITS,     // size: the width, linear in the parameters, at least 0
  TYPE_MODULAR,  // size: the modulus, at least 1
  TYPE_GROUP,    // size: the order, at least 1; name, generator
  TYPE_ABSTRACT, // name
  TYPE_GALOIS,   // size: the n of GF[2^n], linear, at least 1. Read as a number, an element has
                 // the coefficient of x^i at 2^i. The modulus is the least irreducible of degree n
  TYPE_TUPLE,    // parts; with none, the type of a routine that returns nothing
  TYPE_OPTION,   // parts: the value
  TYPE_ARRAY,    // parts: the element; size: the length, linear, at least 0
  TYPE_LIST,     // parts: the element. Of any finite length, so it is not a finite type
  TYPE_SET,      // parts: the element
  TYPE_MAP,      // parts: key, value
  TYPE_FUNCTION, // parts: argument, result. Only the type of a field `var H <$ A -> B`
  TYPE_GAME,     // game: any instance with these oracles. Never part of another type
} TypeKind;

// Interned: two types are the same exactly when the pointers are.
struct Type {
  TypeKind kind;
  size_t index;     // in Program.types
  const Expr *size; // an int over numbers and parameters
  Types parts;
  const char *name, *generator;
  const Game *game;
};

// A local, an input, or a field. A game's arguments are its first fields, and are never assigned.
// A variable of game type is assigned once, unconditionally, and refers to its instance.
typedef struct {
  const char *name;
  Span span;
  const Type *type;
  size_t slot; // in the frame, or among the fields
  bool is_field;
  bool ghost; // stored and passed like any other, but read only by what is ghost
  bool high;  // its label
} Variable;

typedef VECTOR(const Variable *) Variables;

// The variables of a routine, a set-up or a claim, by slot: also those of its loops, quantifiers,
// `Pr`, `Mean` and proof. The inputs come first.
typedef struct {
  Variables variables;
  size_t input_count;
} Frame;

// `left.k`, `left.otp.k`, `left.k#2`: a cell as a proof names it. See games/tree/cells.h.
typedef struct {
  const char *name;
  const char *routine; // or NULL
  size_t ordinal;      // from 1, or 0
} CellName;

typedef enum {
  EXPR_NUMBER,    // number, not negative: an int, rational, bits or GF (it fits), Z (reduce it)
  EXPR_BOOL,      // truth
  EXPR_PARAM,     // param; an int
  EXPR_VARIABLE,  // variable
  EXPR_GENERATOR, // of the type's group
  EXPR_ZEROS,
  EXPR_ONES,
  EXPR_NONE,
  EXPR_SOME,
  EXPR_TUPLE,
  EXPR_ARRAY,   // an array or a list of the operands, as the type says
  EXPR_FILL,    // the element, evaluated once: an array of copies of it. Or element, count: a list
                // of copies, which fails if the count is negative
  EXPR_SET,     // a set of the operands; with none, also the empty map
  EXPR_PART,    // index: of a tuple
  EXPR_VALUE,   // of an option
  EXPR_INDEX,   // bits, array, list or map; position or key
  EXPR_SLICE,   // bits, low, high. The type has the width, so high counts only in that it may fail.
                // Out of range fails
  EXPR_SUBLIST, // list, low, high: a list. Fails unless 0 <= low <= high <= the length
  EXPR_LENGTH,  // of a list, an array or bits; an int
  EXPR_POLY,    // an array or list c, and x, over one Z or GF: the sum of c[i] * x^i, with x^0 = 1
  EXPR_COMPREHENSION, // variable; body, low, high. Or body, a list or array. The range or
                      // collection is evaluated first, once; then the body for each value in order,
                      // as the rounds of a loop: it may draw, call and fail. A list, empty if high
                      // <= low; or an array, and then the number of rounds is the length of its
                      // type
  EXPR_IF,
  EXPR_FORALL, // variable; body. Over any type, int included; a body that fails counts as false.
               // Or body, low, high: over the ints of that range, and failing if a bound does.
               // Or body, collection: over the elements of a list, array or set, or the keys of a
               // map, and failing if the collection does. No operand draws
  EXPR_EXISTS, // in the three forms of EXPR_FORALL. Here too a body that fails counts as false
  EXPR_NOT,
  EXPR_AND,
  EXPR_OR,
  EXPR_IMPLIES,
  EXPR_EQUAL, // two of one type
  EXPR_NOT_EQUAL,
  EXPR_LESS, // two ints or two rationals, as are the next three
  EXPR_LESS_EQUAL,
  EXPR_GREATER,
  EXPR_GREATER_EQUAL,
  EXPR_IN,     // element or key; set or map
  EXPR_CONCAT, // two bits, or two lists of one type
  EXPR_BIT_OR, // bits or bools, as are the next two; both operands are evaluated
  EXPR_XOR,
  EXPR_BIT_AND,
  EXPR_ADD,       // int, rational, bits, Z, GF, set
  EXPR_SUBTRACT,  // int, rational, bits, Z, GF, set
  EXPR_MULTIPLY,  // int, rational, bits, Z, GF, group
  EXPR_DIVIDE,    // int (rounds down), rational, Z, GF, group
  EXPR_REMAINDER, // int, with the sign of the divisor
  EXPR_NEGATE,    // int, rational, bits, Z, GF
  EXPR_POWER, // int, rational, Z, GF or group to an int; group to a Z[order]. 0^0 is 1. A negative
              // exponent fails on an int, and inverts otherwise
  EXPR_CAST,  // between bool (modulo 2), int, bits, Z and GF (as bits); from int to rational
  EXPR_ABS,   // int, rational
  EXPR_LOG,   // from a group to Z[order]
  EXPR_CARD,  // of a set or map
  EXPR_TYPE_CARD, // counted: a finite type
  EXPR_CALL,      // routine: a fun, a proc, or a proc or oracle of the running instance; arguments
  EXPR_ORACLE,    // routine: found by its name in the instance; a game variable, then arguments
  EXPR_APPLY,     // variable: a random function; one argument, a tuple if it was spread
  EXPR_GAME,      // game: a fresh instance; arguments
  EXPR_PR,        // body; the event. A rational. Not nested, and calls no instance from outside
  EXPR_MEAN,      // body; the int weight. As EXPR_PR
  EXPR_CALLS,     // routine: an oracle of the claim's left game. The adversary's budget, an int
  EXPR_TOTAL,     // routine: as for EXPR_CALLS; summand. The most that the summand adds up to over
                  // the adversary's calls of the oracle, an int. No call keeps to this budget if
                  // its summand fails or is negative
  EXPR_RESULT,    // side
  EXPR_CELL,      // side, cell
  EXPR_STATE,     // side, path: fields through nested instances. A random function is a map here
  EXPR_LOCAL,     // side, routine, variable: a local or input of a routine or oracle with a loop
} ExprKind;

// The comment on each kind names its members, then its operands. Operands have exactly the types
// that the operator takes: the checker inserts every cast.
struct Expr {
  ExprKind kind;
  Span span;
  const Type *type;
  Exprs operands;
  mpz_srcptr number;
  bool truth;
  bool ascribed; // written as `e as T` only to give it its type; matters to the printer alone
  size_t index;
  const Param *param;
  const Variable *variable;
  const Routine *routine;
  // A defined fun from the oracle's inputs to int, which reads only those and the parameters. Its
  // name is the text `total(o, e)`, and equal texts about one oracle share it.
  const Routine *summand;
  const Game *game;
  const Type *counted;
  Block body;
  Side side;
  CellName cell;
  Variables path;
};

// A target is a variable, a part or index of a target, or a tuple of targets. Its indices are
// evaluated first, then the value, then the stores happen from left to right. Storing at a map's
// key adds the key.
typedef enum {
  STMT_ASSIGN,   // target, value
  STMT_SAMPLE,   // target, from the target's type; excluded, if any; or from low..high; name.
                 // A list has value, its length: that many uniform elements. Below 0 it fails
  STMT_EVALUATE, // value
  STMT_RETURN,   // value; the empty tuple if there is none
  STMT_ASSERT,   // value
  STMT_IF,       // value, body, otherwise
  STMT_FOR,      // variable (never assigned in the body), low, high, body; invariant, if any
  STMT_FOR_IN, // variable (likewise), value, body; invariant, if any. The value is evaluated once:
               // a list or array, in order; or a set or a map's keys, in an order that is an
               // unknown function of that set or map
  STMT_WHILE,  // value, body; invariant and measure, if any
  STMT_USE,    // cited; arguments, or none for all values of its vars. Only in Proof.body
} StmtKind;

struct Stmt {
  StmtKind kind;
  Span span;
  const Expr *target, *value, *excluded, *low, *high;
  const Variable *variable;
  const Expr *invariant, *measure; // hints for the prover, which no run evaluates
  const Claim *cited;
  Exprs arguments;
  const char
      *flow; // of an `assert false` in a monitored routine: the illegal flow that it replaces
  const char *name; // of the cell: the first variable in the target
  Block body, otherwise;
  const char *marks; // as `ghost ` or `high `, or NULL; matters to the printer alone
  bool annotated;    // written as `x: T = e`; matters to the printer alone
};

typedef enum { ROUTINE_FUN, ROUTINE_PROC, ROUTINE_ORACLE } RoutineKind;

// A defined fun is one `return`, draws nothing, and may fail. A routine with a result returns on
// every path.
struct Routine {
  RoutineKind kind;
  const char *name;
  Span span;
  size_t index; // in Program.routines
  Frame frame;
  const Type *result;
  bool abstract;
  const Type *coins; // of an abstract proc: an abstract type of its own
  Block body;
  const Game *game; // that it belongs to, or NULL
  // An int over the inputs, or NULL. A call from its own body fails unless both measures evaluate
  // and 0 <= measure(arguments) < measure(the inputs on entry).
  const Expr *measure;
  bool ghost; // a fun that may use `forall` and `log`, and that no code calls
  bool labelled, high_result;
  const Routine *monitors; // of `monitored p`: p
};

typedef VECTOR(const Routine *) Routines;

// A random function starts with no points and has no statement in the set-up. It draws one cell the
// first time that each point is asked.
struct Game {
  const char *name;
  Span span;
  Variables fields;
  size_t argument_count;
  Frame setup_frame;
  Block setup;
  Routines oracles;
};

// A bool field of a game, or of the one inside it that these arguments lead to, counted from 1.
typedef struct {
  const char *flag; // or NULL
  const size_t *path;
  size_t depth;
} Prize;

// Game by game, a chain of hops. A hybrid step goes perfectly to `game` at `variable = low`, from
// `game` at each value to `next` by its own `steps`, and ends at `game` at `variable = high`.
typedef enum {
  STEP_PERFECT, // game; invariant and rounds, if any
  STEP_UPTO,    // game, flag; invariant and rounds, if any; cited, if a Win claim bounds the flag
  STEP_LEMMA,   // game, cited
  STEP_VIA,     // cited; around: the reduction around the left and the right game of `cited`
  STEP_HYBRID,  // variable, low, high, steps; game, and its instances first, next and last
  STEP_GUESS,   // variable, low, high; game: one case; steps, which bound the chance to win that
} StepKind;

// Games in claims and steps are EXPR_GAME trees whose other arguments draw nothing.
struct Step {
  StepKind kind;
  Span span;
  const Expr *game, *invariant, *around[2], *low, *high, *first, *next, *last;
  // What holds between the two games at the head of each round of their loops. It reads fields
  // (EXPR_STATE) and the variables of routines with loops (EXPR_LOCAL).
  const Expr *rounds;
  const Expr *unless; // under Win: where this holds of the game before, it can no longer be won
  const char *flag;   // the name of a bool field of one or both games, at any depth
  const Claim *cited;
  Exprs arguments; // the values of the cited claim's vars. Only STEP_VIA must have them
  const Variable *variable;
  Block draw; // of STEP_GUESS: `variable <$ low..high`
  Steps steps;
};

// `cell = value`, where cell is an EXPR_CELL.
typedef struct {
  const Expr *cell, *value;
} Mapping;

typedef enum {
  PROOF_SEARCH,
  PROOF_BIJECTION, // mappings
  PROOF_INVARIANT, // invariant; between games, it or rounds or both
  PROOF_UPTO,      // flag; invariant and rounds, if any
  PROOF_HOPS,      // steps
  PROOF_ENUMERATION,
  PROOF_LEMMAS, // body; measure, under induction
  PROOF_TYPING,
} ProofKind;

typedef struct {
  ProofKind kind;
  Span span;
  VECTOR(Mapping) mappings;
  const Expr *invariant;
  const Expr *rounds; // as in a Step
  const char *flag;
  Steps steps;
  const Expr *measure;
  Block body; // assignments, `if` and STMT_USE, in the frame of the claim
} Proof;

typedef enum {
  CLAIM_HOLDS,         // formula. With a bijection: it compares two Pr or two Mean, the sides
  CLAIM_EQUIVALENT,    // sides; formula: the `ensures`, if any. If it fails, it is false
  CLAIM_PERFECT,       // sides: games with the same oracles, as in the next two
  CLAIM_ADVANTAGE,     // sides; formula: the rational bound
  CLAIM_COMPUTATIONAL, // sides
  CLAIM_WIN, // sides: the game, twice; flag; formula: the rational bound, if any; negligible
} ClaimKind;

typedef enum {
  ROLE_LEMMA,
  ROLE_OBLIGATION, // an axiom or `where` of an imported file about what `with` filled in
  ROLE_AXIOM,
  ROLE_ASSUMPTION,
} Role;

// What a claim depends on: everything that it mentions, its proof included, closed under the
// bodies of what it calls and under the axioms and `where` conditions that share anything with it.
typedef struct {
  VECTOR(const Param *) params;
  Exprs conditions;
  Types abstract_types; // without the coins of abstract procs
  Routines abstract_routines;
  Claims axioms;
} Uses;

struct Claim {
  ClaimKind kind;
  Role role;
  const char *name;
  Span span;
  size_t index; // in Program.claims. A proof cites only earlier claims
  bool imported;
  bool partial;     // of CLAIM_EQUIVALENT: a run that fails or diverges is related to anything
  bool negligible;  // of CLAIM_WIN: the bound ends in `negligible`
  const char *flag; // of CLAIM_WIN: a bool field of the outermost game
  const Routine *secured; // of `noninterference(p)`: p
  Frame frame;
  const Expr *requires; // or NULL. Draws nothing; where it fails, it is false
  const Expr *sides[2], *formula;
  Proof proof;
  Uses uses;
};

// Whether it speaks of efficient adversaries and growing parameters, and so of no single size.
static inline bool claim_is_asymptotic(const Claim *claim) {
  return claim->kind == CLAIM_COMPUTATIONAL || claim->negligible;
}

typedef struct {
  VECTOR(const Param *) params;
  Exprs conditions; // every `where`
  Types types;
  Routines routines;
  VECTOR(const Game *) games;
  Claims claims;
} Program;

// The parameters that the user fixed: by Param.index, a value or NULL. `values` itself may be NULL.
typedef struct {
  const mpz_srcptr *values;
} Settings;

#endif
