// Every lemma in the kernel's table, and each normal form that takes a power, a residue, a slice or
// a polynomial apart, is evaluated on random operands at small parameters. SEEDS=N runs more.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"
#include "tests/soundness/fixture.h"
#include "tests/soundness/model.h"

#include <stdlib.h>

enum { SEEDS = 60, MODELS = 18 };

typedef struct {
  uint64_t seed, state;
  Term n, p, q, a, b;
  Sort abstract;
  Model models[MODELS];
  Terms terms;
} Sample;

static size_t below(Sample *sample, size_t limit) {
  sample->state = hash_mix(hash_mix(sample->state, 1), 2);
  return (size_t)(sample->state >> 16) % limit;
}

#define ONE_OF(sample, Type, ...)                                                                  \
  (((Type[]){__VA_ARGS__})[below((sample), sizeof((Type[]){__VA_ARGS__}) / sizeof(Type))])

static Term plus(Term a, long more) { return term_add(a, integer(more)); }

static void begin(Sample *sample) {
  static const char origin[] = "K";
  sample->n = parameter("n", 1);
  sample->p = parameter("p", 2);
  sample->q = parameter("q", 2);
  sort_modular(sample->p, true);
  sort_modular(sample->q, true);
  sample->a = any(store->integer);
  sample->b = any(store->integer);
  sample->abstract = sort_abstract(store, origin, origin);
}

static void choose_models(Sample *sample) {
  for (long i = 0; i < MODELS; i++) {
    Model *model = &sample->models[i];
    *model = (Model){.seed = hash_mix(sample->seed, (uint64_t)i)};
    model_set(model, sample->n, 1 + (long)below(sample, 4));
    model_set(model, sample->p, ONE_OF(sample, long, 2, 3, 5));
    model_set(model, sample->q, ONE_OF(sample, long, 2, 3, 5));
    model_set(model, sample->abstract->size, 1 + i % 3);
  }
}

static void keep(Sample *sample, Term term) {
  EACH (i, sample->terms)
    if (sample->terms.items[i] == term) return;
  if (!term_is_binder(term))
    EACH (i, *term) keep(sample, term->args[i]);
  PUSH(&scratch, sample->terms, term);
}

// A constructor's result has the value of the operator on its operands.
static Term checked(Sample *sample, Term result, Op op, Term operands) {
  for (Model *model = sample->models; model < sample->models + MODELS; model++)
    if (!mpq_equal(model_value(model, result),
                   model_apply(model, op, result->sort, operands->count, operands->args)))
      fail_msg("seed %lu: op%d gives a wrong value", (unsigned long)sample->seed, (int)op);
  keep(sample, result);
  return result;
}

static Term an_int(Sample *sample) {
  Term a = sample->a, b = sample->b, n = sample->n, p = sample->p, q = sample->q;
  Term period = term_multiply(plus(p, -1), plus(q, -1));
  return ONE_OF(sample, Term, a, b, n, p, plus(p, -1), plus(p, -2), plus(a, 1), plus(n, -1),
                term_add(a, b), term_multiply(a, b), term_subtract(a, b), plus(term_add(n, n), -1),
                term_multiply(a, n), term_add(a, plus(p, -1)), period, plus(period, 1), integer(5));
}

static Term an_element(Sample *sample, Term x, Term y) {
  Sort sort = x->sort;
  return ONE_OF(sample, Term, x, x, y, term_multiply(x, y), term_negate(x), term_number(sort, 6),
                term_number(sort, 2), term_number(sort, -1), term_zero(sort),
                term_add(x, term_multiply(x, y)), term_add(x, y));
}

static Term a_power(Sample *sample, Term base) {
  Term exponent = an_int(sample);
  return checked(sample, term_power(base, exponent), OP_POWER, LIST(base, exponent));
}

static void add_arithmetic(Sample *sample) {
  Term n = sample->n, p = sample->p, q = sample->q;
  Sort sort =
      ONE_OF(sample, Sort, store->integer, store->integer, store->real, modulo(5), modulo(6),
             modulo(4), sort_modular(p, true), sort_modular(term_multiply(p, q), false),
             sort_modular(term_multiply(p, p), false), sort_galois(n),
             sort_modular(term_multiply(n, p), false), sort_modular(term_add(p, p), false));
  Term x = any(sort), y = any(sort), base = an_element(sample, x, y);
  Term power = a_power(sample, base);
  keep(sample, term_multiply(a_power(sample, base), base));
  keep(sample, term_multiply(a_power(sample, x), a_power(sample, x)));
  keep(sample, term_power(base, plus(sample->a, 2)));
  keep(sample, term_power(y, sample->a));
  keep(sample, term_power(y, term_negate(sample->a)));
  keep(sample, term_power(base, sample->a));
  keep(sample, term_equal(term_multiply(x, y), term_one(sort)));
  if (sort->field) keep(sample, term_inverse(term_add(x, y)));
  if (sort == store->real) return;
  if (sort != store->integer) power = a_power(sample, power);
  for (int i = 0; i < 2; i++) {
    Sort smaller = sort_modular(i ? ONE_OF(sample, Term, q, n, integer(2)) : p, false);
    checked(sample, term_cast(smaller, power), OP_CAST, LIST(power));
  }
  Term multiple = term_multiply(term_cast(sort, ONE_OF(sample, Term, n, p)), x);
  checked(sample, term_vanishes(multiple), OP_ZERO, LIST(multiple));
  Term divisor = ONE_OF(sample, Term, sample->b, n, p, integer(2));
  Term quotient = term_quotient(an_int(sample), divisor);
  keep(sample, LIST(term_quotient(quotient, sample->a), term_quotient(an_int(sample), divisor),
                    term_quotient(term_cast(store->integer, x), divisor), term_natural(sample->a)));
}

