#include "sampling/count/analysis.h"

#include <string.h>

enum { MAX_OUTLINE_BYTES = 128 << 20 };

typedef struct {
  Analysis *analysis;
  bool draws;
} Finder;

static bool find_draw_in_expr(void *context, const Expr *expr) {
  Finder *search = context;
  if (expr->kind == EXPR_ORACLE || expr->kind == EXPR_APPLY || expr->kind == EXPR_GAME ||
      (expr->kind == EXPR_CALL && routine_may_draw(search->analysis, expr->routine)))
    search->draws = true;
  return !search->draws && expr->kind != EXPR_PR && expr->kind != EXPR_MEAN;
}

static bool find_draw_in_stmt(void *context, const Stmt *stmt) {
  Finder *search = context;
  search->draws = search->draws || stmt->kind == STMT_SAMPLE;
  return !search->draws;
}

static bool may_draw(Analysis *analysis, const void *node, Block block, const Expr *expr) {
  const bool *known = map_get(&analysis->draws, &node, sizeof node);
  if (known) return *known;
  // A routine's calls of itself draw nothing that the rest of it does not.
  bool *answer = NEW(&analysis->arena, bool);
  *map_slot(&analysis->arena, &analysis->draws, &node, sizeof node) = answer;
  Finder search = {analysis, false};
  Tour tour = {.expr = find_draw_in_expr, .stmt = find_draw_in_stmt, .context = &search};
  visit_block(&tour, block);
  visit_expr(&tour, expr);
  return *answer = search.draws;
}

bool routine_may_draw(Analysis *analysis, const Routine *routine) {
  if (routine->kind == ROUTINE_FUN) return false;
  return routine->abstract || may_draw(analysis, routine, routine->body, NULL);
}

bool expr_may_draw(Analysis *analysis, const Expr *expr) {
  return expr && may_draw(analysis, expr, (Block){0}, expr);
}

bool routine_is_stateful(const Routine *routine) {
  for (size_t i = 0; i < routine->frame.input_count; i++)
    if (routine->frame.variables.items[i]->type->kind == TYPE_GAME) return true;
  return routine->game != NULL;
}

typedef struct {
  Analysis *analysis;
  size_t world, words;
  uint64_t *reads, *writes, *bound; // of the statement at hand
} Outliner;

static uint64_t *slots_new(Outliner *outliner, Slots copied) {
  uint64_t *slots = NEW_ARRAY(&outliner->analysis->arena, uint64_t, outliner->words);
  return copied ? memcpy(slots, copied, outliner->words * sizeof *slots) : slots;
}

static void slots_add(uint64_t *slots, size_t slot) {
  slots[slot / 64] |= (uint64_t)1 << slot % 64;
}

static void touch_world(Outliner *outliner) {
  slots_add(outliner->reads, outliner->world);
  slots_add(outliner->writes, outliner->world);
}

static bool note_reads(void *context, const Expr *expr) {
  Outliner *outliner = context;
  if (expr->kind == EXPR_FORALL || expr->kind == EXPR_EXISTS || expr->kind == EXPR_COMPREHENSION)
    slots_add(outliner->bound, expr->variable->slot);
  if (expr->kind == EXPR_VARIABLE && !expr->variable->is_field)
    slots_add(outliner->reads, expr->variable->slot);
  else if (expr->kind == EXPR_VARIABLE || expr->kind == EXPR_APPLY || expr->kind == EXPR_ORACLE ||
           expr->kind == EXPR_GAME ||
           (expr->kind == EXPR_CALL && routine_is_stateful(expr->routine)))
    touch_world(outliner);
  return true;
}

static void note_target(Outliner *outliner, Tour *reader, const Expr *target) {
  if (target->kind == EXPR_TUPLE) {
    EACH (i, target->operands) note_target(outliner, reader, target->operands.items[i]);
    return;
  }
  if (target->kind != EXPR_VARIABLE) visit_expr(reader, target);
  while (target->kind != EXPR_VARIABLE) target = target->operands.items[0];
  if (target->variable->is_field)
    touch_world(outliner);
  else
    slots_add(outliner->writes, target->variable->slot);
}

