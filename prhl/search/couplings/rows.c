#include "prhl/search/couplings/rows.h"

enum { BOTH = READS_LEFT | READS_RIGHT, GUESSES_LIMIT = 600, CROSS_LIMIT = 36 };

static const unsigned char MASKS[] = {0, 1, 2, 3, 4, 5, 6, 7};

static void mark(Alignment *alignment, Term term, unsigned mask) {
  *(const void **)map_slot(alignment->arena, &alignment->reads, &term, sizeof term) = &MASKS[mask];
}

static void mark_leaves(Alignment *alignment, Term term, unsigned mask) {
  if (term->op != OP_TUPLE)
    mark(alignment, term, mask);
  else
    EACH (i, *term) mark_leaves(alignment, term->args[i], mask);
}

Alignment alignment_begin(Term left, Term right) {
  Alignment alignment = {.arena = &term_store(left)->arena};
  mark_leaves(&alignment, left, READS_LEFT);
  mark_leaves(&alignment, right, READS_RIGHT);
  return alignment;
}

unsigned alignment_reads(Alignment *alignment, Term term) {
  if (!(term->has & HAS_VARIABLE)) return 0;
  const unsigned char *known = map_get(&alignment->reads, &term, sizeof term);
  if (known || !term->count) return known ? *known : 0;
  store_spend(term_store(term), 4 + term->count);
  if (term_is_binder(term)) mark_leaves(alignment, term->args[0], READS_BOUND);
  unsigned mask = 0;
  EACH (i, *term) mask |= alignment_reads(alignment, term->args[i]);
  if (term_is_binder(term)) mask &= BOTH;
  mark(alignment, term, mask);
  return mask;
}

static bool is_new(Alignment *alignment, Term first, Term second) {
  Term key[] = {first, second};
  void **slot = map_slot(alignment->arena, &alignment->seen, key, sizeof key);
  bool news = !*slot;
  *slot = alignment;
  return news;
}

static void align_terms(Alignment *alignment, Term left, Term right, bool needed);

// The operands that read a side, without their weights.
static Terms moving_parts(Alignment *alignment, Term term, Op op) {
  Terms parts = {0};
  for (size_t i = 0; i < (term->op == op ? term->count : 1); i++) {
    Term part = term->op == op ? term->args[i] : term;
    if (alignment_reads(alignment, part) & BOTH) PUSH(alignment->arena, parts, part);
  }
  return parts;
}

static bool look_alike(Term a, Term b) {
  a = term_negated(a) ? term_negated(a) : a;
  b = term_negated(b) ? term_negated(b) : b;
  return a->op == b->op && (a->op != OP_SELECT || a->args[0]->sort == b->args[0]->sort);
}

// In order first; then, if there are few, each with each.
static void align_unordered(Alignment *alignment, Term left, Term right, Op op) {
  Terms ours = moving_parts(alignment, left, op), theirs = moving_parts(alignment, right, op);
  bool *taken = NEW_ARRAY(alignment->arena, bool, theirs.count);
  store_spend(term_store(left), ours.count * theirs.count / 8);
  EACH (i, ours)
    EACH (j, theirs) {
      if (taken[j] || !look_alike(ours.items[i], theirs.items[j])) continue;
      taken[j] = true;
      align_terms(alignment, ours.items[i], theirs.items[j], false);
      break;
    }
  if (ours.count * theirs.count > CROSS_LIMIT) return;
  EACH (i, ours)
    EACH (j, theirs) align_terms(alignment, ours.items[i], theirs.items[j], false);
}

static void align_parts(Alignment *alignment, Term left, Term right) {
  Op op = left->op;
  if (left->op == OP_IF || right->op == OP_IF) {
    bool both = op == right->op;
    if (both) align_terms(alignment, left->args[0], right->args[0], false);
    for (size_t k = 0; k < (both ? 4 : 2); k++)
      align_terms(alignment, op == OP_IF ? left->args[1 + k % 2] : left,
                  right->op == OP_IF ? right->args[1 + (k + k / 2) % 2] : right, false);
    if (both) align_terms(alignment, left->args[0], term_not(right->args[0]), false);
    return;
  }
  static const Op unordered[] = {OP_SUM, OP_AND, OP_PRODUCT};
  for (size_t i = 0; i < sizeof unordered / sizeof *unordered; i++)
    if (op == unordered[i] || right->op == unordered[i]) {
      align_unordered(alignment, left, right, unordered[i]);
      return;
    }
  if (op == right->op && left->count == right->count)
    for (size_t i = term_is_binder(left); i < left->count; i++)
      align_terms(alignment, left->args[i], right->args[i], false);
}

