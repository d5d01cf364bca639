// A secret that is partly shown: `x + a * y` is made a cell of its own, and y stays hidden behind
// it.
#include "prhl/search/couplings/change.h"
#include "prhl/search/events/events.h"

static bool gives_away(Term value, Term secret) {
  if (value->op == OP_IF)
    return gives_away(value->args[1], secret) || gives_away(value->args[2], secret);
  for (size_t i = 0; (value->op == OP_TUPLE || value->op == OP_CONCAT) && i < value->count; i++)
    if (gives_away(value->args[i], secret)) return true;
  return value == secret;
}

// The secrets that a charge depends on, and that no oracle simply gives away.
static Term hopeful_secrets(const MachineView *view) {
  Store *store = context_store(view->context);
  Terms kept = {0}, secrets = secrets_of(view);
  Term charged = sources_of_charges(view);
  EACH (i, secrets) {
    bool hopeful = term_mentions(charged, secrets.items[i]);
    EACH (j, view->procedures)
      hopeful = hopeful && !gives_away(view->procedures.items[j].outcome.value, secrets.items[i]);
    if (hopeful) PUSH(&store->arena, kept, secrets.items[i]);
  }
  return TUPLE_OF(store, kept);
}

static Term without_secret(const Context *context, Term term, const void *data) {
  Term secret = data;
  for (size_t i = 0; term->op == OP_TUPLE && i < term->count; i++)
    term = term_with_part(term, i, without_secret(context, term->args[i], secret));
  return term->op == OP_TUPLE
             ? term
             : if_equal(context, term, term_substitute(term, secret, term_zero(secret->sort)));
}

void drop_idle_secrets(Hiding *hiding, Term secrets) {
  EACH (i, *secrets)
    if (term_mentions(sources_of_answers(hiding->view), secrets->args[i]))
      reword_answers(hiding, without_secret, secrets->args[i]);
}

// Whether a factor of the monomial is one of the secrets, or a point of one.
static bool has_secret_factor(Term monomial, Term secrets) {
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Term factor = factor_at(monomial, i).term;
    Term head = factor->op == OP_SELECT ? factor->args[0] : factor;
    if (head->op == OP_VARIABLE && term_mentions(head, secrets)) return true;
  }
  return false;
}

// The s in `a * (mask + s) + rest`, where s reads other secrets. NULL if there is none.
static Term shift_in(Term sum, Term mask, Term secrets) {
  Term coefficient = NULL, rest = NULL, remainder = NULL, hidden = term_zero(sum->sort);
  if (!term_linear(sum, mask, &coefficient, &rest)) return NULL;
  bool unit = coefficient == term_one(sum->sort);
  if (!unit && sort_is_bitwise(sum->sort)) return NULL;
  if (!unit) rest = term_divide(rest, coefficient, &remainder);
  for (size_t i = 0; i < summand_count(rest); i++) {
    Summand part = summand_at(rest, i);
    if (unit ? term_mentions(part.term, secrets) : has_secret_factor(part.term, secrets))
      hidden = term_add(hidden, term_scale(part.weight, part.term));
  }
  return term_is_zero(hidden) ? NULL : hidden;
}

// The sums that an answer is made of. What a test reads is not shown as a sum.
static void add_shown_sums(Term value, Terms *sums) {
  if (value->sort->kind == SORT_BOOL) return;
  if (value->op == OP_SUM && !terms_add(&term_store(value)->arena, sums, value)) return;
  if (value->op != OP_SUM && value->op != OP_TUPLE && value->op != OP_IF && value->op != OP_CONCAT)
    return;
  EACH (i, *value) add_shown_sums(value->args[i], sums);
}

// The shift of the mask in an answer of the procedure that reads none of `barred`, or NULL.
static Term find_shift(const MachineView *view, size_t index, Term mask, Term secrets,
                       Term barred) {
  Terms sums = {0};
  add_shown_sums(view->procedures.items[index].outcome.value, &sums);
  EACH (i, sums) {
    Term shift = shift_in(sums.items[i], mask, secrets);
    if (shift && !term_mentions(term_pair(shift, barred->count ? sums.items[i] : shift), barred))
      return shift;
  }
  return NULL;
}

static bool shift_cell(Hiding *hiding, size_t index, Term cell, Term shift, Term secrets) {
  Store *store = hiding->search->store;
  Term shown = term_variable(cell->sort, cell->name);
  Bijection map = {TUPLE(store, shown), TUPLE(store, cell),
                   TUPLE(store, term_subtract(shown, shift)), TUPLE(store, term_add(cell, shift))};
  if (!hiding_move(hiding, machine_change(hiding->machine, index, map))) return false;
  EACH (i, *secrets)
    if (term_mentions(shift, secrets->args[i]))
      terms_add(&store->arena, &hiding->masked, secrets->args[i]);
  return true;
}

