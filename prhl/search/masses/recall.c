// What axioms and lemmas say of a chance, or of a number in it.
#include "prhl/kernel/claims/recall.h"
#include "prhl/search/masses/masses.h"

enum { READING_WORK = 2000000, LEMMAS_LIMIT = 12, MATCHES_LIMIT = 512 };
// So many are tried although the tests differ, since another axiom may relate them.
enum { BLIND_MATCHES = 2 };

struct KnownMeans {
  VECTOR(const KnownMean *) all;
  Search *search;
  const Claim *claim; // that is being read
};

static void read_estimate(void *data) {
  KnownMeans *estimates = data;
  const KnownMean *estimate = known_mean_new(estimates->search->signature, estimates->claim);
  if (estimate) PUSH(estimates->search->arena, estimates->all, estimate);
}

static void add_estimate(KnownMeans *estimates, const Claim *claim) {
  estimates->claim = claim;
  store_try(estimates->search->store, READING_WORK, read_estimate, estimates);
}

static bool share_a_routine(const Claim *a, const Claim *b) {
  EACH (i, a->uses.abstract_routines)
    EACH (j, b->uses.abstract_routines)
      if (a->uses.abstract_routines.items[i] == b->uses.abstract_routines.items[j]) return true;
  return false;
}

// Those that the proof calls, the axioms, and the nearest lemmas about the same abstract routines.
static const KnownMeans *estimates_of(Search *search) {
  if (search->estimates) return search->estimates;
  KnownMeans *estimates = search->estimates = NEW(search->arena, KnownMeans);
  estimates->search = search;
  if (!search->stated) return estimates;
  const Claim *claim = search->stated->claim;
  EACH (i, search->stated->uses) add_estimate(estimates, search->stated->uses.items[i].stmt->cited);
  EACH (i, claim->uses.axioms) add_estimate(estimates, claim->uses.axioms.items[i]);
  for (size_t i = claim->index, read = 0; i-- > 0 && read < LEMMAS_LIMIT;) {
    const Claim *lemma = search->program->claims.items[i];
    if ((lemma->role != ROLE_LEMMA && lemma->role != ROLE_OBLIGATION) ||
        lemma->kind != CLAIM_HOLDS || !share_a_routine(claim, lemma))
      continue;
    add_estimate(estimates, lemma);
    read++;
  }
  return estimates;
}

// The value of the atom at which the test turns, or NULL.
static Term threshold(Term test, Term atom) {
  Term coefficient = NULL, rest = NULL;
  if ((test->op != OP_NONNEGATIVE && test->op != OP_ZERO) ||
      !term_linear(test->args[0], atom, &coefficient, &rest))
    return NULL;
  Sort real = term_store(test)->real;
  return term_negate(
      term_multiply(term_cast(real, rest), term_inverse(term_cast(real, coefficient))));
}

typedef struct {
  const Mass *mass;
  const KnownMean *estimate;
  Relation relation;
  Terms unknowns; // its cells, then the leaves of its variables
  Term *values;
  Terms parts; // of the weight
  size_t tries;
} Match;

// Relaxes each event that implies the estimate's to that one, under the conjuncts that are left.
static const Mass *relaxed_to(const Mass *mass, Term event, Term cells) {
  const MassView *view = mass_view(mass);
  Terms atoms = {0};
  Term weight = view->weight;
  term_atoms(&term_store(event)->arena, weight, &atoms);
  EACH (i, atoms) {
    Term ours = atoms.items[i]->op == OP_IF ? atoms.items[i]->args[0] : NULL;
    if (!ours || !context_proves(view->context, term_implies(ours, event), EFFORT_QUICK)) continue;
    Term guard = term_indicator(weight->sort, event_guard(ours, cells));
    weight = term_substitute(weight, atoms.items[i],
                             term_multiply(guard, term_indicator(weight->sort, event)));
  }
  return weight == view->weight ? mass : mass_replace(mass, AT_MOST, weight);
}

// How often the weight has `part` as a summand, by one atom of that which reads the cells. Or NULL.
static Term gain_of(Term weight, Term part, Term cells) {
  Terms atoms = {0};
  Term ours = NULL, theirs = NULL, rest = NULL;
  term_atoms(&term_store(part)->arena, part, &atoms);
  EACH (i, atoms)
    if (term_mentions(atoms.items[i], cells) && term_linear(part, atoms.items[i], &theirs, &rest) &&
        term_is_constant(theirs) && term_linear(weight, atoms.items[i], &ours, &rest))
      return term_multiply(ours, term_inverse(theirs));
  return NULL;
}

// Whether the weight has each test of the cells that the other does.
static bool has_tests_of(Term weight, Term other, Term cells) {
  static const Op kinds[] = {OP_ZERO, OP_SAME, OP_SELECT, OP_NONNEGATIVE};
  bool any = false;
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
    Terms tests = subterms(other, kinds[k]);
    EACH (i, tests) {
      if (!term_mentions(tests.items[i], cells)) continue;
      if (!term_mentions(weight, tests.items[i])) return false;
      any = true;
    }
  }
  return any;
}

