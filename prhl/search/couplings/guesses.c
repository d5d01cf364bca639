// Moves that may lead nowhere.
#include "prhl/search/couplings/change.h"
#include "prhl/search/couplings/tables.h"

#include <string.h>

enum { PAIRS_LIMIT = 64, SHORT_CHAIN = 4 };

static bool try_rows(View *view) {
  EACH (i, view->alignment.rows) {
    Row row = view->alignment.rows.items[i];
    const ProofNode *next = row.needed ? NULL : move_match(view->node, view->context, row, NULL);
    for (Side side = 2; !next && side-- > 0;)
      next = move_solve(view->node, view->context, row, side,
                        row.needed ? view->pass->effort : EFFORT_QUICK);
    if (try_move(view, next)) return true;
  }
  return false;
}

// Where a hypothesis has `D(k, E(k, x))`, and the call is `D(j, cell)`: `E(j, target)`. Else NULL.
static Term undoing(Term pattern, Term call, Term bound, Term target, Term *cell) {
  Term formal = pattern->args[1], actual = call->args[1], image = NULL;
  if (pattern->args[0] != call->args[0] || formal->op != OP_TUPLE) return NULL;
  EACH (i, *formal)
    if (formal->args[i]->op == OP_SELECT) {
      image = formal->args[i];
      *cell = actual->args[i];
    }
  for (size_t i = 0; image && i < formal->count; i++)
    if (formal->args[i]->op == OP_VARIABLE)
      image = term_substitute(image, formal->args[i], actual->args[i]);
  Terms open = leaves_in(bound);
  for (size_t i = 0; image && i < open.count; i++)
    if (open.items[i]->sort == target->sort) image = term_substitute(image, open.items[i], target);
  return image && !term_mentions(image, bound) ? image : NULL;
}

// A function that undoes another is solved for by that other.
static bool try_undoing(View *view, Row row, Side side) {
  EACH (i, context_rules(view->context)) {
    Term axiom = context_rules(view->context).items[i].atom;
    Terms patterns = axiom->op == OP_FORALL && row.sides[side]->op == OP_SELECT
                         ? subterms(axiom->args[1], OP_SELECT)
                         : (Terms){0};
    EACH (j, patterns) {
      Row solved = {{NULL, NULL}, false};
      solved.sides[!side] = undoing(patterns.items[j], row.sides[side], axiom->args[0],
                                    row.sides[!side], &solved.sides[side]);
      if (solved.sides[!side] &&
          try_move(view, move_solve(view->node, view->context, solved, side, EFFORT_QUICK)))
        return true;
    }
  }
  return false;
}

// Makes a cell of the innermost conditional, if that is one-to-one in a cell that only it reads.
static const ProofNode *absorb_branches(View *view, Side side) {
  Term read = term_pair(view->open, goal_view(view->node->goal)->post);
  Term cells = tape_values(view->pass->store, view->tapes[side]);
  Terms choices = subterms(view->open, OP_IF);
  Bijection map;
  for (size_t i = 0, tried = 0;
       i < choices.count && choices.count > SHORT_CHAIN && tried < SHORT_CHAIN; i++) {
    if (!term_mentions(choices.items[i], cells)) continue;
    tried++;
    if (change_to_cell(view->context, view->tapes[side], choices.items[i], &map, NULL) &&
        change_to_absorb(view->tapes[side], read, choices.items[i], &map))
      return move_change(view->node, side, map);
  }
  return NULL;
}

const ProofNode *absorb_chain(View *view) {
  const ProofNode *next = absorb_branches(view, SIDE_LEFT);
  return next ? next : absorb_branches(view, SIDE_RIGHT);
}

static bool try_reshaping(View *view) {
  Store *store = view->pass->store;
  Bijection map;
  for (Side side = 2; side-- > 0;)
    if (change_to_shrink(view->context, view->tapes[side], view->open, view->node->hints,
                         tape_values(store, view->tapes[!side]), &map) &&
        try_move(view, move_change(view->node, side, map)))
      return true;
  Term read = term_pair(view->open, goal_view(view->node->goal)->post);
  EACH (i, view->alignment.rows)
    for (Side side = 0; side < 2 && view->alignment.rows.items[i].needed; side++) {
      if (try_undoing(view, view->alignment.rows.items[i], side)) return true;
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
    const ProofNode *next = move_match(view->node, view->context, row, NULL);
    for (Side side = 2; !next && side-- > 0;)
      next = move_solve(view->node, view->context, row, side, EFFORT_QUICK);
    if (try_move(view, next)) return true;
  }
  return false;
}

bool try_any_pairs(View *view) { return try_pairs(view, false); }

bool try_guesses(View *view) {
  const ProofNode *simpler = simplify_tables(view);
  if (simpler) try_move(view, simpler);
  if (simpler || try_tables(view)) return true;
  switch (view->pass->policy.preference) {
  case FIRST_ROWS: return try_rows(view) || try_reshaping(view) || try_pairs(view, true);
  case FIRST_SHRINKING: return try_reshaping(view) || try_rows(view) || try_pairs(view, true);
  default: return try_pairs(view, true) || try_rows(view) || try_reshaping(view);
  }
}

// A cell that is drawn again if it falls in a set, against one that avoids the set from the start.
bool try_restricting(View *view) {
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
bool try_fixing(View *view) {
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
