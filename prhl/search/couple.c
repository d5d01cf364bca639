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

// Which guess comes first.
typedef enum { FIRST_ROWS, FIRST_SHRINKING, FIRST_NAMES } Preference;

typedef struct {
  bool split_first;
  Preference preference;
} Policy;

typedef struct {
  Task task;
  Store *store;
  Lines hint_names;
  Policy policy;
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

typedef VECTOR(Assigned) Masks;

// The hints that read cells that still matter, then those cells.
static Masks masks_of(View *view, Side side) {
  Store *store = view->pass->store;
  Terms cells = {0};
  Masks masks = {0};
  EACH (i, view->tapes[side])
    if (term_mentions(view->open, view->tapes[side].items[i].value))
      PUSH(&store->arena, cells, view->tapes[side].items[i].value);
  EACH (i, *view->node->hints) {
    Term hint = view->node->hints->args[i];
    if (alignment_reads(&view->alignment, hint) == 1U << side &&
        term_mentions(hint, TUPLE_OF(store, cells)))
      PUSH(&store->arena, masks, (Assigned){view->pass->hint_names.items[i], hint});
  }
  EACH (i, cells)
    PUSH(&store->arena, masks,
         (Assigned){cells.items[i]->name ? cells.items[i]->name : "", cells.items[i]});
  return masks;
}

static bool try_pairs(View *view, bool by_name) {
  Masks left = masks_of(view, SIDE_LEFT), right = masks_of(view, SIDE_RIGHT);
  for (size_t k = 0, pairs = 0; k < left.count * right.count && pairs < PAIRS_LIMIT; k++) {
    Assigned ours = left.items[k / right.count], theirs = right.items[k % right.count];
    Row row = {{ours.value, theirs.value}, false};
    store_spend(view->pass->store, 1);
    if (ours.value->sort != theirs.value->sort || !strcmp(ours.name, theirs.name) != by_name)
      continue;
    pairs++;
    const Node *next = move_match(view->node, view->context, row, NULL);
    for (Side side = 2; !next && side-- > 0;)
      next = move_solve(view->node, view->context, row, side, EFFORT_QUICK);
    if (try_move(view, next)) return true;
  }
  return false;
}

static bool try_guesses(View *view) {
  switch (view->pass->policy.preference) {
  case FIRST_ROWS: return try_rows(view) || try_reshaping(view) || try_pairs(view, true);
  case FIRST_SHRINKING: return try_reshaping(view) || try_rows(view) || try_pairs(view, true);
  default: return try_pairs(view, true) || try_rows(view) || try_reshaping(view);
  }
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
      (pass->policy.split_first && (try_cases(&view, guard) || try_restricting(&view))) ||
      try_guesses(&view) || try_pairs(&view, false))
    return view.proof;
  view.proof = view.tried ? NULL : close_goal(pass, node);
  if (!view.proof &&
      (pass->policy.split_first || !(try_cases(&view, guard) || try_restricting(&view))))
    try_fixing(&view);
  return view.proof;
}

static Node first_node(Pass *pass) {
  Arena *arena = &pass->store->arena;
  Terms hints = {0}, wishes = {0};
  for (Side side = 0; side < 2; side++) {
    const Outcome *outcome = pass->task.outcomes[side];
    for (size_t i = 0; outcome->assigned.count <= HINTS_LIMIT && i < outcome->assigned.count; i++)
      if (sort_card(outcome->assigned.items[i].value->sort) &&
          terms_add(arena, &hints, outcome->assigned.items[i].value))
        PUSH(arena, pass->hint_names, outcome->assigned.items[i].name);
    for (size_t i = 0; i < outcome->draws.count && i < HINTS_LIMIT; i++)
      if (outcome->draws.items[i].domain->op != OP_TUPLE &&
          terms_add(arena, &hints, outcome->draws.items[i].domain))
        PUSH(arena, pass->hint_names, "");
  }
  if (pass->task.needs) PUSH(arena, wishes, pass->task.needs);
  EACH (i, pass->task.wishes) PUSH(arena, wishes, pass->task.wishes.items[i]);
  return (Node){pass->task.goal, pass->task.needs ? TUPLE_OF(pass->store, wishes) : NULL,
                .hints = TUPLE_OF(pass->store, hints)};
}

static const Trace *run_pass(Pass pass, const Node *root, Policy policy, int detours) {
  const Coupling *coupling = goal_coupling(root->goal);
  pass.policy = policy;
  pass.nodes = NODES + NODES_FOR_CELL * (long)(coupling->tapes[0].count + coupling->tapes[1].count);
  pass.dead_ends = pass.effort == EFFORT_FULL ? 1 : DEAD_ENDS;
  pass.deadline = detours ? pass.store->work + DETOUR_WORK : UINT64_MAX;
  return solve(&pass, root, detours);
}

static const Trace *pair_as_drawn(Pass pass, const Node *root) {
  const Node *paired = move_by_name(root);
  return paired ? prepend(root, paired, close_goal(&pass, paired)) : NULL;
}

const Trace *find_coupling(Search *search, Task task) {
  // An oracle has few branches, and its wishes are best granted in each on its own.
  bool split = task.needs;
  const Policy policies[] = {
      {split, FIRST_ROWS}, {!split, FIRST_ROWS}, {true, FIRST_SHRINKING}, {split, FIRST_NAMES}};
  Pass pass = {task, search->store, .effort = EFFORT_QUICK};
  Node root = first_node(&pass);
  const Coupling *coupling = goal_coupling(task.goal);
  if (!coupling->tapes[0].count || !coupling->tapes[1].count) {
    pass.effort = task.patience == PATIENCE_HASTY ? EFFORT_QUICK : EFFORT_FULL;
    return close_goal(&pass, &root);
  }
  const Trace *proof = NULL;
  for (int detours = 0; detours <= (task.patience == PATIENCE_HASTY ? 0
                                    : task.needs                    ? 1
                                                                    : DETOURS) &&
                        !proof;
       detours++) {
    for (size_t i = 0; i < (detours ? 2 : sizeof policies / sizeof *policies) && !proof; i++)
      proof = run_pass(pass, &root, policies[i], detours);
    if (!proof && !detours) proof = pair_as_drawn(pass, &root);
  }
  if (proof || task.patience == PATIENCE_HASTY) return proof;
  pass.effort = EFFORT_FULL;
  proof = run_pass(pass, &root, (Policy){false, FIRST_ROWS}, 0);
  return proof ? proof : pair_as_drawn(pass, &root);
}