static void note_own(Outliner *outliner, Line *line) {
  const Stmt *stmt = line->stmt;
  line->reads = outliner->reads = slots_new(outliner, NULL);
  line->writes = outliner->writes = slots_new(outliner, NULL);
  memset(outliner->bound, 0, outliner->words * sizeof *outliner->bound);
  Tour reader = {.expr = note_reads, .context = outliner};
  const Expr *parts[] = {stmt->value, stmt->excluded, stmt->low, stmt->high};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
    visit_expr(&reader, parts[i]);
    line->draws = line->draws || expr_may_draw(outliner->analysis, parts[i]);
  }
  if (stmt->target) note_target(outliner, &reader, stmt->target);
  for (size_t i = 0; i < outliner->words; i++) {
    outliner->reads[i] &= ~outliner->bound[i];
    outliner->writes[i] |= outliner->bound[i];
  }
}

// What a block reads before writing it, and what it surely writes, in one word of the sets.
static uint64_t exposed_in(Liveness lines, size_t word) {
  uint64_t exposed = 0;
  for (size_t i = lines.count; i--;)
    exposed = lines.items[i].exposed[word] | (exposed & ~lines.items[i].assigned[word]);
  return exposed;
}

static uint64_t assigned_in(Liveness lines, size_t word) {
  uint64_t assigned = 0;
  EACH (i, lines) assigned |= lines.items[i].assigned[word];
  return assigned;
}

static uint64_t exposed_in_rounds(const Line *loop, size_t word) {
  if (loop->stmt->kind == STMT_WHILE) return exposed_in(loop->body, word);
  size_t counter = loop->stmt->variable->slot;
  return exposed_in(loop->body, word) & ~((uint64_t)(word == counter / 64) << counter % 64);
}

static bool is_for(const Stmt *stmt) { return stmt->kind == STMT_FOR || stmt->kind == STMT_FOR_IN; }

static bool is_loop(const Stmt *stmt) { return is_for(stmt) || stmt->kind == STMT_WHILE; }

typedef struct {
  uint64_t *reads, *writes;
  bool draws, returns;
} Contents;

static void gather(const Outliner *outliner, const Line *line, Contents *contents) {
  for (size_t word = 0; word < outliner->words; word++) {
    contents->reads[word] |= line->reads[word];
    contents->writes[word] |= line->writes[word];
  }
  if (is_for(line->stmt)) slots_add(contents->writes, line->stmt->variable->slot);
  contents->draws = contents->draws || line->draws || line->stmt->kind == STMT_SAMPLE;
  contents->returns = contents->returns || line->stmt->kind == STMT_RETURN;
  EACH (i, line->body) gather(outliner, &line->body.items[i], contents);
  EACH (i, line->otherwise) gather(outliner, &line->otherwise.items[i], contents);
}

// Needs what is live before the loop.
static void note_contents(Outliner *outliner, Line *loop) {
  Contents contents = {slots_new(outliner, NULL), slots_new(outliner, NULL), false, false};
  gather(outliner, loop, &contents);
  if (contents.returns) slots_add(contents.reads, outliner->world);
  loop->atomic = loop->stmt->kind == STMT_WHILE && !contents.draws && !contents.returns;
  for (size_t word = 0; word < outliner->words; word++) {
    contents.reads[word] |= contents.writes[word];
    if (loop->atomic) contents.reads[word] &= loop->before[word];
  }
  loop->touched = contents.reads;
  if (!loop->atomic) return;
  loop->reads = contents.reads;
  loop->writes = contents.writes;
}