static void add_polynomials(Sample *sample) {
  Sort ring = ONE_OF(sample, Sort, modulo(2), modulo(4), sort_galois(sample->n));
  Term at = any(store->integer), x = any(ring), table = any(sort_table(store->integer, ring));
  for (long i = 0; i < 3; i++) {
    Term entry = term_select(table, plus(at, -(long)below(sample, 2)));
    if (!below(sample, 3)) entry = term_if(term_below(at, integer(1 + i)), x, entry);
    Term coefficients = term_lambda(at, an_element(sample, entry, x));
    Term length = ONE_OF(sample, Term, sample->a, plus(sample->a, 1), sample->b, integer(3),
                         plus(sample->n, 1));
    checked(sample, term_poly(coefficients, length, x), OP_POLY, LIST(coefficients, length, x));
  }
}

static void add_strings(Sample *sample) {
  Term width = ONE_OF(sample, Term, sample->n, plus(sample->n, 1), integer(3));
  Sort sort = sort_bits(width), numbers = sort_numbers(sort);
  Term x = any(sort), y = any(sort), mask = term_number(sort, (long)below(sample, 12) - 3);
  Term sum = term_cast(sort, term_add(term_cast(numbers, x), term_cast(numbers, y)));
  Term single = term_cast(sort, term_power(integer(2), sample->b));
  Term joined = term_concat(store, 2, (Term[]){x, any(bits(1))});
  Term string = ONE_OF(sample, Term, x, mask, single, joined, term_add(x, mask),
                       term_multiply(x, mask), term_multiply(x, single), term_add(x, y));
  checked(sample, term_slice(string, sample->a, integer(1 + !below(sample, 3))), OP_WINDOW,
          LIST(string, sample->a));
  checked(sample, term_vanishes(string), OP_ZERO, LIST(string));
  checked(sample, term_cast(modulo(ONE_OF(sample, long, 2, 4)), sum), OP_CAST, LIST(sum));
  keep(sample, LIST(term_add(sum, mask), term_add(x, mask), term_cast(store->integer, joined), mask,
                    term_bit(sum, plus(width, -1)), term_bit(sum, integer(0))));
}

static void add_sets(Sample *sample) {
  Sort element = below(sample, 2) ? sample->abstract : modulo(3), sort = sort_set(element);
  Term s = any(sort), t = any(sort);
  keep(sample, LIST(term_card(s), term_card(t), term_card(term_union(s, t)),
                    term_card(term_minus(s, t)), element->size));
  for (int i = 0; i < 3; i++) keep(sample, term_select(s, any(element)));
}

static void check_lemma(Sample *sample, const Lemma *lemma, size_t *instances) {
  Terms found = {0};
  Lemmas lemmas = {&scratch, &sample->terms, nothing(), &found};
  EACH (i, sample->terms)
    if (sample->terms.items[i]->op == lemma->op) lemma->state(&lemmas, sample->terms.items[i]);
  EACH (i, found) {
    *instances += !term_is_true(found.items[i]);
    for (Model *model = sample->models; model < sample->models + MODELS; model++)
      if (!mpq_sgn(model_value(model, found.items[i])))
        fail_msg("seed %lu: \"%s\" is false", (unsigned long)sample->seed, lemma->name);
  }
}

static void every_lemma_is_true(void) {
  static void (*const kinds[])(Sample *) = {add_arithmetic, add_arithmetic, add_polynomials,
                                            add_strings,    add_arithmetic, add_strings,
                                            add_sets};
  enum { KINDS = sizeof kinds / sizeof *kinds };
  const char *asked = getenv("SEEDS");
  size_t *instances = NEW_ARRAY(&store->arena, size_t, LEMMA_COUNT);
  Sample sample;
  begin(&sample);
  for (uint64_t seed = 1; seed <= KINDS * (asked ? strtoull(asked, NULL, 10) : SEEDS); seed++) {
    sample.seed = sample.state = seed;
    sample.terms = (Terms){0};
    choose_models(&sample);
    kinds[seed % KINDS](&sample);
    for (size_t i = 0; i < LEMMA_COUNT; i++) check_lemma(&sample, &LEMMAS[i], &instances[i]);
    arena_free(&scratch);
  }
  for (size_t i = 0; i < LEMMA_COUNT; i++)
    if (!instances[i]) fail_msg("\"%s\" was never tried", LEMMAS[i].name);
}

int main(void) {
  const struct CMUnitTest tests[] = {RULE(every_lemma_is_true)};
  return RUN_RULES(tests);
}
