// The order of moves. Moves that lose nothing are made at once. Of the others the likeliest is
// tried first, and later passes allow one, two and three detours from that order.
#include "prhl/search/change.h"
#include "prhl/search/moves.h"

#include <string.h>

enum {
  HINTS_LIMIT = 48,
  PAIRS_LIMIT = 64,
  NODES = 600,
  NODES_FOR_CELL = 12,
  DEAD_ENDS = 60,
  DETOURS = 3,
  DETOUR_WORK = 2000000
};

typedef struct {
  Task task;
  Store *store;
  bool split_first;
  Effort effort;
  long nodes, dead_ends; // that may still be visited
  uint64_t deadline;     // in the store's work
} Pass;

// One node, looked at.
typedef struct {
  Pass *pass;
  const Node *node;
  const Context *context;
  Term open; // a tuple of what is still to show
  Tape tapes[2];
  Alignment alignment;
  int detours;
  bool tried;
  const Trace *proof;
} View;

static const Trace *solve(Pass *pass, const Node *node, int detours);

static const Trace *prepend(const Node *from, const Node *to, const Trace *rest) {
  for (; rest && to != from; to = to->parent) {
    Trace *step = arena_copy(&term_store(to->hints)->arena, &to->step, 1, sizeof(Trace));
    step->next[0] = rest;
    rest = step;
  }
  return rest;
}

static const Trace *close_goal(Pass *pass, const Node *node) {
  const Context *context = node_context(node);
  bool closed = !node->wishes || context_proves(context, node->wishes->args[0], pass->effort);
  bool granted = true;
  for (size_t i = 0; closed && i < pass->task.wishes.count; i++) {
    if (!pass->task.unmet[i] && !context_proves(context, node->wishes->args[i + 1], EFFORT_QUICK))
      pass->task.unmet[i] = true;
    granted &= !pass->task.unmet[i];
  }
  if (closed && (!granted || goal_close(node->goal, pass->effort)))
    return arena_copy(&pass->store->arena, &(Trace){TRACE_CLOSE, .context = context}, 1,
                      sizeof(Trace));
  pass->dead_ends--;
  return NULL;
}

static bool is_over(const View *view) {
  return view->proof || (view->tried && !view->detours) || view->pass->nodes <= 0 ||
         view->pass->dead_ends <= 0;
}

// Each of these returns whether the search at this node is over.

static bool try_move(View *view, const Node *next) {
  if (!next) return is_over(view);
  view->proof = prepend(view->node, next, solve(view->pass, next, view->detours - view->tried));
  view->tried = true;
  return is_over(view);
}

static bool try_both(View *view, Goal *cases[2], Trace step) {
  Task *task = &view->pass->task;
  Arena *arena = &view->pass->store->arena;
  const bool *before = arena_copy(arena, task->unmet, task->wishes.count, sizeof(bool));
  for (size_t i = 0; i < 2 && (!i || step.next[0]); i++)
    step.next[i] =
        solve(view->pass, node_after(view->node, cases[i], step), view->detours - view->tried);
  view->tried = true;
  if (step.next[1])
    view->proof = arena_copy(arena, &step, 1, sizeof step);
  else if (task->wishes.count)
    memcpy(task->unmet, before, task->wishes.count * sizeof(bool));
  return is_over(view);
}

static bool try_cases(View *view, Term condition) {
  Goal *cases[2];
  if (!condition || term_is_constant(context_simplify(view->context, condition)) ||
      !goal_cases(view->node->goal, condition, cases))
    return false;
  return try_both(view, cases, (Trace){TRACE_CASES, .condition = condition});
}

static bool try_rows(View *view) {
  EACH (i, view->alignment.rows) {
    Row row = view->alignment.rows.items[i];
    const Node *next = row.needed ? NULL : move_match(view->node, view->context, row, NULL);
    for (Side side = 2; !next && side-- > 0;)
      next = move_solve(view->node, view->context, row, side,
                        row.needed ? view->pass->effort : EFFORT_QUICK);
    if (try_move(view, next)) return true;
  }
  return false;
}

