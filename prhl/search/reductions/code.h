// The programs that search writes. They are trees of the typed program that no module declares.
//
// A draft is any such game. A flat game is one that `flatten` made: it calls only what is abstract
// and holds no other game, and each value stands where it is used. Equal expressions are one node.
// The fields of both are what their set-up assigns, random functions too.
//
// Nothing here has to be right. What matters is printed, loaded, and checked by the kernel.
#ifndef PRHL_SEARCH_REDUCTIONS_CODE_H
#define PRHL_SEARCH_REDUCTIONS_CODE_H

#include "base/map.h"
#include "games/program.h"

#include <string.h>

enum { FORGE_WORK = 3000000 }; // after which nothing more is found

typedef struct {
  Arena *arena;
  Map exprs, binders;
  Type boolean, integer;
  uint64_t work; // nodes made and visited
} Forge;

// What is known of a variable of a flat game.
typedef struct {
  Variable variable;
  const Stmt *origin; // the draw or the call that gives it; of a field that changes, its start
  size_t home;        // 0 for the set-up; else its oracle, from 1
  bool once;          // it gets its value at most once in a run of the game
  bool looped;        // or many times in one call
  bool changes;       // it is assigned again
  bool input;
  bool prize; // the field to win
  bool unnamed, named_as_field;
} Pedigree;

// code.c

Forge *forge_new(Arena *arena);
// All false for a variable of the claim, or the index of a hybrid.
const Pedigree *pedigree(const Variable *variable);
bool is_ours(const Variable *variable);
const Expr *new_variable(Forge *forge, const char *name, const Type *type, Pedigree facts);
// Whether it is a variable that a draw or a call of an abstract proc gives.
bool is_random(const Expr *expr);
bool is_drawn(const Expr *expr);
// Drawn from the whole of its type.
bool is_uniform(const Expr *expr);

const Type *new_type(Forge *forge, TypeKind kind, const Type *first, const Type *second);
bool same_type(const Type *a, const Type *b);

// Each simplifies what is plain to see.
const Expr *make_expr(Forge *forge, Expr wanted);
const Expr *make_over(Forge *forge, const Expr *model, Exprs operands);
const Expr *make_op(Forge *forge, ExprKind kind, const Type *type, const Expr *a, const Expr *b);
const Expr *make_test(Forge *forge, ExprKind kind, const Expr *a, const Expr *b);
const Expr *make_if(Forge *forge, const Expr *condition, const Expr *yes, const Expr *no);
const Expr *make_bool(Forge *forge, bool truth);
const Expr *make_int(Forge *forge, long value);
const Expr *make_read(Forge *forge, const Variable *variable);
const Expr *make_part(Forge *forge, const Expr *tuple, size_t index);
const Expr *make_tuple(Forge *forge, Exprs parts); // of one part, that part
const Expr *make_apply(Forge *forge, const Variable *function, const Expr *point);

// Whether it reads nothing that changes.
bool is_steady(const Expr *expr);
// Its nodes, written out.
size_t expr_weight(const Expr *expr);

const Stmt *add_stmt(Forge *forge, Block *block, Stmt stmt);
void add_assign(Forge *forge, Block *block, const Expr *target, const Expr *value);
void add_if(Forge *forge, Block *block, const Expr *condition, Block yes, Block no);
void add_all(Forge *forge, Block *block, Block more);
// With `with` in the place of the statement, at any depth, that has this very target.
Block replace_stmt(Forge *forge, Block block, const Expr *target, Block with);
// Draws a new variable from the whole of the type.
const Expr *add_draw(Forge *forge, Block *block, const char *name, const Type *type,
                     Pedigree facts);

// rewrite.c

// Gives what stands for the node, or NULL to go on into its operands.
typedef struct {
  Forge *forge;
  const Expr *(*replace)(void *data, const Expr *expr);
  void *data;
} Rewriter;

typedef struct {
  const Expr *from, *to;
} Exchange;

typedef VECTOR(Exchange) Exchanges;

enum { STMT_EXPRS = 5 };

// Where the statement's own expressions are; the last is its target. Each may be NULL.
const Expr **stmt_expr(Stmt *stmt, size_t index);
const Expr *rewrite_operands(const Rewriter *rewriter, const Expr *expr);
const Expr *rewrite_expr(const Rewriter *rewriter, const Expr *expr);
Block rewrite_block(const Rewriter *rewriter, Block block);
Game *rewrite_game(const Rewriter *rewriter, const Game *game);
// Puts each `to` for its `from`. A random function is exchanged where it is applied, too.
Rewriter exchanging(Forge *forge, Exchanges exchanges);
const Expr *exchange_one(Forge *forge, const Expr *expr, const Expr *from, const Expr *to);
const Expr *exchanged(Exchanges exchanges, const Expr *from); // or NULL

// The set-up is part 0 of a game, and its oracles follow.
Block game_part(const Game *game, size_t home);
Game *game_copy(Forge *forge, const Game *game);
void game_set_part(Forge *forge, Game *game, size_t home, Block block);

typedef VECTOR(const Expr *) Nodes;

bool nodes_have(Nodes nodes, const Expr *expr);
void nodes_add(Forge *forge, Nodes *nodes, const Expr *expr); // unless it is there
// Each once, and after its operands. Targets count too.
void list_nodes(Forge *forge, const Expr *expr, Nodes *nodes);
void list_block(Forge *forge, Block block, Nodes *nodes);
Nodes list_game(Forge *forge, const Game *game);
// The variables in it, and the random functions that it applies.
Nodes variables_in(Forge *forge, const Expr *expr);
// The operands of a chain of this operator.
void list_chain(Forge *forge, const Expr *expr, ExprKind kind, Nodes *links);
// The chain of three or more operands that commute, without each of them in turn; `links` are
// those.
Nodes shorter_chains(Forge *forge, const Expr *expr, Nodes *links);
const Expr *target_root(const Expr *target);

// The name of the flat game's field to win, or NULL.
const char *prize_of_game(const Game *flat);
// A draft with no argument, or around this game.
const Expr *make_game(Forge *forge, const Game *draft, const Expr *inner);

// survey.c

typedef struct {
  Arena *arena;
  Map seen; // routines, and the variables that are assigned
  bool returns;
} BlockSurvey;

void survey_block(BlockSurvey *survey, Block block);
bool survey_assigns(const BlockSurvey *survey, const Variable *variable);

// flatten.c

// The game that the EXPR_GAME names, or NULL if it has what cannot be inlined. `won` is a field to
// keep, or NULL.
const Game *flatten(Forge *forge, const Expr *game, const char *won);

// tidy.c

// Flat, without what no answer depends on, and with a plain draw for each value that is uniform.
const Game *simplest(Forge *forge, const Expr *game, const char *won);

// Whether the oracle of a flat game seems to fail at its second call.
bool is_called_once(const Routine *oracle);

// likeness.c

typedef struct {
  uint64_t key;    // the same for games that differ only in names and in the order of draws
  Map heavy;       // for each oracle, the abstract routines and the inputs that it depends on
  Map light;       // and the shapes of its expressions
  size_t routines; // the number of abstract ones, and of draws that exclude values
  bool loops;
} Likeness;

Likeness likeness_of(Forge *forge, const Game *flat);
// 0 for the same key. It grows as a perfect hop between the games gets less likely.
size_t unlikeness(const Likeness *a, const Likeness *b);

enum { UNLIKE_HEAVY = 20 };

#endif
