// Cells that are tables: changing them and pairing them position by position.
#include "prhl/search/couplings/tables.h"

#include "prhl/search/couplings/change.h"

enum { TABLE_ROWS_LIMIT = 24 };

static bool has_table_cell(Tape tape) {
  EACH (i, tape)
    if (cell_is_table(tape.items[i])) return true;
  return false;
}

static Terms lookups_of(Tape tape, Term term) {
  Terms all = subterms(term, OP_SELECT), found = {0};
  EACH (i, all)
    EACH (j, tape)
      if (all.items[i]->args[0] == tape.items[j].value && cell_is_table(tape.items[j]))
        PUSH(&term_store(term)->arena, found, all.items[i]);
  return found;
}

bool change_at_position(Tape tape, Term subject, Term foreign, Bijection *map) {
  Store *store = term_store(subject);
  Terms lookups = has_table_cell(tape) ? lookups_of(tape, subject) : (Terms){0};
  Term all = TUPLE_OF(store, lookups);
  Term rest = term_substitute(subject, all, term_zero(all->sort));
  EACH (i, lookups) {
    Term table = lookups.items[i]->args[0], key = lookups.items[i]->args[1];
    if (term_mentions(rest, table) || term_mentions(key, term_pair(table, foreign))) continue;
    Term entry = term_variable(lookups.items[i]->sort, table->name);
    Term others = term_variable(table->sort, table->name);
    *map = (Bijection){term_pair(entry, others), TUPLE(store, table),
                       TUPLE(store, term_update(others, key, entry)),
                       term_pair(lookups.items[i], table)};
    return true;
  }
  return false;
}

// The table that makes `term` equal to `target` at each value of `at`, by what it has at the
// lookup.
static Term solved_table(const Context *context, Term at, Term lookup, Term term, Term target) {
  Term position = term_variable(lookup->args[1]->sort, "position");
  Term back = solve_for(context, lookup->args[1], at, position, NULL);
  Term entry = back ? solve_for(context, term, lookup, target, NULL) : NULL;
  if (!entry || term_mentions(term_pair(entry, back), lookup->args[0])) return NULL;
  return term_lambda(position, term_substitute(entry, at, back));
}

// The bodies of the binders over one int.
typedef VECTOR(Opened) Bodies;

static Bodies bodies_in(Term term) {
  Terms binders = subterms(term, OP_FORALL);
  Bodies bodies = {0};
  term_collect(&term_store(term)->arena, term, OP_LAMBDA, &binders);
  EACH (i, binders) {
    Opened body = term_open(binders.items[i], NULL);
    Terms variables = leaves_in(body.variables);
    if (variables.count == 1 && variables.items[0]->sort->kind == SORT_INT)
      PUSH(&term_store(term)->arena, bodies, (Opened){variables.items[0], body.body});
  }
  return bodies;
}

static Term without(Term sum, Term foreign) {
  for (size_t i = summand_count(sum); i-- > 0;) {
    Summand part = summand_at(sum, i);
    if (term_mentions(part.term, foreign))
      return without(term_subtract(sum, term_scale(part.weight, part.term)), foreign);
  }
  return sum;
}

static bool unmask(const Context *context, Term subject, Term at, Term lookup, Term masked,
                   Bijection *map) {
  Store *store = term_store(subject);
  if (masked == lookup || masked->sort != lookup->sort) return false;
  Term table = lookup->args[0], plain = term_variable(table->sort, table->name);
  Term image = solved_table(context, at, lookup, masked, term_select(plain, lookup->args[1]));
  if (!image || term_size(term_substitute(subject, table, image)) >= term_size(subject))
    return false;
  Term back = solved_table(context, at, term_select(plain, lookup->args[1]),
                           term_select(plain, lookup->args[1]), masked);
  *map = (Bijection){TUPLE(store, plain), TUPLE(store, table), TUPLE(store, image),
                     TUPLE(store, back)};
  return true;
}

bool change_to_unmask(const Context *context, Tape tape, Term subject, Term foreign,
                      Bijection *map) {
  Bodies bodies = has_table_cell(tape) ? bodies_in(subject) : (Bodies){0};
  EACH (i, bodies) {
    Opened body = bodies.items[i];
    Terms lookups = lookups_of(tape, body.body), sums = subterms(body.body, OP_SUM);
    term_collect(&context_store(context)->arena, body.body, OP_CAST, &sums);
    EACH (j, lookups)
      for (size_t k = sums.count; k-- > 0;)
        if (sums.items[k]->sort == lookups.items[j]->sort &&
            unmask(context, subject, body.variables, lookups.items[j],
                   without(sums.items[k], foreign), map))
          return true;
  }
  return false;
}

const ProofNode *simplify_tables(View *view) {
  for (Side side = 0; side < 2; side++) {
    Tape tape = view->tapes[side];
    Term foreign = tape_values(view->pass->store, view->tapes[!side]);
    Bijection map;
    const ProofNode *next = change_at_position(tape, view->open, foreign, &map) ||
                                    change_to_unmask(view->context, tape, view->open, foreign, &map)
                                ? move_change(view->node, side, map)
                                : NULL;
    if (next) return next;
  }
  return NULL;
}

