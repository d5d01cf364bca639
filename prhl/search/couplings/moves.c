#include "prhl/search/couplings/moves.h"

#include "prhl/search/couplings/change.h"

static Tape tape_of(const ProofNode *node, Side side) { return goal_view(node->goal)->tapes[side]; }

const ProofNode *node_after(const ProofNode *node, Goal *goal, Trace step) {
  if (!goal) return NULL;
  ProofNode next = {goal, node->optional, node->hints, node, step};
  if (step.map.to) {
    next.hints = change_apply(step.map, node->hints);
    next.optional = node->optional ? change_apply(step.map, node->optional) : NULL;
  }
  return arena_copy(&term_store(node->hints)->arena, &next, 1, sizeof next);
}

const Context *node_context(const ProofNode *node) {
  const GoalView *coupling = goal_view(node->goal);
  Store *store = context_store(coupling->context);
  return context_assume(coupling->context, term_and(tape_within(store, coupling->tapes[0]),
                                                    tape_within(store, coupling->tapes[1])));
}

const ProofNode *move_change(const ProofNode *node, Side side, Bijection map) {
  return node_after(node, goal_change(node->goal, side, map),
                    (Trace){TRACE_CHANGE, side, .map = map});
}

const ProofNode *move_fix(const ProofNode *node, Side side, Term values) {
  return node_after(node, goal_fix(node->goal, side, values),
                    (Trace){TRACE_FIX, side, .condition = values});
}

static const ProofNode *move_couple(const ProofNode *node, Side source, Bijection map,
                                    Effort effort) {
  return node_after(node, goal_couple(node->goal, source, map, effort),
                    (Trace){TRACE_COUPLE, source, .map = map});
}

static const Cell *cell_named(Tape tape, Term value) {
  EACH (i, tape)
    if (tape.items[i].value == value) return &tape.items[i];
  return NULL;
}

const ProofNode *move_match(const ProofNode *node, const Context *context, Row row, Term *pivot) {
  Store *store = context_store(context);
  Bijection maps[2] = {{0}, {0}};
  for (Side side = 0; side < 2; side++)
    if (!cell_named(tape_of(node, side), row.sides[side]) &&
        !change_to_cell(context, tape_of(node, side), row.sides[side], &maps[side], pivot))
      return NULL;
  for (Side side = 0; side < 2 && node; side++) {
    if (!maps[side].from) continue;
    // The right side's cells must be newer than the goal that the left side's change made.
    if (side && maps[0].from)
      change_to_cell(context, tape_of(node, side), row.sides[side], &maps[side], NULL);
    node = move_change(node, side, maps[side]);
    row.sides[side] = maps[side].from->args[0];
  }
  Term left = TUPLE(store, row.sides[0]), right = TUPLE(store, row.sides[1]);
  return node ? move_couple(node, SIDE_LEFT, (Bijection){left, right, left, right}, EFFORT_QUICK)
              : NULL;
}

const ProofNode *move_match_all(const ProofNode *node, const Context *context, Rows rows) {
  Store *store = context_store(context);
  Term cells[2];
  for (Side side = 0; side < 2; side++) {
    Terms terms = {0};
    EACH (i, rows) PUSH(&store->arena, terms, rows.items[i].sides[side]);
    Tape chosen = {0}, others = {0};
    Bijection map;
    cells[side] = TUPLE_OF(store, terms);
    if (tape_choose(tape_of(node, side), cells[side], &chosen, &others)) continue;
    if (!change_all(context, tape_of(node, side), terms, &map)) return NULL;
    node = move_change(node, side, map);
    if (!node) return NULL;
    cells[side] = map.from;
  }
  return move_couple(node, SIDE_LEFT, (Bijection){cells[0], cells[1], cells[0], cells[1]},
                     EFFORT_QUICK);
}

// Draws first every other cell of the side that the subject or their own domains read.
static const ProofNode *fix_others(const ProofNode *node, Side side, Term subject, Term kept) {
  Store *store = term_store(subject);
  Tape tape = tape_of(node, side);
  Terms fixed = {0};
  for (size_t before = SIZE_MAX; before != fixed.count;) {
    before = fixed.count;
    EACH (i, tape)
      if (tape.items[i].value != kept && term_mentions(subject, tape.items[i].value) &&
          terms_add(&store->arena, &fixed, tape.items[i].value))
        subject = TUPLE(store, subject, tape.items[i].within, tape.items[i].size);
  }
  return fixed.count ? move_fix(node, side, TUPLE_OF(store, fixed)) : node;
}

static const ProofNode *solve_from(const ProofNode *node, const Context *context, Row row,
                                   Side target, Cell to, Term image, Effort effort) {
  Store *store = context_store(context);
  Tape tape = tape_of(node, !target);
  for (size_t i = tape.count; i-- > 0;) {
    Cell from = tape.items[i];
    bool may_fit = from.size == to.size || !cell_is_full(from) || !cell_is_full(to);
    if (!may_fit || from.loop || to.loop || !term_mentions(image, from.value)) continue;
    Term read = TUPLE(store, image, from.within, from.size, to.within, to.size);
    const ProofNode *next = fix_others(node, !target, read, from.value);
    next = next ? fix_others(next, target, read, to.value) : NULL;
    Term back = solve_for(context, row.sides[!target], from.value, row.sides[target], NULL);
    Bijection map = {TUPLE(store, from.value), TUPLE(store, to.value), TUPLE(store, image),
                     back ? TUPLE(store, back) : NULL};
    next = next ? move_couple(next, !target, map, effort) : NULL;
    if (next) return next;
  }
  return NULL;
}

const ProofNode *move_solve(const ProofNode *node, const Context *context, Row row, Side target,
                            Effort effort) {
  Cells cells = exposed_cells(tape_of(node, target), row.sides[target]);
  EACH (i, cells) {
    Term image =
        solve_for(context, row.sides[target], cells.items[i].value, row.sides[!target], NULL);
    const ProofNode *next =
        image ? solve_from(node, context, row, target, cells.items[i], image, effort) : NULL;
    if (next) return next;
  }
  return NULL;
}

const ProofNode *move_by_name(const ProofNode *node) {
  Store *store = term_store(node->hints);
  Tape left = tape_of(node, SIDE_LEFT), right = tape_of(node, SIDE_RIGHT);
  bool *taken = NEW_ARRAY(&store->arena, bool, left.count + right.count);
  Terms from = {0}, to = {0};
  for (int by_name = 1; by_name >= 0; by_name--)
    for (size_t i = 0, first = 0; i < left.count; i++) {
      while (first < right.count && taken[left.count + first]) first++;
      for (size_t j = first; j < right.count && !taken[i]; j++) {
        Term ours = left.items[i].value, theirs = right.items[j].value;
        store_spend(store, 1);
        if (taken[left.count + j] || ours->sort != theirs->sort ||
            cell_is_full(left.items[i]) != cell_is_full(right.items[j]) ||
            (by_name && !same_name(ours, theirs)))
          continue;
        taken[i] = taken[left.count + j] = true;
        PUSH(&store->arena, from, ours);
        PUSH(&store->arena, to, theirs);
      }
    }
  Term ours = TUPLE_OF(store, from), theirs = TUPLE_OF(store, to);
  return move_couple(node, SIDE_LEFT, (Bijection){ours, theirs, ours, theirs}, EFFORT_QUICK);
}
