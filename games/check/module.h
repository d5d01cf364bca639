// From source text to the typed program. Each function that takes `diagnostics` adds errors and
// warnings there, and returns NULL exactly when it found an error.
#ifndef GAMES_CHECK_MODULE_H
#define GAMES_CHECK_MODULE_H

#include "base/diagnostics.h"
#include "games/tree/tree.h"

// A loaded program with its names. It lives in the arena that loaded it, as does all that is
// returned below, and belongs to that arena's thread.
typedef struct Module Module;

// Gives the bytes of an imported file, or returns false with the reason in `*text`. `path` is
// already joined to the folder of the importing file. Never asked for "std/...".
typedef bool ImportReader(void *context, Arena *arena, const char *path, const char **text,
                          size_t *length);

// Zeroed, imports are read from the file system.
typedef struct {
  bool forbid_files; // only "std/..." may be imported
  bool monitor;      // every call of a proc with labels is one of `monitored p`
  ImportReader *read;
  void *context;
} LoadOptions;

Module *load_file(Arena *arena, const char *path, LoadOptions options, Diagnostics *diagnostics);

// `path` names the text in messages, and its folder is where imports are looked for. Both are
// copied.
Module *load_text(Arena *arena, const char *path, const char *text, size_t length,
                  LoadOptions options, Diagnostics *diagnostics);

// The text of what `import "written"` in that file would load, or NULL.
const Source *imported_text(Arena *arena, const Source *importer, const char *written,
                            LoadOptions options);

const Program *module_program(const Module *module);

// By the name that the loaded file would write, or NULL.
const Routine *module_routine(const Module *module, const char *name);
const Claim *module_claim(const Module *module, const char *name);
const Param *module_param(const Module *module, const char *name);
const Game *module_game(const Module *module, const char *name);
Span module_place(const Module *module, const char *name); // of any declaration, or with no source

bool module_declares(const Module *module, const char *name); // other than as a claim

// Text that is loaded from now on need only make sense at this value: `5` fits bits[n] at n = 3.
void module_fix(Module *module, const Param *param, mpz_srcptr value);

// The functions below may append to the program's vectors (`types` above all), so no other thread
// may be reading it, and tables that an engine sized by those vectors may become too short.
// `label` names the text in messages.

typedef struct {
  const Expr *expr;
  Frame frame;
  Uses uses;
} Query;

// An expression as a claim could hold it, or a game such as `Lazy(true)`. It is rational if it
// holds a Pr or a Mean and is no comparison. The frame has no inputs.
const Query *load_expression(Module *module, const char *label, const char *text,
                             Diagnostics *diagnostics);

// A rational bound over the claim's vars, `calls(o)` and the variables of these hybrid steps. The
// frame extends the claim's, and the uses include the claim's.
const Query *load_bound(Module *module, const Claim *claim, Steps hybrids, const char *label,
                        const char *text, Diagnostics *diagnostics);

// A copy of the claim, with the same index, whose proof is the text: `by bijection { ... }`,
// `by invariant e;` or any other.
const Claim *load_proof(Module *module, const Claim *claim, const char *label, const char *text,
                        Diagnostics *diagnostics);

// Further declarations, other than params, axioms and imports, as if they ended the loaded file.
// They may take over a name that it declares, and their locals may have the names of its globals.
// After an error the module is as it was. Returns the module.
Module *load_more(Module *module, const char *label, const char *text, Diagnostics *diagnostics);

// As `load_proof`, for a proof with games of its own. No later text sees their names.
const Claim *load_proof_with(Module *module, const Claim *claim, const char *label,
                             const char *games, const char *proof, Diagnostics *diagnostics);

// An attack on a `~~` or `Win` claim, as source.
typedef struct {
  const char *adversary, *name; // the declaration of a proc, and its name
  const char *const *values;    // for each of the claim's variables; NULL where any will do
  Side side;                    // the game against which it returns true more often
  const char *sizes;            // a condition on the parameters, or NULL
  const char *advantage;        // a rational
} AttackText;

typedef struct {
  const Routine *adversary;
  const Expr *games[2];   // at those values, as is all below
  const Expr *chances[2]; // Pr[A(G)] for each game. Or that of a win, and the claim's bound, if any
  // The claim's `requires` holds, and the advantage is reached. It has the claim's index and
  // hypotheses, with `sizes` as one more `where`, and is none of the program's claims.
  const Claim *lemma;
  const Expr *requires; // the claim's, or NULL
} LoadedAttack;

// No later text sees the adversary's name. NULL too if the claim mentions `calls` or `total`.
const LoadedAttack *load_attack(Module *module, const Claim *claim, const char *label,
                                AttackText text, Diagnostics *diagnostics);

// What these expressions and routines depend on, together. Either may be empty.
Uses module_uses(Module *module, Exprs exprs, Routines routines);

// Whether the two games have oracles of the same names and types.
bool games_match(const Game *a, const Game *b);

#endif