static bool try_reshaping(View *view) {
  Store *store = view->pass->store;
  Bijection map;
  for (Side side = 2; side-- > 0;)
    if (change_to_shrink(view->context, view->tapes[side], view->open, view->node->hints,
                         tape_values(store, view->tapes[!side]), &map) &&
        try_move(view, move_change(view->node, side, map)))
      return true;
  Term read = term_pair(view->open, goal_coupling(view->node->goal)->post);
  EACH (i, view->alignment.rows)
    for (Side side = 0; side < 2 && view->alignment.rows.items[i].needed; side++) {
      Terms atoms = {0};
      term_atoms(&store->arena, view->alignment.rows.items[i].sides[side], &atoms);
      EACH (j, atoms)
        if (change_to_absorb(view->tapes[side], read, atoms.items[j], &map) &&
            try_move(view, move_change(view->node, side, map)))
          return true;
    }
  return false;
}

// The cells that are still read, then the hints that read them.
static Terms masks_of(View *view, Side side) {
  Store *store = view->pass->store;
  Terms masks = {0};
  EACH (i, view->tapes[side])
    if (term_mentions(view->open, view->tapes[side].items[i].value))
      PUSH(&store->arena, masks, view->tapes[side].items[i].value);
  Term read = TUPLE_OF(store, masks);
  EACH (i, *view->node->hints) {
    Term hint = view->node->hints->args[i];
    if (alignment_reads(&view->alignment, hint) == 1U << side && term_mentions(hint, read))
      terms_add(&store->arena, &masks, hint);
  }
  return masks;
}

static bool try_pairs(View *view) {
  Terms left = masks_of(view, SIDE_LEFT), right = masks_of(view, SIDE_RIGHT);
  size_t pairs = 0;
  for (int by_name = 1; by_name >= 0; by_name--)
    for (size_t k = 0; k < left.count * right.count && pairs < PAIRS_LIMIT; k++) {
      Row row = {{left.items[k / right.count], right.items[k % right.count]}, false};
      store_spend(view->pass->store, 1);
      if (row.sides[0]->sort != row.sides[1]->sort ||
          same_name(row.sides[0], row.sides[1]) != by_name)
        continue;
      pairs++;
      const Node *next = move_match(view->node, view->context, row, NULL);
      if (try_move(view,
                   next ? next
                        : move_solve(view->node, view->context, row, SIDE_RIGHT, EFFORT_QUICK)))
        return true;
    }
  return false;
}

// A cell that is drawn again if it falls in a set, against one that avoids the set from the start.
static bool try_restricting(View *view) {
  EACH (i, *view->node->hints)
    for (Side side = 0; side < 2 && view->node->hints->args[i]->sort->kind == SORT_SET; side++)
      EACH (j, view->tapes[side]) {
        Term set = view->node->hints->args[i], cell = view->tapes[side].items[j].value;
        Goal *cases[2];
        if (set->sort->parts[0] != cell->sort) continue;
        Term member = term_positive(context_simplify(view->context, term_select(set, cell)));
        if (term_is_constant(member) || !term_mentions(view->open, member) ||
            !goal_restrict(view->node->goal, side, cell, set, cases))
          continue;
        if (try_both(view, cases, (Trace){TRACE_RESTRICT, side, .condition = member})) return true;
      }
  return false;
}

// A cell that decides a branch on one side only.
static bool try_fixing(View *view) {
  Store *store = view->pass->store;
  Terms choices = subterms(view->open, OP_IF), conditions = {0};
  EACH (i, choices) PUSH(&store->arena, conditions, choices.items[i]->args[0]);
  for (Side side = 0; side < 2; side++)
    EACH (i, view->tapes[side]) {
      Term cell = view->tapes[side].items[i].value;
      bool decides = term_mentions(
          cell->sort == store->boolean ? view->open : TUPLE_OF(store, conditions), cell);
      if (decides && try_move(view, move_fix(view->node, side, TUPLE(store, cell)))) return true;
    }
  return false;
}

static const Node *safe_move(View *view, Term *pivot) {
  Bijection map;
  for (Side side = 0; side < 2; side++) {
    const Node *next = change_at_slice(view->tapes[side], view->open, &map)
                           ? move_change(view->node, side, map)
                           : NULL;
    if (next) return next;
  }
  Rows needed = {0};
  EACH (i, view->alignment.rows)
    if (view->alignment.rows.items[i].needed)
      PUSH(&view->pass->store->arena, needed, view->alignment.rows.items[i]);
  const Node *next = needed.count > 1 ? move_match_all(view->node, view->context, needed) : NULL;
  for (size_t i = 0; i < needed.count && !next; i++)
    next = move_match(view->node, view->context, needed.items[i], pivot);
  return next;
}

