// The order of moves. Moves that lose nothing are made at once. Of the others the likeliest is
// tried first, and later passes allow one, two and three detours from that order.
#include "prhl/search/couplings/change.h"
#include "prhl/search/couplings/pass.h"

#include <string.h>

enum {
  HINTS_LIMIT = 48,
  NODES = 600,
  NODES_FOR_CELL = 12,
  DEAD_ENDS = 60,
  DETOURS = 3,
  DETOUR_WORK = 2000000
};

static const Trace *prepend(const ProofNode *from, const ProofNode *to, const Trace *rest) {
  for (; rest && to != from; to = to->parent) {
    Trace *step = arena_copy(&term_store(to->hints)->arena, &to->step, 1, sizeof(Trace));
    step->next[0] = rest;
    rest = step;
  }
  return rest;
}

const Trace *close_node(Pass *pass, const ProofNode *node) {
  const Context *context = node_context(node);
  Trace end = {TRACE_CLOSE, .condition = node->optional, .context = context};
  if (pass->task.patience == PATIENCE_NONE)
    return arena_copy(&pass->store->arena, &end, 1, sizeof end);
  bool granted = true;
  EACH (i, pass->task.optional) granted &= !pass->task.unmet[i];
  // Mostly all holds, and is then proved only once.
  bool closed = granted && goal_close(node->goal, node->optional ? EFFORT_QUICK : pass->effort);
  if (!closed && node->optional && context_proves(context, node->optional->args[0], pass->effort)) {
    EACH (i, pass->task.optional) {
      if (!pass->task.unmet[i] &&
          !context_proves(context, node->optional->args[i + 1], EFFORT_QUICK))
        pass->task.unmet[i] = true;
      granted &= !pass->task.unmet[i];
    }
    closed = !granted || goal_close(node->goal, pass->effort);
  }
  if (closed) return arena_copy(&pass->store->arena, &end, 1, sizeof end);
  pass->dead_ends--;
  return NULL;
}

static bool is_over(const View *view) {
  return view->proof || (view->tried && !view->detours) || view->pass->nodes <= 0 ||
         view->pass->dead_ends <= 0 || *view->pass->doomed;
}

bool try_move(View *view, const ProofNode *next) {
  if (!next) return is_over(view);
  view->pass->guesses++;
  view->proof =
      prepend(view->node, next, solve_node(view->pass, next, view->detours - view->tried));
  view->pass->guesses--;
  view->tried = true;
  return is_over(view);
}

bool try_both(View *view, Goal *cases[2], Trace step) {
  CouplingTask *task = &view->pass->task;
  Arena *arena = &view->pass->store->arena;
  const bool *before = arena_copy(arena, task->unmet, task->optional.count, sizeof(bool));
  view->pass->guesses += step.kind != TRACE_CASES;
  for (size_t i = 0; i < 2 && (!i || step.next[0]); i++)
    step.next[i] =
        solve_node(view->pass, node_after(view->node, cases[i], step), view->detours - view->tried);
  view->pass->guesses -= step.kind != TRACE_CASES;
  view->tried = true;
  if (step.next[1])
    view->proof = arena_copy(arena, &step, 1, sizeof step);
  else if (task->optional.count)
    memcpy(task->unmet, before, task->optional.count * sizeof(bool));
  return is_over(view);
}

bool try_cases(View *view, Term condition) {
  Goal *cases[2];
  if (!condition || term_is_constant(context_simplify(view->context, condition)) ||
      !goal_cases(view->node->goal, condition, cases))
    return false;
  return try_both(view, cases, (Trace){TRACE_CASES, .condition = condition});
}

static const ProofNode *safe_move(View *view, Term *pivot) {
  Bijection map;
  for (Side side = 0; side < 2; side++) {
    const ProofNode *next = change_at_slice(view->tapes[side], view->open, &map)
                                ? move_change(view->node, side, map)
                                : NULL;
    if (next) return next;
  }
  Rows needed = {0};
  EACH (i, view->alignment.rows)
    if (view->alignment.rows.items[i].needed)
      PUSH(&view->pass->store->arena, needed, view->alignment.rows.items[i]);
  const ProofNode *next =
      needed.count > 1 ? move_match_all(view->node, view->context, needed) : NULL;
  for (size_t i = 0; i < needed.count && !next; i++)
    next = move_match(view->node, view->context, needed.items[i], pivot);
  return next || !needed.count ? next : absorb_chain(view);
}

const Trace *solve_node(Pass *pass, const ProofNode *node, int detours) {
  Store *store = pass->store;
  const GoalView *coupling = goal_view(node->goal);
  if (store->work > pass->deadline) pass->nodes = 0;
  if (pass->nodes-- <= 0) return NULL;
  View view = {pass, node, node_context(node), .tapes = {coupling->tapes[0], coupling->tapes[1]},
               .detours = detours};
  Terms open = {0};
  for (size_t i = 0; i <= pass->task.optional.count; i++)
    if (!i || !pass->task.unmet[i - 1])
      PUSH(&store->arena, open,
           context_simplify(view.context,
                            node->optional ? node->optional->args[i] : coupling->post));
  view.open = TUPLE_OF(store, open);
  view.alignment =
      alignment_begin(tape_values(store, view.tapes[0]), tape_values(store, view.tapes[1]));
  if (!context_is_absurd(view.context) && try_loops(&view)) return view.proof;
  if (context_is_absurd(view.context) ||
      alignment_reads(&view.alignment, view.open) != (READS_LEFT | READS_RIGHT)) {
    const Trace *end = close_node(pass, node);
    *pass->doomed |=
        !end && !pass->guesses && pass->task.required && pass->task.patience == PATIENCE_HASTY;
    return end;
  }
  EACH (i, open) align_formula(&view.alignment, open.items[i], !i);
  // Simplifying multiplies an equation through by its denominators, which mixes its sides.
  if (coupling->post->has & HAS_INVERSE) align_formula(&view.alignment, coupling->post, false);
  Term pivot = NULL;
  const ProofNode *next = safe_move(&view, &pivot);
  if (next) return prepend(node, next, solve_node(pass, next, detours));
  Term guard = first_guard(&view.alignment, view.open);
  if (try_cases(&view, pivot) ||
      (pass->policy.split_first && (try_cases(&view, guard) || try_restricting(&view))) ||
      try_guesses(&view) || try_any_pairs(&view))
    return view.proof;
  view.proof = view.tried ? NULL : close_node(pass, node);
  if (!view.proof &&
      (pass->policy.split_first || !(try_cases(&view, guard) || try_restricting(&view))))
    try_fixing(&view);
  return view.proof;
}

