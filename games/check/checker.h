// What the parts of the type checker share. A function that returns a pointer gives NULL after an
// error, and takes NULL for something whose error is already reported, so that one fault makes one
// message. A declaration is checked at its first use or in its turn, whichever comes first.
#ifndef GAMES_CHECK_CHECKER_H
#define GAMES_CHECK_CHECKER_H

#include "base/map.h"
#include "games/check/exercise.h"
#include "games/check/module.h"
#include "games/print/print.h"
#include "games/sizes/sizes.h"
#include "games/syntax/syntax.h"
#include "games/tree/limits.h"
#include "games/tree/types.h"

#include <string.h>

typedef struct Scope Scope;
typedef struct GameScope GameScope;
typedef struct Graph Graph;
typedef struct Survey Survey;

typedef struct {
  const Node *node;
  Scope *scope;
  GameScope *game; // of an oracle or a game's proc
  enum { WAITING, CHECKING, CHECKED } state;
} Declaration;

// How far a routine or game reaches through what it calls.
typedef struct {
  size_t calls, depth;
  bool draws;
  bool logical; // a run evaluates `log` or `forall`
} Reach;

typedef enum {
  SYMBOL_PENDING, // not yet checked, or faulty
  SYMBOL_VALUE,
  SYMBOL_TYPE,
  SYMBOL_ROUTINE,
  SYMBOL_GAME,
  SYMBOL_IMPORT,
} SymbolKind;

typedef struct {
  SymbolKind kind;
  const char *name;
  Span span;
  Declaration *declaration;
  const Expr *value;
  const Type *type;
  const Routine *routine;
  const Game *game;
  const Scope *import;
  Reach reach;
  bool filled; // by `with`
  Span fill;
} Symbol;

// The names of one instantiation of a file. Claims have a name space of their own.
struct Scope {
  const Scope *earlier; // what `load_more` extends
  const Scope *importer;
  const Source *source;
  const char *identity; // the same for all paths to one file
  const char *prefix;
  Map symbols, claims;
  VECTOR(Symbol *) listed;
  VECTOR(const char *) claim_names;
  VECTOR(Declaration *) declarations;
  size_t first_param, first_type, first_routine; // that this instantiation made
  Routines filled_routines;
  bool has_fills;
  bool incomplete; // some names were lost to an error
};

struct Module {
  Arena *arena;
  Program program;
  LoadOptions options;
  Diagnostics *diagnostics;
  Scope *root;
  Sizes *sizes;
  Graph *graph;
  Exercises exercises;
  Map interned, instantiations, monitored, summands;
  VECTOR(size_t) type_depths, type_weights; // by Type.index
  const Type *boolean, *integer, *rational, *unit;
  size_t work; // of the look-ups that take more than constant time
  size_t errors, depth, declarations, imports, source_bytes, first_byte;
  bool stopped;
};

typedef struct {
  Variable variable;
  const Variable *original; // if it was declared by an earlier load
  const char *fixed;        // what it is, if it cannot be assigned
  bool assigned, read;
  bool waiting; // a field that the set-up has not reached
} Declared;

struct GameScope {
  Game *game;
  Map fields, members;
  VECTOR(Declared *) listed;
};

// What may stand in the expression at hand.
typedef struct {
  const char *pure; // the place's name, if nothing may be drawn there
  bool logic;       // log, forall and whatever is ghost
  bool masses;      // Pr and Mean
  bool names_games; // although it is pure
  enum {
    SIDES_NONE,
    SIDES_RESULTS,
    SIDES_CELLS,
    SIDES_STATES,
    SIDES_LOCALS,
    SIDES_ROUNDS // states and locals
  } view;        // what `left.x` means
  const Expr *sides[2];
  const Expr *other_left; // after `via`, whose direction the prover finds
  const Game *budget;     // whose oracles `calls` counts
} Place;

typedef enum { WANTS_VALUE, WANTS_SIZE, WANTS_MODULUS, WANTS_TYPE, WANTS_GAME } Wanted;

// The state of checking one declaration.
typedef struct {
  Module *module;
  Arena *arena;
  Scope *scope;
  GameScope *game;
  Frame *frame;
  const Routine *routine;
  const char *self;          // the name by which the routine may call itself
  const Claim *inductive;    // the claim, if its proof may use it
  Routine *labelled;         // the routine, if it may have labels
  const Node *marks;         // the assignment at hand
  const Node *node, *parent; // the expression at hand, and the one around it
  const char *claim_name;
  const Expr *required; // the claim's `requires`
  Wanted wanted;        // matters to hints alone
  Place place;
  Reach reach;
  Map locals;
  Survey *surveys[2]; // of the cells of each side
  VECTOR(Declared *) declared, assigned;
  size_t branches; // that enclose the statement at hand
  size_t citable;  // the claims below this index
  bool unreachable, in_setup, in_proof;
} Checker;

