// The syntax tree, before names and types. A type is written like an expression (`bits[n]` is an
// index, `(T, U)` a tuple), so only the checker tells the two apart.
#ifndef GAMES_SYNTAX_SYNTAX_H
#define GAMES_SYNTAX_SYNTAX_H

#include "games/syntax/lexer.h"

// The comment on each kind names its members, then its children. A child with a `?` may be NULL.
typedef enum {
  NODE_LIST,   // any
  NODE_NUMBER, // number
  NODE_BOOL,   // token
  NODE_NAME,   // name
  NODE_TUPLE,
  NODE_ARRAY,
  NODE_REPEAT, // element, length
  NODE_SET,
  NODE_MEMBER,        // name; owner
  NODE_PART,          // number; tuple
  NODE_ORDINAL,       // number; cell
  NODE_INDEX,         // container, keys
  NODE_SLICE,         // bits, low, high
  NODE_CALL,          // callee, arguments
  NODE_UNARY,         // token; operand
  NODE_BINARY,        // token; left, right
  NODE_CAST,          // operand, type
  NODE_IF,            // condition, then, else
  NODE_FORALL,        // token: `forall`, or the name `exists`; inputs, body
  NODE_RANGED,        // name, token: likewise; low or collection, high?, body
  NODE_COMPREHENSION, // name; low or collection, high?, body
  NODE_MONITORED,     // proc
  NODE_MASS,          // name: Pr or Mean; statements, event
  NODE_INPUT,         // name; type

  NODE_ASSIGN,   // target, type?, value? (left out only in a field)
  NODE_SAMPLE,   // target, type?, type or low, high?, excluded?, result type?
  NODE_EVALUATE, // value
  NODE_RETURN,   // value?
  NODE_ASSERT,   // value
  NODE_BRANCH,   // condition, statements, statements or branch?
  NODE_FOR,      // name; low or collection, high?, statements, invariant?
  NODE_WHILE,    // condition, statements, invariant?, measure?
  NODE_USE,      // the name of a claim, or a call of it

  NODE_PARAM,  // name: size or prime; names, condition?
  NODE_GROUP,  // name; order, generator
  NODE_TYPE,   // name; definition?
  NODE_FUN,    // name; inputs, result, value?, measure?
  NODE_PROC,   // name; inputs, result?, statements?, measure?
  NODE_ORACLE, // name; inputs, result?, statements, measure?
  NODE_GAME,   // name; inputs, members
  NODE_IMPORT, // name: the prefix or NULL; the path as a name, fills
  NODE_FILL,   // name; value
  NODE_LEMMA,  // name, token: the relation, if any; as ClaimChild lists them
  NODE_AXIOM,
  NODE_ASSUME,
  NODE_EXERCISE, // name, token, number: its points; as ExerciseChild lists them
  NODE_ANSWER,   // name, token: TOKEN_ASSIGN before a value; proof, attack or value
  NODE_ATTACK,   // adversary

  NODE_BIJECTION, // assignments
  NODE_INVARIANT, // as RelationChild lists them
  NODE_UPTO,      // name; the same
  NODE_ENUMERATION,
  NODE_TYPING,
  NODE_LEMMAS, // measure?, statements?
  NODE_HOPS,   // steps
  NODE_STEP,   // game, invariant or upto or cited name?
  NODE_VIA,    // cited name, reduction, invariant?
  NODE_HYBRID, // name; game, low, high, hops
  NODE_GUESS,  // the same, then invariant?
} NodeKind;

typedef enum {
  CHILD_VARS,
  CHILD_REQUIRES,
  CHILD_LEFT,
  CHILD_RIGHT,
  CHILD_ENSURES,
  CHILD_PROOF
} ClaimChild;

// Each may be NULL.
typedef enum { CHILD_INVARIANT, CHILD_ROUNDS, CHILD_UNLESS, CHILD_USING } RelationChild;

// An exercise has the children of a claim up to CHILD_ENSURES, and then these.
typedef enum { CHILD_ADVANTAGE = CHILD_PROOF, CHILD_TASK, CHILD_EVIDENCE } ExerciseChild;

// How much an expression's type depends on its place.
typedef enum {
  TYPED_ITSELF,
  TYPED_BY_ELEMENTS, // `[x]`: a list if its place asks, or else an array
  TYPED_BY_DEFAULT,  // `1`, `(x, 0)`: as its place asks, or else with ints
  TYPED_BY_PLACE,    // `none`, `{}`
} Typing;

typedef enum { LABEL_NONE, LABEL_LOW, LABEL_HIGH } Label;

typedef struct Node Node;

struct Node {
  NodeKind kind;
  TokenKind token;
  Span span;
  Span mark; // its name or operator
  const char *name;
  mpz_srcptr number;
  Node **items;
  size_t count, capacity;
  unsigned depth;
  Typing typing;
  Label label;   // of an input, an assignment or a result
  bool ghost;    // an input, an assignment or a fun
  bool partial;  // `when both return`
  bool rational; // arithmetic over a Pr or Mean
  bool broken;   // a declaration with a syntax error: only its names may be read
};

// A list of declarations, itself broken if there was any error.
const Node *parse_file(Arena *arena, const Source *source, Diagnostics *diagnostics);

// The same, but a declaration never reads past a line that opens another, so that an error stays
// where it was made. The errors of each broken one are in `errors`, by its position in the list.
const Node *parse_file_apart(Arena *arena, const Source *source, Diagnostics *diagnostics,
                             Diagnostics **errors);

// NULL after an error.
const Node *parse_lone_expression(Arena *arena, const Source *source, Diagnostics *diagnostics);
const Node *parse_lone_proof(Arena *arena, const Source *source, Diagnostics *diagnostics);

#endif