// Writes `sum == 0` as left == right, with all that reads neither side on the left.
static void separate(Alignment *alignment, Term sum, Term sides[2], Terms *mixed) {
  for (size_t side = 0; side < 2; side++) {
    Sum part = sum_begin(sum->sort);
    for (size_t i = 0; i < summand_count(sum); i++) {
      Summand summand = summand_at(sum, i);
      unsigned reads = alignment_reads(alignment, summand.term) & BOTH;
      if (reads == BOTH && side) PUSH(alignment->arena, *mixed, summand.term);
      if (reads != BOTH && (reads == READS_RIGHT) == side)
        sum_add(&part, summand.weight, summand.term);
    }
    sides[side] = sum_end(&part);
  }
  // The side with fewer minus signs is more likely to look like the program.
  bool flip = sides[1]->op != OP_SUM || !sides[1]->count || sides[1]->weights[0]->sign > 0;
  sides[!flip] = term_negate(sides[!flip]);
}

static void align_terms(Alignment *alignment, Term left, Term right, bool needed) {
  if (left->sort != right->sort || (alignment_reads(alignment, left) & BOTH) != READS_LEFT ||
      (alignment_reads(alignment, right) & BOTH) != READS_RIGHT ||
      (!needed && alignment->guesses > GUESSES_LIMIT) || !is_new(alignment, left, right))
    return;
  alignment->guesses += !needed;
  Row row = {{left, right}, needed};
  Terms mixed = {0};
  if (sort_is_ring(left->sort) && left->op != OP_CONCAT && right->op != OP_CONCAT &&
      ((alignment_reads(alignment, left) | alignment_reads(alignment, right)) & READS_BOUND))
    separate(alignment, term_subtract(left, right), row.sides, &mixed);
  if (left->op != OP_TUPLE &&
      !((alignment_reads(alignment, row.sides[0]) | alignment_reads(alignment, row.sides[1])) &
        READS_BOUND))
    PUSH(alignment->arena, alignment->rows, row);
  if (left->op == OP_CONCAT || right->op == OP_CONCAT)
    align_formula(alignment, term_equal(left, right), false);
  else
    align_parts(alignment, left, right);
}

static void align_sum(Alignment *alignment, Term sum, bool needed) {
  Term sides[2];
  Terms mixed = {0};
  separate(alignment, sum, sides, &mixed);
  align_terms(alignment, sides[0], sides[1], needed && !mixed.count);
  EACH (i, mixed) align_formula(alignment, mixed.items[i], false);
}

static void align_conjuncts(Alignment *alignment, Term formula, bool needed) {
  Term sides[2] = {term_store(formula)->yes, term_store(formula)->yes};
  EACH (i, *formula) align_formula(alignment, formula->args[i], needed);
  EACH (i, *formula) {
    unsigned reads = alignment_reads(alignment, formula->args[i]) & BOTH;
    if (reads && reads != BOTH)
      sides[reads == READS_RIGHT] = term_and(sides[reads == READS_RIGHT], formula->args[i]);
  }
  align_terms(alignment, sides[0], term_not(sides[1]), false);
}

void align_formula(Alignment *alignment, Term formula, bool needed) {
  if ((alignment_reads(alignment, formula) & BOTH) != BOTH || !is_new(alignment, formula, NULL))
    return;
  const Term *args = formula->args;
  if (formula->op == OP_AND) {
    align_conjuncts(alignment, formula, needed);
  } else if (formula->op == OP_SUM) {
    align_sum(alignment, formula->sort->kind == SORT_BOOL ? term_not(formula) : formula, needed);
  } else if (formula->op == OP_ZERO || formula->op == OP_NONNEGATIVE) {
    align_sum(alignment, args[0], needed && formula->op == OP_ZERO);
  } else {
    for (size_t i = 0; formula->op == OP_SAME && i < 2; i++)
      align_terms(alignment, args[i], args[!i], needed);
    EACH (i, *formula) align_formula(alignment, args[i], false);
  }
}

static Term guard_in(Alignment *alignment, Term term, Map *seen) {
  void **slot = map_slot(alignment->arena, seen, &term, sizeof term);
  if (*slot || !(alignment_reads(alignment, term) & BOTH)) return NULL;
  *slot = seen;
  size_t conditions = term->op == OP_AND ? term->count : term->op == OP_IF;
  for (size_t i = 0; i < conditions; i++) {
    Term condition = term_positive(term->args[i]);
    if (alignment_reads(alignment, condition) || condition->op == OP_FORALL) continue;
    while (condition->op == OP_AND) condition = term_positive(condition->args[0]);
    return condition;
  }
  Term guard = NULL;
  for (size_t i = 0; i < term->count && !guard; i++)
    guard = guard_in(alignment, term->args[i], seen);
  return guard;
}

Term first_guard(Alignment *alignment, Term term) { return guard_in(alignment, term, &(Map){0}); }