// Makes the target's table from the other side's tables, and with `scalars` from its other cells
// too. What else the image reads is drawn first.
static const ProofNode *couple_table(const ProofNode *node, Side target, Term table, Term image,
                                     bool scalars) {
  Store *store = term_store(image);
  Terms from = {0}, fixed[2] = {{0}, {0}};
  for (Side side = 0; side < 2; side++)
    EACH (i, goal_view(node->goal)->tapes[side]) {
      Cell cell = goal_view(node->goal)->tapes[side].items[i];
      if (!term_mentions(image, cell.value)) continue;
      Terms *list = side != target && (scalars || cell_is_table(cell)) ? &from : &fixed[side];
      PUSH(&store->arena, *list, cell.value);
    }
  for (Side side = 0; side < 2 && node; side++)
    if (fixed[side].count) node = move_fix(node, side, TUPLE_OF(store, fixed[side]));
  Bijection map = {TUPLE_OF(store, from), TUPLE(store, table), TUPLE(store, image), NULL};
  return node ? node_after(node, goal_couple(node->goal, !target, map, EFFORT_QUICK),
                           (Trace){TRACE_COUPLE, !target, .map = map})
              : NULL;
}

// Adds a table that nothing reads, by a change that leaves another as it is.
static const ProofNode *with_padding(const ProofNode *node, Side side, Term *subject,
                                     Term *padding) {
  Store *store = term_store(*subject);
  Terms lookups = lookups_of(goal_view(node->goal)->tapes[side], *subject);
  if (!lookups.count) return NULL;
  Term old = lookups.items[0]->args[0], same = term_variable(old->sort, old->name);
  *padding = term_variable(sort_table(store->integer, (*subject)->sort), "padding");
  *subject = term_substitute(*subject, old, same);
  return move_change(node, side,
                     (Bijection){term_pair(same, *padding), TUPLE(store, old), TUPLE(store, same),
                                 TUPLE(store, old)});
}

// The positions at which the body asks for anything.
static Term guard_of(View *view, Term body) {
  Term denial = term_not(body), guard = view->pass->store->yes;
  for (size_t i = 0; i < conjunct_count(denial); i++)
    if (!alignment_reads(&view->alignment, conjunct_at(denial, i)))
      guard = term_and(guard, conjunct_at(denial, i));
  return guard;
}

static const ProofNode *solve_row(View *view, Opened body, Row row, Side side, Term lookup,
                                  bool padded) {
  const ProofNode *node = view->node, *next = NULL;
  Term target = row.sides[!side], padding = NULL;
  if (padded) node = with_padding(node, !side, &target, &padding);
  if (!node) return NULL;
  if (padded)
    target = term_if(guard_of(view, body.body), target, term_select(padding, body.variables));
  Term image = solved_table(view->context, body.variables, lookup, row.sides[side], target);
  for (int scalars = 0; image && !next && scalars < 2; scalars++)
    next = couple_table(node, side, lookup->args[0], image, scalars);
  return next;
}

static bool try_row(View *view, Opened body, Row row) {
  if (body.body->has & HAS_LAW) {
    const ProofNode *next = move_interpolate(view, body, guard_of(view, body.body), row);
    if (next && try_move(view, next)) return true;
  }
  for (int way = 0; way < 4; way++) {
    Side side = way % 2 ? SIDE_LEFT : SIDE_RIGHT;
    Terms lookups = lookups_of(view->tapes[side], row.sides[side]);
    EACH (i, lookups) {
      const ProofNode *next = solve_row(view, body, row, side, lookups.items[i], way >= 2);
      if (next && try_move(view, next)) return true;
    }
  }
  return false;
}

bool try_tables(View *view) {
  Store *store = view->pass->store;
  if (!has_table_cell(view->tapes[0]) && !has_table_cell(view->tapes[1])) return false;
  Bodies bodies = bodies_in(view->open);
  EACH (i, view->alignment.rows) {
    Term left = view->alignment.rows.items[i].sides[0],
         right = view->alignment.rows.items[i].sides[1];
    if (left->sort->kind != SORT_TABLE || left->sort->parts[0] != store->integer) continue;
    Term at = term_variable(store->integer, "position");
    PUSH(&store->arena, bodies,
         (Opened){at, term_equal(term_select(left, at), term_select(right, at))});
  }
  size_t tried = 0;
  EACH (i, bodies) {
    Alignment alignment =
        alignment_begin(tape_values(store, view->tapes[0]), tape_values(store, view->tapes[1]));
    align_formula(&alignment, bodies.items[i].body, false);
    for (size_t j = 0; j < alignment.rows.count && tried++ < TABLE_ROWS_LIMIT; j++)
      if (try_row(view, bodies.items[i], alignment.rows.items[j])) return true;
  }
  return false;
}
