// Getting a coupling past loops: first the cells that they read, then whether they are reached, and
// then the loops themselves, in step or one by one.
#include "prhl/search/couplings/pass.h"
#include "prhl/search/couplings/summary.h"

// The first loop whose outcome matters, or NULL.
static const Cell *next_loop(const View *view, Side side) {
  Tape tape = view->tapes[side];
  Term needed = view->open;
  const Cell *first = NULL;
  for (bool grew = true; grew;) {
    grew = false;
    for (size_t i = tape.count; i-- > 0;) {
      const Cell *cell = &tape.items[i];
      if (cell_is_full(*cell) || !term_mentions(needed, cell->value) ||
          term_mentions(needed, cell->size))
        continue;
      needed = TUPLE(view->pass->store, needed, cell->size, cell->within);
      grew = true;
    }
  }
  for (size_t i = tape.count; i-- > 0;)
    if (tape.items[i].loop && term_mentions(needed, tape.items[i].value)) first = &tape.items[i];
  return first;
}

static void align_entries(View *view, const Cell *const loops[2], bool by_name) {
  Terms names[2], values[2];
  if (!loops[0] || !loops[1]) return;
  for (Side side = 0; side < 2; side++) {
    LoopEntry entry = loop_entry(*loops[side]);
    names[side] = leaves_in(term_pair(loops[side]->loop->kept, loops[side]->loop->state));
    values[side] = leaves_in(term_pair(entry.kept, entry.state));
  }
  align_formula(&view->alignment,
                term_equal(loop_entry(*loops[0]).reached, loop_entry(*loops[1]).reached), false);
  EACH (i, values[0])
    EACH (j, values[1]) {
      store_spend(view->pass->store, 1);
      if (values[0].items[i]->sort == values[1].items[j]->sort &&
          same_name(names[0].items[i], names[1].items[j]) == by_name)
        align_formula(&view->alignment, term_equal(values[0].items[i], values[1].items[j]), false);
    }
}

// Pairs a cell that a loop starts from, by the variables that hold it or by what is to be shown.
static const ProofNode *match_entries(View *view, const Cell *const loops[2]) {
  Store *store = view->pass->store;
  Terms read = {0};
  for (Side side = 0; side < 2; side++)
    EACH (i, view->tapes[side])
      if (loops[side] && term_mentions(loops[side]->size, view->tapes[side].items[i].value))
        PUSH(&store->arena, read, view->tapes[side].items[i].value);
  align_entries(view, loops, true);
  EACH (i, *view->open) align_formula(&view->alignment, view->open->args[i], false);
  align_entries(view, loops, false);
  EACH (i, view->alignment.rows) {
    Row row = view->alignment.rows.items[i];
    if (!term_mentions(term_pair(row.sides[0], row.sides[1]), TUPLE_OF(store, read))) continue;
    const ProofNode *next = move_match(view->node, view->context, row, NULL);
    if (!next) next = move_solve(view->node, view->context, row, SIDE_RIGHT, EFFORT_QUICK);
    if (next) return next;
  }
  return NULL;
}

// Draws some cell that the term depends on, and that depends on no other.
static const ProofNode *fix_before(const View *view, Side side, Term term) {
  EACH (i, view->tapes[side]) {
    Cell cell = view->tapes[side].items[i];
    if (!term_mentions(term, cell.value) || term == cell.size) continue;
    const ProofNode *next = move_fix(view->node, side, TUPLE(view->pass->store, cell.value));
    return next ? next : fix_before(view, side, cell.size);
  }
  return NULL;
}

static bool try_induction(View *view, Induction induction) {
  Trace step = {TRACE_LOOP, .side = SIDE_LEFT};
  Goal *rest = find_induction(view->pass->search, view->node->goal, induction, &step);
  if (!rest) return false;
  view->tried = false; // there are few ways, so each is tried without counting as a detour
  try_move(view, node_after(view->node, rest, step));
  return view->proof;
}

// To show what is left to prove, loops are taken to run no round.
static void pass_over(View *view, const Cell *const loops[2]) {
  Side side = loops[0] ? SIDE_LEFT : SIDE_RIGHT;
  Store *store = view->pass->store;
  Term value = TUPLE(store, loops[side]->value),
       idle = term_pair(store->yes, loop_entry(*loops[side]).state);
  Trace step = {TRACE_FIX, side, {.to = value, .image = TUPLE(store, idle)}, .condition = value};
  try_move(view, node_after(view->node, goal_fix(view->node->goal, side, value), step));
}