static Liveness summarise(Outliner *outliner, Block block) {
  Liveness lines = {NEW_ARRAY(&outliner->analysis->arena, Line, block.count), block.count, NULL};
  EACH (i, lines) {
    Line *line = &lines.items[i];
    const Stmt *stmt = line->stmt = block.items[i];
    note_own(outliner, line);
    line->body = summarise(outliner, stmt->body);
    line->otherwise = summarise(outliner, stmt->otherwise);
    line->exposed = slots_new(outliner, line->reads);
    line->assigned = slots_new(outliner, line->writes);
    for (size_t word = 0; word < outliner->words; word++) {
      if (stmt->kind == STMT_RETURN) line->assigned[word] = UINT64_MAX;
      if (is_loop(stmt)) line->exposed[word] |= exposed_in_rounds(line, word);
      if (stmt->kind != STMT_IF) continue;
      line->exposed[word] |= exposed_in(line->body, word) | exposed_in(line->otherwise, word);
      line->assigned[word] |= assigned_in(line->body, word) & assigned_in(line->otherwise, word);
    }
  }
  return lines;
}

static void propagate(Outliner *outliner, Liveness *lines, Slots live) {
  for (size_t i = lines->count; i--;) {
    Line *line = &lines->items[i];
    uint64_t *before = slots_new(outliner, NULL);
    for (size_t word = 0; word < outliner->words; word++)
      before[word] = line->exposed[word] | (live[word] & ~line->assigned[word]);
    slots_add(before, outliner->world);
    line->after = live;
    line->before = before;
    if (is_for(line->stmt)) {
      uint64_t *between = slots_new(outliner, live);
      for (size_t word = 0; word < outliner->words; word++)
        between[word] |= exposed_in_rounds(line, word);
      live = between;
    }
    propagate(outliner, &line->body, line->stmt->kind == STMT_WHILE ? before : live);
    propagate(outliner, &line->otherwise, live);
    if (is_loop(line->stmt) || line->stmt->kind == STMT_IF) {
      uint64_t *inside = slots_new(outliner, line->otherwise.live);
      for (size_t word = 0; word < outliner->words && !is_for(line->stmt); word++)
        inside[word] |= line->body.live[word];
      line->inside = inside;
    }
    if (is_loop(line->stmt)) note_contents(outliner, line);
    live = before;
  }
  lines->live = live;
}

static bool count_stmt(void *count, const Stmt *stmt) {
  (void)stmt;
  ++*(size_t *)count;
  return true;
}

static const Liveness *make_outline(Analysis *analysis, const Frame *frame, Block body,
                                    const Expr *tail) {
  Arena *arena = &analysis->arena;
  size_t slots = frame->variables.count, statements = 1;
  Outliner outliner = {analysis, slots + SLOT_WORLD, (slots + EXTRA_SLOTS + 63) / 64, 0, 0, 0};
  visit_block(&(Tour){.stmt = count_stmt, .context = &statements}, body);
  if (statements * outliner.words * 9 * sizeof(uint64_t) > MAX_OUTLINE_BYTES) return NULL;
  outliner.bound = slots_new(&outliner, NULL);

  static const Expr nothing = {.kind = EXPR_TUPLE};
  Stmt *last = NEW(arena, Stmt);
  *last = (Stmt){.kind = STMT_RETURN, .value = tail ? tail : &nothing};
  Block whole = {0};
  EACH (i, body) PUSH(arena, whole, body.items[i]);
  PUSH(arena, whole, last);

  Liveness *lines = NEW(arena, Liveness);
  *lines = summarise(&outliner, whole);
  uint64_t *at_end = slots_new(&outliner, NULL);
  slots_add(at_end, outliner.world);
  propagate(&outliner, lines, at_end);
  return lines;
}

const Liveness *lines_of(Analysis *analysis, const Frame *frame, Block body, const Expr *tail) {
  const void *key[] = {frame, body.items, tail};
  const Liveness *lines = map_get(&analysis->outlines, key, sizeof key);
  if (lines) return lines;
  lines = make_outline(analysis, frame, body, tail);
  *map_slot(&analysis->arena, &analysis->outlines, key, sizeof key) = (void *)lines;
  return lines;
}