static ProofNode first_node(Pass *pass) {
  Arena *arena = &pass->store->arena;
  Terms hints = {0}, optional = {0};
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
  if (pass->task.required) PUSH(arena, optional, pass->task.required);
  EACH (i, pass->task.optional) PUSH(arena, optional, pass->task.optional.items[i]);
  return (ProofNode){pass->task.goal, pass->task.required ? TUPLE_OF(pass->store, optional) : NULL,
                     .hints = TUPLE_OF(pass->store, hints)};
}

static const Trace *run_pass(Pass pass, const ProofNode *root, Policy policy, int detours) {
  const GoalView *coupling = goal_view(root->goal);
  if (*pass.doomed) return NULL;
  pass.policy = policy;
  pass.nodes = NODES + NODES_FOR_CELL * (long)(coupling->tapes[0].count + coupling->tapes[1].count);
  pass.dead_ends = pass.effort == EFFORT_FULL && !policy.split_first ? 1 : DEAD_ENDS;
  pass.deadline = detours ? pass.store->work + DETOUR_WORK : UINT64_MAX;
  return solve_node(&pass, root, detours);
}

static const Trace *pair_as_drawn(Pass pass, const ProofNode *root) {
  const ProofNode *paired = *pass.doomed ? NULL : move_by_name(root);
  return paired ? prepend(root, paired, close_node(&pass, paired)) : NULL;
}

// Wishes that no choice of coupling can affect are not counted.
static size_t count_unmet(const CouplingTask *task, const bool *unmet, Term cells) {
  size_t count = 0;
  EACH (i, task->optional)
    count += unmet[i] && !task->unmet[i] && term_mentions(task->optional.items[i], cells);
  return count;
}

// The first policy that meets the needs and the wishes, or else the one that grants the most.
static const Trace *best_pass(Pass pass, const ProofNode *root, const Policy *policies,
                              size_t count, int detours) {
  const CouplingTask task = pass.task;
  const GoalView *coupling = goal_view(task.goal);
  Term cells = term_pair(tape_values(pass.store, coupling->tapes[0]),
                         tape_values(pass.store, coupling->tapes[1]));
  const Trace *best = NULL;
  const bool *marks = task.unmet;
  for (size_t i = 0, fewest = SIZE_MAX; i < count && fewest; i++) {
    if (best && policies[i].preference == FIRST_ROWS) continue;
    pass.task.unmet = arena_copy(&pass.store->arena, task.unmet, task.optional.count, sizeof(bool));
    const Trace *proof = run_pass(pass, root, policies[i], detours);
    if (!proof || count_unmet(&task, pass.task.unmet, cells) >= fewest) continue;
    fewest = count_unmet(&task, pass.task.unmet, cells);
    best = proof;
    marks = pass.task.unmet;
  }
  EACH (i, task.optional) task.unmet[i] = marks[i];
  return best;
}

const Trace *find_coupling(Search *search, CouplingTask task) {
  // An oracle has few branches, and its wishes are best granted in each on its own.
  bool split = task.required, doomed = false;
  const Policy policies[] = {
      {split, FIRST_ROWS}, {!split, FIRST_ROWS}, {true, FIRST_SHRINKING}, {split, FIRST_NAMES}};
  Pass pass = {task, search->store, search, .effort = EFFORT_QUICK, .doomed = &doomed};
  ProofNode root = first_node(&pass);
  const GoalView *coupling = goal_view(task.goal);
  if (task.patience == PATIENCE_NONE) return run_pass(pass, &root, policies[0], 0);
  if (tape_has_loop(coupling->tapes[0]) || tape_has_loop(coupling->tapes[1])) {
    const Trace *proof = run_pass(pass, &root, policies[0], 0);
    pass.effort = EFFORT_FULL;
    return proof || task.patience == PATIENCE_HASTY ? proof : run_pass(pass, &root, policies[1], 0);
  }
  if (!coupling->tapes[0].count || !coupling->tapes[1].count) {
    pass.effort = task.patience == PATIENCE_HASTY ? EFFORT_QUICK : EFFORT_FULL;
    return close_node(&pass, &root);
  }
  const Trace *proof = NULL;
  for (int detours = 0; detours <= (task.patience == PATIENCE_HASTY ? 0
                                    : task.required                 ? 1
                                                                    : DETOURS) &&
                        !proof;
       detours++) {
    proof =
        best_pass(pass, &root, policies, detours ? 2 : sizeof policies / sizeof *policies, detours);
    if (!proof && !detours) proof = pair_as_drawn(pass, &root);
  }
  if (proof || task.patience == PATIENCE_HASTY) return proof;
  pass.effort = EFFORT_FULL;
  proof = run_pass(pass, &root, (Policy){false, FIRST_ROWS}, 0);
  return proof ? proof : pair_as_drawn(pass, &root);
}