// The cells that the procedure has, from this one on, absorb what they are added to.
static void shift_cells(Hiding *hiding, size_t index, size_t first, Term secrets) {
  Tape tape = hiding->view->procedures.items[index].outcome.tape;
  for (size_t i = first; i < tape.count; i++) {
    Term cell = tape.items[i].value;
    Term shift =
        find_shift(hiding->view, index, cell, secrets, term_tuple(term_store(cell), 0, NULL));
    if (shift && cell_is_full(tape.items[i])) shift_cell(hiding, index, cell, shift, secrets);
  }
}

// A sum that is the same in every call is split in the set-up.
static bool split_at_start(Hiding *hiding, Term secret, Term secrets) {
  const MachineView *view = hiding->view;
  Term changing = term_pair(view->state, machine_transient(view));
  for (size_t i = 1; i < view->procedures.count && !sort_is_table(secret->sort); i++) {
    Term shift = find_shift(view, i, secret, secrets, changing);
    if (shift && shift_cell(hiding, 0, secret, shift, secrets)) return true;
  }
  return false;
}

// So that a slice which is shown and one which is not are two cells.
static void cut_cells(Hiding *hiding) {
  for (size_t i = 0; i < hiding->view->procedures.count;) {
    Term read = term_pair(sources_of_answers(hiding->view), sources_of_charges(hiding->view));
    Bijection map;
    if (!change_at_slice(hiding->view->procedures.items[i].outcome.tape, read, &map) ||
        !hiding_move(hiding, machine_change(hiding->machine, i, map)))
      i++;
  }
}

// Where answers show only slices of a function's values, the other slices may stay hidden.
static void cut_table(Hiding *hiding, Term table) {
  Store *store = hiding->search->store;
  Term seen = sources_of_answers(hiding->view);
  Terms cuts = subterms(seen, OP_SLICE);
  Term slices = TUPLE_OF(store, cuts);
  Terms before = leaves_in(randomness_of(hiding->view));
  if (!sort_is_table(table->sort) || !term_mentions(seen, table) ||
      term_mentions(term_substitute(seen, slices, term_zero(slices->sort)), table) ||
      !hiding_move(hiding, defer_secret(hiding->machine, table)))
    return;
  cut_cells(hiding);
  Term fresh = those_in(leaves_in(randomness_of(hiding->view)), TUPLE_OF(store, before), false);
  EACH (i, hiding->view->procedures)
    fresh = those_in(leaves_in(fresh), hiding->view->procedures.items[i].outcome.value, false);
  term_leaves(&store->arena, fresh, &hiding->masked);
}

static bool is_mask(const MachineView *view, Term secret, Term secrets) {
  Term nothing = term_tuple(term_store(secret), 0, NULL);
  EACH (i, view->procedures) {
    Terms lookups = lookups_in(view->procedures.items[i].outcome.value, secret);
    EACH (j, lookups)
      if (find_shift(view, i, lookups.items[j], secrets, nothing)) return true;
  }
  return false;
}

// A sum that a call chooses is split there, where the mask is first read.
static void split_at_use(Hiding *hiding, Term secret, Term secrets) {
  const MachineView *before = hiding->view;
  if (!is_mask(before, secret, secrets) ||
      !hiding_move(hiding, defer_secret(hiding->machine, secret)))
    return;
  Term drawn = hiding->view->state->args[before->state->count];
  Terms candidates = hiding->facts;
  hiding->facts = (Terms){0};
  add_set_candidates(hiding->view, drawn, &candidates);
  learn_facts(hiding, candidates);
  settle_lookups(hiding, drawn);
  for (size_t i = 1; i < before->procedures.count; i++)
    shift_cells(hiding, i, before->procedures.items[i].outcome.tape.count, secrets);
}

static bool is_masked(const Hiding *hiding, Term secret) {
  return term_mentions(secret, TUPLE_OF(term_store(secret), hiding->masked));
}

// The secrets that no charge depends on are the likeliest masks, and then those that one does.
static Terms masks_of(const MachineView *view, Term hopeful) {
  Term idle = those_in(secrets_of(view), sources_of_charges(view), false);
  return leaves_in(term_pair(idle, hopeful));
}

void split_secrets(Hiding *hiding) {
  cut_cells(hiding);
  Term secrets = hopeful_secrets(hiding->view);
  Terms masks = masks_of(hiding->view, secrets);
  EACH (i, masks)
    if (!is_masked(hiding, masks.items[i])) split_at_start(hiding, masks.items[i], secrets);
  hiding->masked = (Terms){0};
  secrets = hopeful_secrets(hiding->view);
  drop_idle_secrets(hiding, secrets);
  for (size_t i = 1; i < hiding->view->procedures.count; i++) shift_cells(hiding, i, 0, secrets);
  masks = masks_of(hiding->view, secrets);
  EACH (i, masks)
    if (!is_masked(hiding, masks.items[i])) split_at_use(hiding, masks.items[i], secrets);
  EACH (i, *secrets) cut_table(hiding, secrets->args[i]);
}