static const Trace *solve(Pass *pass, const Node *node, int detours) {
  Store *store = pass->store;
  const Coupling *coupling = goal_coupling(node->goal);
  if (store->work > pass->deadline) pass->nodes = 0;
  if (pass->nodes-- <= 0) return NULL;
  View view = {pass, node, node_context(node), .tapes = {coupling->tapes[0], coupling->tapes[1]},
               .detours = detours};
  Terms open = {0};
  for (size_t i = 0; i <= pass->task.wishes.count; i++)
    if (!i || !pass->task.unmet[i - 1])
      PUSH(&store->arena, open,
           context_simplify(view.context, node->wishes ? node->wishes->args[i] : coupling->post));
  view.open = TUPLE_OF(store, open);
  view.alignment =
      alignment_begin(tape_values(store, view.tapes[0]), tape_values(store, view.tapes[1]));
  if (view.context->absurd ||
      alignment_reads(&view.alignment, view.open) != (READS_LEFT | READS_RIGHT))
    return close_goal(pass, node);
  EACH (i, open) align_formula(&view.alignment, open.items[i], !i);
  Term pivot = NULL;
  const Node *next = safe_move(&view, &pivot);
  if (next) return prepend(node, next, solve(pass, next, detours));
  Term guard = first_guard(&view.alignment, view.open);
  if (try_cases(&view, pivot) ||
      (pass->split_first && (try_cases(&view, guard) || try_restricting(&view))) ||
      try_rows(&view) || try_reshaping(&view) || try_pairs(&view))
    return view.proof;
  view.proof = view.tried ? NULL : close_goal(pass, node);
  if (!view.proof && (pass->split_first || !(try_cases(&view, guard) || try_restricting(&view))))
    try_fixing(&view);
  return view.proof;
}

static Node first_node(Store *store, Task task) {
  Terms hints = {0}, wishes = {0};
  for (Side side = 0; side < 2; side++) {
    const Outcome *outcome = task.outcomes[side];
    for (size_t i = 0; outcome->assigned.count <= HINTS_LIMIT && i < outcome->assigned.count; i++)
      terms_add(&store->arena, &hints, outcome->assigned.items[i]);
    for (size_t i = 0; i < outcome->draws.count && i < HINTS_LIMIT; i++)
      if (outcome->draws.items[i].domain->op != OP_TUPLE)
        terms_add(&store->arena, &hints, outcome->draws.items[i].domain);
  }
  if (task.needs) PUSH(&store->arena, wishes, task.needs);
  EACH (i, task.wishes) PUSH(&store->arena, wishes, task.wishes.items[i]);
  return (Node){task.goal, task.needs ? TUPLE_OF(store, wishes) : NULL,
                .hints = TUPLE_OF(store, hints)};
}

static const Trace *run_pass(Task task, const Node *root, bool split_first, int detours,
                             Effort effort) {
  const Coupling *coupling = goal_coupling(task.goal);
  long cells = (long)(coupling->tapes[0].count + coupling->tapes[1].count);
  Pass pass = {task,
               coupling->context->store,
               split_first,
               effort,
               NODES + NODES_FOR_CELL * cells,
               effort == EFFORT_FULL ? 1 : DEAD_ENDS,
               detours ? coupling->context->store->work + DETOUR_WORK : UINT64_MAX};
  return solve(&pass, root, detours);
}

static const Trace *pair_as_drawn(Task task, const Node *root, Effort effort) {
  Pass pass = {task, term_store(root->hints), .effort = effort};
  const Node *paired = move_by_name(root);
  return paired ? prepend(root, paired, close_goal(&pass, paired)) : NULL;
}

const Trace *find_coupling(Search *search, Task task) {
  const Node *root =
      arena_copy(search->arena, (Node[]){first_node(search->store, task)}, 1, sizeof(Node));
  const Trace *proof = NULL;
  for (int detours = 0; detours <= (task.hasty   ? 0
                                    : task.needs ? 1
                                                 : DETOURS) &&
                        !proof;
       detours++) {
    // An oracle has few branches, and its wishes are best granted in each on its own.
    for (int i = 0; i < 2 && !proof; i++)
      proof = run_pass(task, root, i != !!task.needs, detours, EFFORT_QUICK);
    if (!proof && !detours) proof = pair_as_drawn(task, root, EFFORT_QUICK);
  }
  if (proof || task.hasty) return proof;
  proof = run_pass(task, root, false, 0, EFFORT_FULL);
  return proof ? proof : pair_as_drawn(task, root, EFFORT_FULL);
}
