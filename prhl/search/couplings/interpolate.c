// Values of a random polynomial at distinct points: each side's become a cell of their own.
#include "prhl/search/couplings/tables.h"

static bool is_table_cell(Tape tape, Term table) {
  EACH (i, tape)
    if (tape.items[i].value == table) return cell_is_table(tape.items[i]);
  return false;
}

// The first term with this operator that reads a table of the tape, or NULL.
static Term reader_in(Tape tape, Term term, Op op) {
  Terms found = subterms(term, op);
  EACH (i, found)
    if (is_table_cell(tape, found.items[i]->args[0])) return found.items[i];
  return NULL;
}

// The entries where the guard holds, and elsewhere those of the cell that no entry reads.
static Term table_of(Term reader, Term at, Term guard, Term entry) {
  Term beyond = reader->op == OP_POLY ? term_add(at, reader->args[1]) : at;
  Term spare = term_if(term_nonnegative(at), term_select(reader->args[0], beyond),
                       term_select(reader->args[0], at));
  return term_lambda(at, term_if(guard, entry, spare));
}

const ProofNode *move_interpolate(View *view, Opened body, Term guard, Row row) {
  Store *store = view->pass->store;
  Term readers[2], tables[2], cells[2];
  for (Side side = 0; side < 2; side++) {
    readers[side] = reader_in(view->tapes[side], row.sides[side], OP_POLY);
    if (!readers[side]) readers[side] = reader_in(view->tapes[side], row.sides[side], OP_SELECT);
    if (!readers[side] || readers[side]->sort != row.sides[side]->sort) return NULL;
  }
  if (readers[0]->op != OP_POLY && readers[1]->op != OP_POLY) return NULL;
  for (Side side = 0; side < 2; side++)
    tables[side] = table_of(readers[side], body.variables, guard, row.sides[side]);
  Goal *goal = goal_strengthen(view->node->goal, term_equal(tables[0], tables[1]));
  const ProofNode *node =
      node_after(view->node, goal, (Trace){TRACE_FIX, .condition = term_tuple(store, 0, NULL)});
  for (Side side = 0; side < 2 && node; side++) {
    Term old = readers[side]->args[0];
    cells[side] = TUPLE(store, term_variable(old->sort, old->name));
    node = move_change(
        node, side, (Bijection){cells[side], TUPLE(store, old), NULL, TUPLE(store, tables[side])});
  }
  if (!node) return NULL;
  Bijection map = {cells[0], cells[1], cells[0], cells[1]};
  return node_after(node, goal_couple(node->goal, SIDE_LEFT, map, EFFORT_QUICK),
                    (Trace){TRACE_COUPLE, SIDE_LEFT, .map = map});
}