// scope.c
Checker checker_start(Module *module, Scope *scope, Frame *frame);
void *report_error(Checker *checker, Span span, const char *fix, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void report_warning(Checker *checker, Span span, const char *fix, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void *report_limit(Checker *checker, Span span, const char *what, size_t limit, const char *unit);
bool checker_enter(Checker *checker, Span span); // if true, the caller lowers `module->depth` again
const char *span_text(Checker *checker, Span span);
const char *full_name(Checker *checker, const char *name);
void *name_get(const Map *map, const char *name);
void name_set(Arena *arena, Map *map, const char *name, const void *value);
Symbol *scope_symbol(const Scope *scope, const char *name);
const Claim *scope_claim(const Scope *scope, const char *name);
Symbol *symbol_ready(Checker *checker, Symbol *symbol, Span use);
bool names_symbol(Checker *checker, const Node *node); // `x` or `P.x`, and no variable
Symbol *peek_symbol(Checker *checker, const Node *node);
Symbol *find_symbol(Checker *checker, const Node *node);
const char *symbol_noun(const Symbol *symbol);
Declared *find_variable(const Checker *checker, const char *name);
bool name_is_free(Checker *checker, const char *name, Span span);
Declared *new_binding(Checker *checker, const char *name, Span span, const Type *type);
void declare_local(Checker *checker, Declared *binding);
Declared *declare_index(Checker *checker, const Node *name, const Type *type, const char *fixed);
void mark_assigned(Checker *checker, Declared *binding);
void forget_locals(Checker *checker, size_t kept);
void warn_unread(Checker *checker, size_t first);

// hints/spelling.c: offer candidates one by one, then ask for the fix.
typedef struct {
  const char *wanted, *best;
  size_t distance;
} Spelling;
void spelling_offer(Spelling *spelling, const char *candidate);
const char *spelling_fix(Checker *checker, const Spelling *spelling, const char *otherwise);
void *report_unknown(Checker *checker, const Node *name, const Scope *within);

// hints/habits.c: what was probably meant, or NULL.
const char *foreign_name_fix(Checker *checker, const Node *name);
const char *declaration_fix(Checker *checker, const Node *name); // of an unknown name
const char *missing_game_fix(Checker *checker, const Node *name);
const char *method_fix(Checker *checker, const Type *owner, const Node *member,
                       const Node *argument);
const char *domain_fix(Checker *checker, const Node *node); // after `<$`
const char *notation_fix(Checker *checker, const Expr *expr, const Type *type);

// types.c
const Type *intern_type(Module *module, Type type);
const Type *named_type(Module *module, TypeKind kind, const char *name, const Expr *size,
                       const char *generator);
const Type *compound_type(Checker *checker, Span span, TypeKind kind, Types parts,
                          const Expr *size);
const Type *wrapped_type(Checker *checker, Span span, TypeKind kind, const Type *part,
                         const Expr *size);
const Type *sized_type(Checker *checker, TypeKind kind, const Expr *size);
const Type *game_type(Checker *checker, const Game *game);
const Expr *normal_size(Checker *checker, Span span, TypeKind kind, const Expr *a, const Expr *b);
const Expr *check_size(Checker *checker, const Node *node, TypeKind kind);
const char *size_failure(Checker *checker, const Expr *a, const Expr *b, long gap);
bool is_type(Checker *checker, const Node *node);
const Type *check_type(Checker *checker, const Node *node); // a game too
const Type *check_value_type(Checker *checker, const Node *node);
const char *type_phrase(Checker *checker, const Type *type);

// expressions.c. A hint says what type the place would like; `expect` insists.
Expr *typed_expr(Checker *checker, ExprKind kind, Span span, const Type *type);
Expr *typed_unary(Checker *checker, ExprKind kind, Span span, const Type *type, const Expr *a);
Expr *typed_binary(Checker *checker, ExprKind kind, Span span, const Type *type, const Expr *a,
                   const Expr *b);
Expr *typed_over(Checker *checker, ExprKind kind, Span span, const Type *type,
                 const Expr *const *operands, size_t count);
Expr *typed_integer(Checker *checker, Span span, long value);
Expr *typed_variable(Checker *checker, Span span, const Variable *variable);
Expr *typed_tuple(Checker *checker, Span span, Exprs parts);
const Expr *check_expr(Checker *checker, const Node *node, const Type *hint);
const Expr *expect_type(Checker *checker, const Node *node, const Type *type);
const Expr *conform_expr(Checker *checker, const Expr *expr, const Type *type);
const Expr *small_enough_to_copy(Checker *checker, Span span, const Expr *expr);
const Expr *expect_spread(Checker *checker, const Node *node, const Type *type);
const char *conversion_fix(Checker *checker, const Expr *expr, const Type *type);
const Expr *read_variable(Checker *checker, Declared *binding, Span span);

// access.c
const Expr *check_member(Checker *checker, const Node *node);
const Expr *check_part(Checker *checker, const Node *node, const Expr *tuple);
const Expr *check_index(Checker *checker, const Node *node, const Expr *container);
const Expr *check_slice(Checker *checker, const Node *node);

// lists.c
const Expr *literal_as_list(Checker *checker, const Expr *expr); // unchanged if it is no literal
const Expr *check_repetition(Checker *checker, const Node *node, const Type *hint);
const Expr *check_sublist(Checker *checker, const Node *node, const Expr *list);
const Expr *check_length(Checker *checker, const Node *node);
const Expr *check_poly(Checker *checker, const Node *node);

// binders.c. What the variable of `x in lo..hi` or `x in c` goes through.
typedef struct {
  const Expr *low, *high, *collection;
  const Type *element; // NULL after an error
} Course;
Course check_course(Checker *checker, const Node *node);
const Expr *check_quantifier(Checker *checker, const Node *node);
const Expr *check_comprehension(Checker *checker, const Node *node, const Type *hint);

// budgets.c
const Expr *check_calls(Checker *checker, const Node *node);
const Expr *check_total(Checker *checker, const Node *node);

// operators.c
bool check_pair(Checker *checker, const Node *const nodes[2], const Type *hint,
                const Expr *pair[2]);
const Expr *check_unary(Checker *checker, const Node *node, const Type *hint);
const Expr *check_binary(Checker *checker, const Node *node, const Type *hint);
const Expr *check_cast(Checker *checker, const Node *node);

// calls.c
const Expr *check_call(Checker *checker, const Node *node, const Type *hint);
// `node` is the game's name or a call of it. If its last argument is left off, `hole` is that.
const Expr *check_instance(Checker *checker, const Node *node, const Symbol *symbol,
                           const Expr *hole);
bool game_offers(Checker *checker, Span span, const Game *game, const Game *wanted);
const Routine *find_oracle(Checker *checker, const Game *game, const Node *name);
void note_reach(Checker *checker, Reach reach);
bool same_signature(const Routine *a, const Routine *b);
const char *signature_string(Checker *checker, const Routine *routine);

// statements.c
Block check_block(Checker *checker, const Node *list);
const Stmt *check_assignment(Checker *checker, const Node *node);
const Expr *expect_ghost(Checker *checker, const Node *node, const Type *type, const char *place);
const Expr *check_mass(Checker *checker, const Node *node);

// declarations.c and routines.c
void check_declaration(Module *module, Declaration *declaration);
void declare_file(Module *module, Scope *scope, const Node *file);
void check_file(Module *module, Scope *scope);
void declare_inputs(Checker *checker, const Node *inputs, const char *fixed, bool games);
void apply_marks(Checker *checker, const Node *node, Variable *variable);
Reach finish_reach(Checker *checker, const Node *node);
void check_routine(Checker *checker, const Node *node, Symbol *symbol);
void check_game(Checker *checker, const Node *node, Symbol *symbol);
Declared *set_up_field(Checker *checker, const Node *name, const Type *type);

// claims.c, proofs.c and sides.c
void check_claim_declaration(Checker *checker, const Node *node);
bool check_claim_statement(Checker *checker, Claim *claim, const Node *node);
void add_claim(Checker *checker, Claim *claim, const char *name);
const Expr *check_game_expr(Checker *checker, const Node *node, const Expr *hole);
bool check_same_oracles(Checker *checker, const Expr *game, const Expr *other);
bool check_winnable(Checker *checker, Span span, const Expr *game, const char *flag);
bool claim_relates_games(const Claim *claim);
bool names_game(Checker *checker, const Node *node);
void check_proof(Checker *checker, Claim *claim, const Node *node);
const Stmt *check_use(Checker *checker, const Node *node);
bool is_side_path(const Checker *checker, const Node *node);
const Expr *check_side_path(Checker *checker, const Node *node);
bool has_flag(Checker *checker, const Expr *game, const char *name);

// secure.c
const Routine *monitored_routine(Checker *checker, const Routine *routine);
const Symbol *find_labelled(Checker *checker, const Node *node); // `p` or `monitored p`
bool is_noninterference(const Checker *checker, const Node *claim);
bool state_noninterference(Checker *checker, Claim *claim, const Node *node);

// exercises.c
void check_exercise(Checker *checker, const Node *node);
void check_answer(Checker *checker, const Node *node);
// Sets the adversary of this name, and its chances in the claim's games. The claim's frame may
// grow.
bool state_chances(Checker *checker, Claim *claim, const Node *name, LoadedAttack *attack);

// imports.c
Scope *new_scope(Module *module, const Source *source, const char *prefix);
bool read_bytes(Arena *arena, const char *path, const char **text, size_t *length);
const char *file_identity(Module *module, const char *path);
void check_import(Checker *checker, const Node *node, Symbol *prefix);

// load.c. A refusal is reported at `span`, or without one at the start of the text.
size_t load_begin(Module *module, Diagnostics *diagnostics);
void find_uses(Module *module, size_t first); // of the claims from this one on
bool count_source(Module *module, const Source *source, Span span);
const Source *accept_source(Module *module, const char *path, const char *text, size_t length,
                            Span span);

// uses.c
typedef struct {
  Exprs exprs;
  Routines routines;
  const Claim *claim;
} Mentions;
void uses_restrict(Module *module); // once, when all axioms and conditions are known
Uses uses_of(Module *module, Mentions mentions);
bool uses_exhausted(const Module *module);
bool axiom_is_obligation(Module *module, const Scope *scope, const Claim *axiom);

#endif
