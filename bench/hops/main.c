// usage: hops MUTANTS_OF_A_HOP FILE...
// Changes one operator or statement in the games of each proved perfect or statistical hop, and
// counts the mutants that the cross-check catches. Some mutants leave the hop true, so each that is
// missed is tried again with much more work.
#include "sampling/run/visit.h"
#include "workbench/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGER_SEARCH = 30 };

typedef enum { BY_BEST, BY_RANDOM, BY_LONGER, BY_NONE, CATCHERS } Catcher;

// One of the two is to be overwritten with its mutant.
typedef struct {
  Expr *expr;
  Stmt *stmt;
} Place;

typedef struct {
  Arena *arena;
  VECTOR(Place) places;
} Finder;

static bool mutate_expr(Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  switch (expr->kind) {
  case EXPR_EQUAL: expr->kind = EXPR_NOT_EQUAL; return true;
  case EXPR_NOT_EQUAL: expr->kind = EXPR_EQUAL; return true;
  case EXPR_AND: expr->kind = EXPR_OR; return true;
  case EXPR_OR: expr->kind = EXPR_AND; return true;
  case EXPR_BOOL: expr->truth = !expr->truth; return true;
  case EXPR_IF: *expr = *operands[2]; return true;
  case EXPR_NOT:
  case EXPR_XOR:
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY:
  case EXPR_DIVIDE:
  case EXPR_POWER: *expr = *operands[0]; return true;
  default: return false;
  }
}

// It is left out, unless a later statement may need it to have run.
static bool mutate_stmt(Stmt *stmt) {
  static const Type truth = {.kind = TYPE_BOOL};
  static const Expr nothing = {.kind = EXPR_BOOL, .type = &truth};
  const Expr *target = stmt->kind == STMT_ASSIGN ? stmt->target : NULL;
  while (target && target->kind != EXPR_VARIABLE) target = target->operands.items[0];
  if (stmt->kind != STMT_ASSERT && !(stmt->kind == STMT_IF && !stmt->otherwise.count) &&
      !(target && target->variable->is_field))
    return false;
  *stmt = (Stmt){.kind = STMT_EVALUATE, .span = stmt->span, .value = &nothing};
  return true;
}

static bool note_expr(void *context, const Expr *expr) {
  Finder *finder = context;
  Expr copy = *expr;
  if (mutate_expr(&copy)) PUSH(finder->arena, finder->places, (Place){(Expr *)expr, NULL});
  return true;
}

static bool note_stmt(void *context, const Stmt *stmt) {
  Finder *finder = context;
  Stmt copy = *stmt;
  if (mutate_stmt(&copy)) PUSH(finder->arena, finder->places, (Place){NULL, (Stmt *)stmt});
  return true;
}

static Catcher catcher_of(Session *session, const Claim *claim, const HopQuery *query) {
  for (uint64_t factor = 1; factor <= LONGER_SEARCH; factor *= LONGER_SEARCH) {
    Arena arena = {0};
    const Finding *finding =
        check_hop(&arena, module_program(session->module), (Settings){0}, claim, query,
                  (Budget){.work = factor * effort_work(DEPTH_NORMAL)});
    if (finding->defect) {
      fprintf(stderr, "%s: %s\n", claim->name, finding->defect);
      exit(1);
    }
    bool caught = finding->kind == FINDING_REFUTED || finding->evidence;
    Catcher catcher = finding->by_random || finding->evidence ? BY_RANDOM : BY_BEST;
    arena_free(&arena);
    if (caught) return factor == 1 ? catcher : BY_LONGER;
  }
  return BY_NONE;
}

static void mutate_hop(Session *session, const Claim *claim, const Hop *hop, size_t most,
                       size_t *counts) {
  HopQuery query = {hop->from, hop->to, hop->hybrids, .bound = NULL};
  if (hop->kind != HOP_PERFECT) {
    const Query *bound = load_bound(session->module, claim, hop->hybrids, "<bound>", hop->bound,
                                    &session->diagnostics);
    if (!bound) return;
    query.bound = bound->expr;
    query.frame = &bound->frame;
  }
  Finder finder = {session->arena, {0}};
  const Game *game = hop->to->game;
  visit_block(&(Tour){.expr = note_expr, .context = &finder}, game->setup);
  EACH (i, game->oracles)
    visit_block(&(Tour){.expr = note_expr, .stmt = note_stmt, .context = &finder},
                game->oracles.items[i]->body);
  size_t count = finder.places.count < most ? finder.places.count : most;
  for (size_t i = 0; i < count; i++) {
    Place place = finder.places.items[i * finder.places.count / count];
    Expr expr = place.expr ? *place.expr : (Expr){0};
    Stmt stmt = place.stmt ? *place.stmt : (Stmt){0};
    if (place.expr) mutate_expr(place.expr);
    if (place.stmt) mutate_stmt(place.stmt);
    counts[catcher_of(session, claim, &query)]++;
    if (place.expr) *place.expr = expr;
    if (place.stmt) *place.stmt = stmt;
  }
}

static bool mutate_file(const char *path, size_t most, size_t *counts) {
  Arena arena = {0};
  Session *session = session_new(&arena, NULL, 1);
  const Review *review = session_load_file(session, path, (LoadOptions){0})
                             ? check_session(session, (CheckOptions){.engine = ENGINE_SYMBOLIC})
                             : NULL;
  for (size_t i = 0; review && i < review->results.count; i++) {
    const Result *result = review->results.items[i];
    EACH (j, result->hops) {
      const Hop *hop = result->hops.items[j].hop;
      if (result->verdict == VERDICT_PROVED && (hop->kind == HOP_PERFECT || hop->bound))
        mutate_hop(session, result->claim, hop, most, counts);
    }
  }
  arena_free(&arena);
  return review;
}

static void print_row(const char *name, const size_t *counts) {
  printf("| %-24s | %4zu | %4zu | %4zu | %4zu |\n", name, counts[BY_BEST], counts[BY_RANDOM],
         counts[BY_LONGER], counts[BY_NONE]);
  fflush(stdout);
}

int main(int count, char **words) {
  size_t most = count > 2 ? strtoul(words[1], NULL, 10) : 0, totals[CATCHERS] = {0};
  if (!most) {
    fputs("usage: hops MUTANTS_OF_A_HOP FILE...\n", stderr);
    return 2;
  }
  puts("| File | Best adversary | Random ones | Only a longer search | None |\n"
       "|---|---:|---:|---:|---:|");
  for (int i = 2; i < count; i++) {
    size_t counts[CATCHERS] = {0};
    if (!mutate_file(words[i], most, counts)) {
      fprintf(stderr, "%s cannot be checked\n", words[i]);
      return 2;
    }
    print_row(basename(words[i]), counts);
    for (size_t j = 0; j < CATCHERS; j++) totals[j] += counts[j];
  }
  print_row("all", totals);
  return 0;
}
