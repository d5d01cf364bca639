// Which secrets a failed conjecture may have drawn at the wrong time.
#include "prhl/search/games/conjecture.h"

enum { RANKS = 12 };

typedef struct {
  const Conjecture *conjecture;
  Store *store;
  Term paired, lasting;
  Term answers[2];  // where they disagree
  Term involved[2]; // the breaches; and all that their procedures do
  Retimings ranks[RANKS];
} Inquiry;

bool steers(const MachineView *view, Term cell) {
  static const Op tests[] = {OP_IF, OP_SELECT, OP_STORE, OP_ZERO, OP_SAME};
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Procedure *procedure = &view->procedures.items[i];
    Term effects = procedure_effects(procedure);
    Terms found = {0};
    for (size_t k = 0; k < sizeof tests / sizeof *tests && term_mentions(effects, cell); k++)
      term_collect(&term_store(cell)->arena, effects, tests[k], &found);
    EACH (j, found) {
      Term test = found.items[j];
      if (test->op == OP_IF ? term_mentions(test->args[0], cell)
          : test->op == OP_ZERO || test->op == OP_SAME
              ? term_mentions(test, cell) && term_mentions(test, procedure->inputs)
              : term_mentions(test->args[1], cell) &&
                    term_mentions(test->args[0], machine_lasting(view)))
        return true;
    }
  }
  return false;
}

// Whether the answer is the secret or an entry of it, perhaps masked.
static bool is_exposed(Term answer, Term secret) {
  if (answer == secret || answer->op == OP_SELECT)
    return answer == secret || answer->args[0] == secret;
  if (!term_mentions(answer, secret)) return false;
  for (size_t i = 0; answer->op != OP_FORALL && answer->op != OP_IF && i < answer->count; i++)
    if (is_exposed(answer->args[i], secret)) return true;
  return false;
}

// The secret and those that it is paired with.
static Term partners_of(const Inquiry *inquiry, Term secret) {
  Terms found = {0};
  PUSH(&inquiry->store->arena, found, secret);
  EACH (i, *inquiry->paired) {
    if (!term_mentions(inquiry->paired->args[i], secret)) continue;
    Terms variables = subterms(inquiry->paired->args[i], OP_VARIABLE), secrets = {0};
    EACH (j, variables)
      if (term_mentions(inquiry->lasting, variables.items[j]))
        PUSH(&inquiry->store->arena, secrets, variables.items[j]);
    for (size_t j = 0; secrets.count == 2 && j < 2; j++)
      terms_add(&inquiry->store->arena, &found, secrets.items[j]);
  }
  return TUPLE_OF(inquiry->store, found);
}

// Whether no oracle reads the cell but the one that is stuck. Only then is it sure to be fresh
// there.
static bool is_private(const Inquiry *inquiry, Side side, Term cell) {
  const MachineView *view = inquiry->conjecture->sides[side];
  for (size_t i = 1; i < view->procedures.count; i++)
    if (i != inquiry->conjecture->stuck &&
        term_mentions(procedure_effects(&view->procedures.items[i]), cell))
      return false;
  return view->procedures.count > 2 && !sort_is_table(cell->sort);
}

// Lowest for a secret that only one side's answer reads, and shows.
static void suspect(Inquiry *inquiry, Side side, Term secret, Retiming move) {
  size_t rank = term_mentions(inquiry->involved[1], secret) ? 5 : RANKS;
  bool first = move.kind == MOVE_DEFER && is_private(inquiry, side, secret);
  secret = in_left_names(inquiry->conjecture, secret);
  if (term_mentions(inquiry->involved[0], secret)) rank = 4;
  if (term_mentions(inquiry->answers[side], secret))
    rank = 2 * term_mentions(inquiry->answers[!side], partners_of(inquiry, secret)) +
           !is_exposed(inquiry->answers[side], secret);
  // To draw early leaves less to relate than to draw late.
  rank = 2 * rank + (move.kind == MOVE_DEFER || move.kind == MOVE_POSTPONE);
  if (rank >= RANKS) return;
  Retimings *moves = &inquiry->ranks[rank];
  PUSH(&inquiry->store->arena, *moves, move);
  for (size_t i = moves->count; first && --i > 0;) moves->items[i] = moves->items[i - 1];
  if (first) moves->items[0] = move;
}