static void try_inductions(View *view, const Cell *const loops[2]) {
  bool partial = view->pass->search->stated->claim->partial;
  if (loops[0] && loops[1] &&
      try_induction(view, (Induction){{loops[0]->value, loops[1]->value}, .partial = partial}))
    return;
  for (Side side = 0; side < 2; side++) {
    if (!loops[side]) continue;
    Induction alone = {.partial = partial};
    alone.cells[side] = loops[side]->value;
    // Which side goes first matters only if the other loop may still run in step with a later one.
    Tape later = view->tapes[!side];
    size_t others = 0;
    EACH (i, later) others += later.items[i].loop != NULL;
    if (try_induction(view, alone) || others < 2) return;
  }
}

// How many positions a loop finds filled: where its counter or a list's length starts.
static size_t filled_before(const Cell *loop) {
  Terms start = leaves_in(loop_entry(*loop).state);
  long most = 0, value = 0;
  EACH (i, start)
    if (start.items[i]->sort->kind == SORT_INT && term_to_long(start.items[i], &value) &&
        value > most && value <= UNROLL_EARLY_LIMIT)
      most = value;
  return (size_t)most;
}

// Tables that one side draws whole are drawn in step with the other side's loop.
static bool try_unrolling(View *view, Side side, const Cell *loop) {
  Store *store = view->pass->store;
  // What is left of a table is a table again, so this would have no end.
  for (const ProofNode *node = view->node; node; node = node->parent)
    if (node->step.kind == TRACE_UNROLL && node->step.loops[!side] == loop->loop) return false;
  Terms tables = {0};
  EACH (i, view->tapes[side])
    if (cell_is_table(view->tapes[side].items[i]) &&
        term_mentions(view->open, view->tapes[side].items[i].value))
      PUSH(&store->arena, tables, view->tapes[side].items[i].value);
  Term rounds = tables.count ? summarise_loop(view->pass->search, loop->loop)->rounds : NULL;
  if (!rounds) return false;
  size_t early = filled_before(loop);
  Term high = context_simplify(view->context, term_add(loop_entered(*loop, rounds),
                                                       term_number(store->integer, (long)early)));
  Trace step = {TRACE_UNROLL, side, .map.to = TUPLE_OF(store, tables)};
  step.loops[!side] = loop->loop;
  Goal *goal = goal_unroll(view->node->goal, side, step.map.to, early, high, &step.map.image);
  try_move(view, node_after(view->node, goal, step));
  view->tried = false;
  return view->proof;
}

bool try_loops(View *view) {
  if (!tape_has_loop(view->tapes[0]) && !tape_has_loop(view->tapes[1])) return false;
  const Cell *loops[] = {next_loop(view, SIDE_LEFT), next_loop(view, SIDE_RIGHT)};
  if (!loops[0] && !loops[1]) return false;
  for (Side side = 0; side < 2; side++)
    if (!loops[side] && try_unrolling(view, side, loops[!side])) return true;
  const ProofNode *next = NULL;
  bool waits[2];
  for (Side side = 0; side < 2; side++) {
    waits[side] = loops[side] && alignment_reads(&view->alignment, loops[side]->size);
    Term reached =
        loops[side] ? context_simplify(view->context, loop_entry(*loops[side]).reached) : NULL;
    if (reached && term_is_false(reached) && !waits[side] && !next)
      next = move_fix(view->node, side, TUPLE(view->pass->store, loops[side]->value));
    else if (reached && !next && try_cases(view, conjunct_at(reached, 0)))
      return true;
  }
  if (!next && (waits[0] || waits[1])) next = match_entries(view, loops);
  for (Side side = 0; side < 2 && !next; side++)
    if (waits[side]) next = fix_before(view, side, loops[side]->size);
  if (next)
    try_move(view, next);
  else if (view->pass->task.patience == PATIENCE_NONE)
    pass_over(view, loops);
  else
    try_inductions(view, loops);
  return true;
}
