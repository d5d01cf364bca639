#include "workbench/report/parts.h"

#include "games/program.h"
#include "workbench/remarks.h"

#include <string.h>

typedef struct {
  Arena *arena;
  Cast *cast;
} Casting;

static bool is_new(Casting *casting, const void *thing) {
  void **slot = map_slot(casting->arena, &casting->cast->seen, &thing, sizeof thing);
  bool unseen = !*slot;
  *slot = casting->cast;
  return unseen;
}

static void note_use(void *context, const Expr *expr) {
  Casting *casting = context;
  Cast *cast = casting->cast;
  Visitor visitor = {note_use, NULL, casting};
  if (expr->kind == EXPR_GAME && is_new(casting, expr->game)) {
    PUSH(casting->arena, cast->instances, expr);
    walk_block(&visitor, expr->game->setup);
    EACH (i, expr->game->oracles) walk_block(&visitor, expr->game->oracles.items[i]->body);
  }
  if (expr->kind == EXPR_CALL && !expr->routine->abstract && is_new(casting, expr->routine)) {
    if (!expr->routine->game) PUSH(casting->arena, cast->routines, expr->routine);
    walk_block(&visitor, expr->routine->body);
  }
}

void cast_add(Arena *arena, Cast *cast, const Expr *expr) {
  walk_expr(&(Visitor){note_use, NULL, &(Casting){arena, cast}}, expr);
}

const char *statement_string(Arena *arena, const Claim *claim) {
  Claim bare = *claim;
  bare.proof = (Proof){.kind = PROOF_SEARCH};
  Text text = {.arena = arena};
  print_claim(&text, &bare);
  const char *statement = arena_string(arena, text.data, text.length - strlen(";\n"));
  if (claim->role != ROLE_LEMMA) return statement;
  return arena_format(arena, "%s%s", claim_noun(claim), statement + strlen("lemma"));
}

bool hop_ends_proof(const Hop *hop) { return hop->prizes[0].flag && !hop->prizes[1].flag; }

const char *hop_reason(Arena *arena, const Hop *hop) {
  const char *by =
      hop->cited ? arena_format(arena, "by the %s %s", claim_noun(hop->cited), hop->cited->name)
                 : NULL;
  switch (hop->kind) {
  case HOP_PERFECT: return hop->prizes[0].flag ? "won no later" : "perfectly indistinguishable";
  case HOP_UPTO:
    return by ? arena_format(arena, "identical until bad, which is rare %s", by)
              : "identical until bad";
  case HOP_CITED: return hop_ends_proof(hop) ? arena_format(arena, "hard to win %s", by) : by;
  case HOP_GUESS: return "won no later in one of the cases";
  case HOP_RISK: break;
  }
  return "by the chance that each call wins";
}

Strings split_lines(Arena *arena, const char *text) {
  Strings lines = {0};
  while (*text) {
    size_t length = strcspn(text, "\n");
    PUSH(arena, lines, arena_string(arena, text, length));
    text += length + (text[length] != 0);
  }
  return lines;
}