static const Mass *recall_matched(const Match *match) {
  const KnownMeanView *known = known_mean_view(match->estimate);
  Store *store = term_store(known->formula);
  Term from = TUPLE_OF(store, match->unknowns), to = term_tuple(store, from->count, match->values);
  Recall recall = {term_substitute(known->variables, from, to),
                   term_tuple(store, known->mean.outcome.tape.count, match->values),
                   .relation = match->relation};
  Term part = term_substitute(known->mean.outcome.value, from, to);
  const Mass *mass = match->mass;
  if (term_mentions(recall.inputs, recall.cells) ||
      (match->tries > BLIND_MATCHES && !has_tests_of(mass_view(mass)->weight, part, recall.cells)))
    return NULL;
  if (match->relation == AT_MOST && known->mean.expr->kind == EXPR_PR)
    mass = relaxed_to(mass, term_not(term_vanishes(part)), recall.cells);
  recall.gain = mass ? gain_of(mass_view(mass)->weight, part, recall.cells) : NULL;
  for (size_t i = 0; recall.gain && i < conjunct_count(known->formula); i++) {
    Term bound = threshold(term_positive(conjunct_at(known->formula, i)), known->mean.atom);
    recall.bound = bound ? term_substitute(bound, from, to) : NULL;
    const Mass *next = bound ? mass_recall(mass, match->estimate, recall) : NULL;
    if (next) return next;
  }
  return NULL;
}

// Tries each cell of the mass for a cell of the estimate, and each part of the weight for a
// variable.
static const Mass *match_from(Match *match, size_t next) {
  if (next == match->unknowns.count)
    return match->tries++ < MATCHES_LIMIT ? recall_matched(match) : NULL;
  Tape tape = mass_view(match->mass)->tape;
  bool cell = next < known_mean_view(match->estimate)->mean.outcome.tape.count;
  const Mass *found = NULL;
  for (size_t i = 0;
       i < (cell ? tape.count : match->parts.count) && !found && match->tries < MATCHES_LIMIT;
       i++) {
    Term value = match->values[next] = cell ? tape.items[i].value : match->parts.items[i];
    if (value->sort == match->unknowns.items[next]->sort &&
        !(cell && term_mentions(value, term_tuple(term_store(value), next, match->values))))
      found = match_from(match, next + 1);
  }
  return found;
}

// The arguments of the weight's functions, which are the likeliest, then its variables and sums.
static Terms parts_of(Term weight) {
  Arena *arena = &term_store(weight)->arena;
  Terms calls = subterms(weight, OP_SELECT), all = {0}, parts = {0};
  EACH (i, calls) term_leaves(arena, calls.items[i]->args[1], &all);
  term_collect(arena, weight, OP_VARIABLE, &all);
  term_collect(arena, weight, OP_SELECT, &all);
  term_collect(arena, weight, OP_SUM, &all);
  EACH (i, all) terms_add(arena, &parts, all.items[i]);
  return parts;
}

const Mass *recall_estimate(Search *search, const Mass *mass, Relation relation) {
  const KnownMeans *estimates = estimates_of(search);
  const Mass *next = NULL;
  for (size_t i = 0; i < estimates->all.count && !next; i++) {
    const KnownMeanView *known = known_mean_view(estimates->all.items[i]);
    Match match = {mass, estimates->all.items[i], relation,
                   .parts = parts_of(mass_view(mass)->weight)};
    EACH (j, known->mean.outcome.tape)
      PUSH(search->arena, match.unknowns, known->mean.outcome.tape.items[j].value);
    term_leaves(search->arena, known->variables, &match.unknowns);
    match.values = NEW_ARRAY(search->arena, Term, match.unknowns.count);
    next = match_from(&match, 0);
    if (next) NOTE(search, "%s gives the mean over some of the cells", known->claim->name);
  }
  return next;
}

static bool same_head(Term a, Term b) {
  while (a->op == b->op && (a->op == OP_CARD || a->op == OP_SELECT || a->op == OP_CAST)) {
    a = a->args[0];
    b = b->args[0];
  }
  return a == b;
}

// The mass with the number at a constant that this hypothesis compares its like with, or NULL.
static const Mass *at_stated_bound(const Mass *mass, Term number, Term hypothesis) {
  Terms tests =
      subterms(hypothesis->op == OP_FORALL ? hypothesis->args[1] : hypothesis, OP_NONNEGATIVE);
  EACH (i, tests) {
    Terms atoms = {0};
    term_atoms(&term_store(number)->arena, tests.items[i]->args[0], &atoms);
    EACH (j, atoms) {
      Term limit = same_head(atoms.items[j], number->args[0])
                       ? threshold(tests.items[i], atoms.items[j])
                       : NULL;
      // On ints, `a <= b` may be kept as the denial of `a >= b + 1`.
      for (long less = 1; limit && !(limit->has & HAS_VARIABLE) && less >= 0; less--) {
        Term bound = term_subtract(limit, term_number(limit->sort, less));
        if (context_proves(mass_view(mass)->context, term_at_most(number, bound), EFFORT_QUICK))
          return mass_replace(mass, AT_MOST,
                              term_substitute(mass_view(mass)->weight, number, bound));
      }
    }
  }
  return NULL;
}

const Mass *at_stated_bounds(const Mass *mass) {
  Terms numbers = mass ? subterms(mass_view(mass)->weight, OP_CAST) : (Terms){0};
  EACH (i, numbers) {
    Term number = numbers.items[i];
    Rules rules = context_rules(mass_view(mass)->context);
    const Mass *next = NULL;
    for (size_t j = 0; j < rules.count && !next && number->sort->kind == SORT_REAL &&
                       ((number->has & HAS_SELECT) || number->args[0]->op == OP_CARD);
         j++)
      next = at_stated_bound(mass, number, rules.items[j].atom);
    mass = next ? next : mass;
  }
  return mass;
}