// A reduction that has a cell of its set-up left over may plant it at the key that its arguments
// spell, as one for a guess does. NULL if there is no such cell or key.
static Term planted_key(const Inquiry *inquiry, Side side, Term table) {
  const Conjecture *conjecture = inquiry->conjecture;
  const MachineView *other = conjecture->sides[!side];
  Terms cells = leaves_in(machine_lasting(other)->args[1]);
  bool spare = false;
  EACH (i, cells)
    spare |= cells.items[i]->sort == table->sort->parts[1] &&
             !term_mentions(inquiry->paired, cells.items[i]);
  EACH (i, conjecture->moves) spare &= conjecture->moves.items[i].kind != MOVE_REPROGRAM;
  Term shape = term_zero(table->sort->parts[0]);
  Terms parts = leaves_in(shape), arguments = leaves_in(other->game);
  size_t found = 0;
  for (size_t i = 1; i < arguments.count && found < parts.count; i++)
    if (arguments.items[i]->sort == parts.items[found]->sort &&
        (arguments.items[i]->has & HAS_VARIABLE))
      parts.items[found++] = arguments.items[i];
  const Term *next = parts.items;
  return spare && found == parts.count ? term_with_leaves(shape, &next) : NULL;
}

static void suspect_table(Inquiry *inquiry, Side side, Term table) {
  const MachineView *const *sides = inquiry->conjecture->sides;
  Term varying = TUPLE(inquiry->store, sides[side]->state, machine_transient(sides[side]),
                       machine_lasting(sides[!side]), table);
  Term cells = machine_lasting(sides[side])->args[1];
  Terms selects = subterms(inquiry->answers[side], OP_SELECT);
  EACH (i, selects) {
    Term key = term_substitute(selects.items[i]->args[1], in_left_names(inquiry->conjecture, cells),
                               cells);
    if (selects.items[i]->args[0] == table && !term_mentions(key, varying))
      suspect(inquiry, side, table, (Retiming){MOVE_REPROGRAM, table, key});
  }
  Term planted = planted_key(inquiry, side, table);
  if (planted)
    PUSH(&inquiry->store->arena, inquiry->ranks[0], (Retiming){MOVE_REPROGRAM, table, planted});
  suspect(inquiry, side, table, (Retiming){MOVE_REKEY, table, inquiry->paired});
  suspect(inquiry, side, table, (Retiming){MOVE_DEFER, partners_of(inquiry, table), NULL});
}

// A cell that steers one game from the start cannot wait for the other to draw its like.
static void suspect_late_cells(Inquiry *inquiry, Side side, Term early) {
  const MachineView *view = inquiry->conjecture->sides[!side];
  for (int by_name = 1; by_name >= 0; by_name--)
    for (size_t i = 1; i < view->procedures.count; i++)
      EACH (j, view->procedures.items[i].outcome.tape) {
        Term cell = view->procedures.items[i].outcome.tape.items[j].value;
        if (cell->sort == early->sort && same_name(cell, early) == by_name &&
            (by_name || term_mentions(inquiry->answers[!side], cell)) &&
            term_mentions(procedure_effects(&inquiry->conjecture->sides[side]->procedures.items[i]),
                          early))
          suspect(inquiry, side, early, (Retiming){MOVE_PREFETCH, cell, NULL});
      }
}

// The leaves of the state that belong to the same field, as the halves of a table of pairs do.
static Term whole_field(const MachineView *view, Term leaf) {
  Terms leaves = {0};
  EACH (i, *view->state)
    if (view->state->args[i] == leaf ||
        (leaf->origin && view->state->args[i]->origin == leaf->origin))
      PUSH(&term_store(leaf)->arena, leaves, view->state->args[i]);
  return TUPLE_OF(term_store(leaf), leaves);
}

