#include "sampling/count/merge.h"

#include "sampling/count/merger.h"
#include "sampling/run/lists.h"

static Slots with_slot(Merger *merger, Slots slots, size_t slot) {
  uint64_t *more = arena_copy(&merger->enumerator->interpreter.store.arena, slots,
                              (merger->extras + EXTRA_SLOTS + 63) / 64, sizeof *more);
  more[slot / 64] |= (uint64_t)1 << slot % 64;
  return more;
}

bool merge_expr(Merger *merger, Factored *product, const Line *line, const Expr *expr, size_t slot,
                Slots live) {
  return product_step(merger->enumerator, product,
                      &(Action){merger->job, line, expr, slot, with_slot(merger, live, slot)});
}

static bool run_return(Merger *merger, Factored *product, const Line *line) {
  for (size_t i = 0; i < merger->deferred_count; i++) {
    const Destination *deferred = &merger->deferred[i];
    if (deferred->line != line) continue;
    bool poured = product_pour(product, deferred->slots.items, deferred->table);
    product_clear(product);
    return poured;
  }
  size_t slots[JOB_COLUMNS] = {merger->extras + SLOT_VALUE, merger->extras + SLOT_WORLD};
  if (!merge_expr(merger, product, line, line->stmt->value, slots[0], merger->at_return))
    return false;
  if (!job_gives_world(merger->job)) product->fixed[slots[1]] = VALUE_EMPTY;
  bool poured = product_pour(product, slots, merger->outcomes);
  product_clear(product);
  return poured;
}

static bool run_rounds(Merger *merger, Factored *product, const Line *line) {
  ValueStore *store = &merger->enumerator->interpreter.store;
  Value counter = product->fixed[merger->extras + SLOT_VALUE];
  Value high = product->fixed[merger->extras + SLOT_SECOND];
  bool done = false;
  if (!merge_by_squaring(merger, product, line, number_subtract(store, high, counter), &done))
    return false;
  if (done) return true;
  if (!interpreter_affords_loop(&merger->enumerator->interpreter, line->stmt, counter, high))
    return false;
  while (number_order(counter, high) < 0 && !product_is_empty(product)) {
    product->fixed[line->stmt->variable->slot] = counter;
    if (!merge_lines(merger, product, &line->body)) return false;
    counter = keep_value(product->keep, number_add(store, counter, VALUE_ONE));
  }
  return true;
}

static bool run_elements(Merger *merger, Factored *product, const Line *line) {
  Value elements = loop_elements(&merger->enumerator->interpreter, line->stmt->value->type,
                                 product->fixed[merger->extras + SLOT_VALUE]);
  for (size_t i = 0; i < list_count(elements) && !product_is_empty(product); i++) {
    product->fixed[line->stmt->variable->slot] = keep_value(product->keep, list_at(elements, i));
    if (!merge_lines(merger, product, &line->body)) return false;
  }
  return true;
}

// Takes the states apart by the condition, or by what the loop goes through, and runs each part.
static bool run_cases(Merger *merger, Factored *product, const Line *line, size_t extra) {
  size_t slot = merger->extras + extra;
  Factored rest = *product;
  *product = product_new(rest.keep, rest.slot_count);
  product_clear(product);
  bool running = true;
  while (running && !product_is_empty(&rest)) {
    Factored part;
    running = product_split(&rest, slot, &part);
    if (running && line->stmt->kind == STMT_IF)
      running = merge_lines(merger, &part,
                            part.fixed[slot] == VALUE_TRUE ? &line->body : &line->otherwise);
    else if (running && line->stmt->kind == STMT_FOR_IN)
      running = run_elements(merger, &part, line);
    else if (running)
      running = extra == SLOT_VALUE ? run_cases(merger, &part, line, SLOT_SECOND)
                                    : run_rounds(merger, &part, line);
    if (running)
      running = product_merge(product, &part, line->after);
    else
      product_free(&part);
  }
  product_free(&rest);
  return running;
}

static bool run_line(Merger *merger, Factored *product, const Line *line) {
  const Stmt *stmt = line->stmt;
  size_t first = merger->extras + SLOT_VALUE, second = merger->extras + SLOT_SECOND;
  if (stmt->kind == STMT_WHILE && !line->atomic) return merge_while(merger, product, line);
  switch (stmt->kind) {
  case STMT_RETURN: return run_return(merger, product, line);
  case STMT_IF:
  case STMT_FOR_IN:
    return merge_expr(merger, product, line, stmt->value, first, line->inside) &&
           run_cases(merger, product, line, SLOT_VALUE);
  case STMT_FOR:
    return merge_expr(merger, product, line, stmt->low, first, line->before) &&
           merge_expr(merger, product, line, stmt->high, second,
                      with_slot(merger, line->inside, first)) &&
           run_cases(merger, product, line, SLOT_VALUE);
  default:
    return product_step(merger->enumerator, product,
                        &(Action){merger->job, line, NULL, 0, line->after});
  }
}

bool merge_lines(Merger *merger, Factored *product, const Liveness *lines) {
  Interpreter *interpreter = &merger->enumerator->interpreter;
  // The frames of this file and of a step are larger than those of the interpreter.
  enum { DEPTH = 3 };
  interpreter->depth += DEPTH;
  bool running = product_prune(product, lines->live);
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  for (size_t i = 0; i < lines->count && running && !product_is_empty(product); i++) {
    running = run_line(merger, product, &lines->items[i]);
    if (!running && !interpreter->where.source) interpreter->where = lines->items[i].stmt->span;
    arena_rewind(&interpreter->store.arena, mark);
  }
  interpreter->depth -= DEPTH;
  return running;
}

bool merge_job(Enumerator *enumerator, const Job *job, Value world, Table *outcomes) {
  Interpreter *interpreter = &enumerator->interpreter;
  const Liveness *lines = lines_of(&enumerator->analysis, job->frame, job->body, job->tail);
  if (!lines)
    return interpreter_halt(interpreter, HALT_TOO_LARGE, "a routine has too many variables");
  Merger merger = {enumerator, job, job->frame->variables.count, outcomes, NULL, NULL, 0};
  size_t slot_count = merger.extras + EXTRA_SLOTS;
  merger.at_return = NEW_ARRAY(&interpreter->store.arena, uint64_t, (slot_count + 63) / 64);
  if (job_gives_world(job))
    merger.at_return = with_slot(&merger, merger.at_return, merger.extras + SLOT_WORLD);
  Factored product = product_new(&enumerator->keep, slot_count);
  for (size_t slot = 0; slot < merger.extras; slot++)
    if (slots_have(lines->live, slot))
      product.fixed[slot] = keep_value(&enumerator->keep, job->scope.locals[slot]);
  product.fixed[merger.extras + SLOT_WORLD] = world;
  bool merged = merge_lines(&merger, &product, lines);
  product_free(&product);
  return merged;
}
