// Bounds, written as a paper would write them.
#include "prhl/search/words/show.h"

#include <string.h>

static const char *in_full(Search *search, Term term) {
  const char *text = show_source(search, term, NULL);
  return text ? text : show(search, term, NULL);
}

static const char *bracketed(Search *search, Term term) {
  bool loose = summand_count(term) > 1 || term->op == OP_IF;
  return arena_format(search->arena, loose ? "(%s)" : "%s", in_full(search, term));
}

static Term inverses_in(Term monomial) {
  Term product = term_one(monomial->sort);
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Summand factor = factor_at(monomial, i);
    if (factor.term->op == OP_INVERSE)
      product = term_multiply(product, term_raise(factor.term, factor.weight));
  }
  return product;
}

// The factors that all summands share, then the rest.
static void add_factored(Search *search, Text *text, Term term) {
  Terms atoms = {0};
  if (summand_count(term) > 1) term_atoms(search->arena, term, &atoms);
  EACH (i, atoms) {
    Term coefficient = NULL, rest = NULL;
    term_split(term, atoms.items[i], &coefficient, &rest);
    if (!term_is_zero(rest)) continue;
    text_format(text, "%s * ", bracketed(search, atoms.items[i]));
    term = coefficient;
  }
  text_add(text, bracketed(search, term));
}

// 2 * 2^n * 2^n as 2^(2 * n + 1).
static void add_denominator(Search *search, Text *text, Term inverses, Number whole) {
  Store *store = search->store;
  Term two = term_number(store->integer, 2), exponent = term_zero(store->integer);
  Term others = term_one(store->real);
  for (size_t i = 0; i < factor_count(inverses); i++) {
    Summand factor = factor_at(inverses, i);
    Term below = factor.term->args[0], power = below->op == OP_CAST ? below->args[0] : below;
    if (power->op == OP_POWER && power->args[0] == two)
      exponent = term_add(exponent, term_scale(factor.weight, power->args[1]));
    else
      others = term_multiply(others, term_raise(below, factor.weight));
  }
  for (; !term_is_zero(exponent) && mpz_even_p(mpq_numref(whole->value));
       whole = number_shift_right(store, whole, 1))
    exponent = term_add(exponent, term_one(store->integer));
  others = term_scale(whole, others);
  bool plain = others == term_one(store->real), single = !others->count || others->op == OP_CAST;
  if (term_is_zero(exponent) && plain) return;
  bool grouped = term_is_zero(exponent) ? !single : !plain;
  text_add(text, grouped ? " / (" : factor_count(inverses) ? " / " : "/");
  if (!plain)
    text_add(text, term_is_zero(exponent) ? in_full(search, others) : bracketed(search, others));
  if (!term_is_zero(exponent))
    text_format(text, exponent->count ? "%s2^(%s)" : "%s2^%s", plain ? "" : " * ",
                in_full(search, exponent));
  text_add(text, grouped ? ")" : "");
}

const char *show_bound(Search *search, Term bound) {
  Store *store = search->store;
  Text text = {.arena = search->arena};
  bound = with_whole_tests(bound);
  while (!term_is_zero(bound)) {
    Term inverses = inverses_in(summand_at(bound, summand_count(bound) - 1).term);
    Term group = term_zero(store->real), remainder = NULL;
    Number content = store->zero;
    for (size_t i = 0; i < summand_count(bound); i++) {
      Summand part = summand_at(bound, i);
      if (inverses_in(part.term) != inverses) continue;
      group = term_add(group, term_scale(part.weight, part.term));
      content = number_gcd(store, content, part.weight);
    }
    bound = term_subtract(bound, group);
    Number whole = number_from_integer(store, mpq_denref(content->value));
    Term above = term_scale(whole, term_divide(group, inverses, &remainder));
    bool minus = text.length && summand_count(above) == 1 && summand_at(above, 0).weight->sign < 0;
    text_add(&text, minus ? " - " : text.length ? " + " : "");
    add_factored(search, &text, minus ? term_negate(above) : above);
    add_denominator(search, &text, inverses, whole);
  }
  return text.length ? text_string(&text) : "0";
}

static const char *show_advantage(Search *search, const Advantage *advantage) {
  Text text = {.arena = search->arena};
  const Frame *frame = &advantage->assumption->frame;
  text_format(&text, "Adv[%s", advantage->assumption->name);
  EACH (i, *advantage->inputs)
    text_format(&text, "%s%s", i ? ", " : "(",
                show(search, advantage->inputs->args[i], frame->variables.items[i]->type));
  text_add(&text, advantage->inputs->count ? ")](A" : "](A");
  if (advantage->hole.count)
    text_format(&text, " via %s", show_game(search, advantage->around, &advantage->hole));
  Terms variables = subterms(term_pair(advantage->around, advantage->inputs), OP_VARIABLE);
  EACH (i, variables)
    if (variables.items[i]->origin == ORIGIN_HYBRID)
      text_format(&text, ", worst %s", variables.items[i]->name);
  text_add(&text, ")");
  return text_string(&text);
}

// Two of them may be written alike, as when two hybrids give their indices one name.
static bool same_advantage(const Advantage *a, const Advantage *b) {
  return a->assumption == b->assumption && a->inputs == b->inputs && a->around == b->around &&
         a->hole.count == b->hole.count &&
         (!a->hole.count || !memcmp(a->hole.items, b->hole.items, a->hole.count * sizeof(size_t)));
}

const char *show_distance(Search *search, const DistanceView *apart) {
  Text text = {.arena = search->arena};
  Lines names = {0};
  VECTOR(const Advantage *) firsts = {0};
  Terms times = {0};
  EACH (i, apart->advantages) {
    const Advantage *advantage = &apart->advantages.items[i];
    size_t at = 0;
    while (at < names.count && !same_advantage(firsts.items[at], advantage)) at++;
    if (at == names.count) {
      PUSH(search->arena, firsts, advantage);
      PUSH(search->arena, names, show_advantage(search, advantage));
      PUSH(search->arena, times, term_zero(search->store->integer));
    }
    times.items[at] = term_add(times.items[at], apart->advantages.items[i].times);
  }
  EACH (i, names) {
    text_add(&text, i ? " + " : "");
    if (times.items[i] != term_one(search->store->integer))
      text_format(&text, "%s * ",
                  bracketed(search, term_cast(search->store->real, times.items[i])));
    text_add(&text, names.items[i]);
  }
  if (!names.count || !term_is_zero(apart->slack))
    text_format(&text, "%s%s", names.count ? " + " : "", show_bound(search, apart->slack));
  return text_string(&text);
}