// The answers where the breach happens. An argument that it fixes is replaced by its value.
static void read_answers(Inquiry *inquiry, Breach breach) {
  const Conjecture *conjecture = inquiry->conjecture;
  Term inputs = conjecture->sides[0]->procedures.items[breach.index].inputs;
  const Context *context =
      context_assume(context_empty(inquiry->store),
                     term_all(inquiry->store, breach.literals.count, breach.literals.items));
  Terms constants =
      subterms(term_pair(conjecture->link->games[0], conjecture->link->games[1]), OP_VARIABLE);
  for (Side side = 0; side < 2; side++) {
    const Outcome *outcome = &conjecture->sides[side]->procedures.items[breach.index].outcome;
    Term answer = context_simplify(
        context, in_left_names(conjecture, term_pair(outcome->ok, outcome->value)));
    EACH (i, constants) {
      Term value = context_simplify(context, constants.items[i]);
      if (value->op == OP_VARIABLE && term_mentions(inputs, value))
        answer = term_substitute(answer, value, constants.items[i]);
    }
    inquiry->answers[side] = answer;
  }
}

Retimings suspect_moves(const Conjecture *conjecture, Term paired) {
  Store *store = conjecture->search->store;
  Inquiry inquiry = {
      conjecture, store, paired,
      term_pair(machine_lasting(conjecture->sides[0]), machine_lasting(conjecture->sides[1])),
      .involved = {store->no, store->no}};
  const Lesson *lesson = &conjecture->lacked;
  Breach first = {conjecture->stuck, {0}};
  for (bool more = true; more; more = lesson && lesson->formula) {
    if (lesson->formula) first = lesson->breach;
    inquiry.involved[0] = term_pair(inquiry.involved[0], TUPLE_OF(store, first.literals));
    for (Side side = 0; side < 2; side++)
      inquiry.involved[1] =
          term_pair(inquiry.involved[1],
                    procedure_effects(&conjecture->sides[side]->procedures.items[first.index]));
    lesson = lesson->cause;
  }
  read_answers(&inquiry, first);
  // A string of which the answers read only a piece, whether it was deferred whole or not.
  Terms slices = subterms(term_pair(inquiry.answers[0], inquiry.answers[1]), OP_SLICE);
  for (size_t i = 0; i < slices.count && !conjecture->link->invariant; i++) {
    Term whole = slices.items[i]->args[0];
    EACH (j, conjecture->moves)
      if (conjecture->moves.items[j].kind == MOVE_DEFER &&
          same_name(conjecture->moves.items[j].secret, whole))
        whole = conjecture->moves.items[j].secret;
    if (whole->op == OP_VARIABLE)
      PUSH(&store->arena, inquiry.ranks[0], (Retiming){MOVE_CUT, whole, NULL});
  }
  // A table that was deferred for want of a partner may be one of the other's under other keys.
  EACH (i, conjecture->moves) {
    Term table = conjecture->moves.items[i].secret;
    if (conjecture->moves.items[i].kind == MOVE_DEFER && sort_is_table(table->sort) &&
        !conjecture->tables[0]->count)
      PUSH(&store->arena, inquiry.ranks[2], (Retiming){MOVE_REKEY, table, paired});
  }
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = conjecture->sides[side];
    EACH (i, view->world.tables) suspect_table(&inquiry, side, view->world.tables.items[i]);
    EACH (i, *view->state)
      if (term_mentions(term_pair(inquiry.answers[side], inquiry.involved[0]),
                        view->state->args[i]))
        suspect(&inquiry, side, view->state->args[i],
                (Retiming){MOVE_POSTPONE, whole_field(view, view->state->args[i]), NULL});
    EACH (i, view->procedures.items[0].outcome.tape) {
      Term cell = view->procedures.items[0].outcome.tape.items[i].value;
      if (!term_mentions(paired, cell) && steers(view, cell))
        suspect_late_cells(&inquiry, side, cell);
      suspect(&inquiry, side, cell, (Retiming){MOVE_DEFER, partners_of(&inquiry, cell), NULL});
    }
  }
  Retimings moves = {0};
  for (size_t rank = 0; rank < RANKS; rank++)
    EACH (i, inquiry.ranks[rank]) PUSH(&store->arena, moves, inquiry.ranks[rank].items[i]);
  return moves;
}
