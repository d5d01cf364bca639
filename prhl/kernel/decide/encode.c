// A context as SMT-LIB 2.6. Every model of the context gives a model of the script, so `unsat` is a
// proof. Symbols are numbered, and no user's text appears.
//
// Z[q] is the ints from 0 to q - 1, or bit-vectors when q is a constant power of two. Bits of
// symbolic width are bit-vectors of the cut-off width: see docs/soundness.md. So is GF[2^n], of
// which only the sum is known. Tables are unknown sorts, and quantifiers unknown truth values. Any
// operator without an exact encoding is an unknown function.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"
#include "prhl/kernel/decide/solver.h"

enum { WRAP_LIMIT = 16, DEGREE_LIMIT = 16, LEMMA_ROUNDS = 2 };

// Z3 takes minutes over longer numbers and wider arithmetic, and does not count that as work.
enum { NUMERAL_BITS_LIMIT = 1 << 14, ARITHMETIC_WIDTH_LIMIT = 512 };

typedef struct {
  size_t number;
  long comparisons; // equations and arguments of unknown functions, which give the cut-off width
} SortEntry;

typedef struct {
  Store *store;
  Arena *arena;
  Terms terms; // operands first
  Map seen, numbers, sorts, functions;
  Text declarations, body;
  bool too_long;
} Encoder;

static SortEntry *entry_of(Encoder *encoder, Sort sort) {
  void **slot = map_slot(encoder->arena, &encoder->sorts, &sort, sizeof sort);
  if (*slot) return *slot;
  SortEntry *entry = *slot = NEW(encoder->arena, SortEntry);
  entry->number = encoder->sorts.count;
  if (!sort_is_ring(sort))
    text_format(&encoder->declarations, "(declare-sort S%zu 0)\n", entry->number);
  return entry;
}

// The width of a sort that is exactly a bit-vector sort, or 0.
static long exact_width(Sort sort) {
  if (!sort_is_ring(sort) || sort->kind == SORT_GALOIS || !sort->size ||
      !term_is_constant(sort->size))
    return 0;
  mpz_srcptr size = mpq_numref(sort->size->constant->value);
  if (sort->kind == SORT_BITS) return sort->size->constant->small;
  return mpz_popcount(size) == 1 ? (long)mpz_scan1(size, 0) : 0;
}

static bool is_string(Sort sort) { return sort->kind == SORT_BITS || sort->kind == SORT_GALOIS; }
static bool is_vector(Sort sort) { return is_string(sort) || exact_width(sort); }
static bool is_residue(Sort sort) { return sort->kind == SORT_MODULAR && !exact_width(sort); }

static long width_of(Encoder *encoder, Sort sort) {
  return exact_width(sort) ? exact_width(sort) : 1 + entry_of(encoder, sort)->comparisons;
}

static const char *sort_name(Encoder *encoder, Sort sort) {
  if (is_vector(sort))
    return arena_format(encoder->arena, "(_ BitVec %ld)", width_of(encoder, sort));
  if (sort_is_ring(sort))
    return sort->kind == SORT_BOOL ? "Bool" : sort->kind == SORT_REAL ? "Real" : "Int";
  return arena_format(encoder->arena, "S%zu", entry_of(encoder, sort)->number);
}

static bool has_low_degree(Term product) {
  EACH (i, *product)
    if (!product->weights[i]->fits || product->weights[i]->small > DEGREE_LIMIT) return false;
  return true;
}

static bool is_interpreted(Term term) {
  bool exact = exact_width(term->sort);
  if (term->sort->kind == SORT_GALOIS)
    return term->op == OP_IF || (term->op == OP_SUM && summand_count(term) != 1);
  switch (term->op) {
  case OP_SUM:
    // At a symbolic width only 0 is known, and all ones if the width cannot be 0.
    if (term->sort->kind != SORT_BITS || exact || term->count || !term->constant->sign) return true;
    return term->constant == weight_one(term->sort) && surely_positive(term->sort->size);
  case OP_PRODUCT:
    return has_low_degree(term) && (!is_residue(term->sort) || term_is_constant(term->sort->size));
  case OP_CAST: return !cast_is_bijective(term) || (exact && exact_width(term->args[0]->sort));
  case OP_CONCAT:
  case OP_SLICE:
    EACH (i, *term)
      exact &= term->args[i]->sort->kind == SORT_BITS ? exact_width(term->args[i]->sort) > 0
                                                      : term_is_constant(term->args[i]);
    return exact;
  case OP_AND:
  case OP_IF:
  case OP_ZERO:
  case OP_NONNEGATIVE:
  case OP_SAME: return true;
  default: return false;
  }
}

static Terms arguments_of(Encoder *encoder, Term term) {
  Terms arguments = {0};
  if (!term_is_binder(term))
    EACH (i, *term) term_leaves(encoder->arena, term->args[i], &arguments);
  return arguments;
}

static void gather(Encoder *encoder, Term term) {
  void **slot = map_slot(encoder->arena, &encoder->seen, &term, sizeof term);
  if (*slot) return;
  *slot = encoder;
  Sort sort = term->sort;
  if (is_residue(sort)) gather(encoder, sort->size);
  Terms arguments = arguments_of(encoder, term);
  EACH (i, arguments) {
    gather(encoder, arguments.items[i]);
    if (term->op == OP_ZERO || !is_interpreted(term))
      entry_of(encoder, arguments.items[i]->sort)->comparisons++;
  }
  if (term->op == OP_SUM && term->count && sort->kind == SORT_BITS) {
    gather(encoder, term_constant(sort, term->constant));
    EACH (i, *term)
      if (term->weights[i] != weight_one(sort))
        gather(encoder, term_constant(sort, term->weights[i]));
  }
  for (size_t i = 0; sort->kind == SORT_GALOIS && term->op == OP_SUM && i < summand_count(term);
       i++)
    gather(encoder, term_scale(summand_at(term, i).weight, summand_at(term, i).term));
  PUSH(encoder->arena, encoder->terms, term);
}

static const char *numeral(Encoder *encoder, Sort sort, Number number) {
  Text text = {.arena = encoder->arena};
  if (sort->kind == SORT_BOOL) return number->sign ? "true" : "false";
  mpz_ptr magnitude = mpq_numref(encoder->store->temporary);
  mpz_abs(magnitude, mpq_numref(number->value));
  if (is_vector(sort)) {
    mpz_fdiv_r_2exp(magnitude, mpq_numref(number->value), (unsigned long)width_of(encoder, sort));
    text_add(&text, "(_ bv");
    text_integer(&text, magnitude);
    text_format(&text, " %ld)", width_of(encoder, sort));
    return text_string(&text);
  }
  encoder->too_long |= mpz_sizeinbase(magnitude, 2) + mpz_sizeinbase(mpq_denref(number->value), 2) >
                       NUMERAL_BITS_LIMIT;
  if (encoder->too_long) return "0";
  text_add(&text, number->sign < 0 ? "(- " : "");
  text_add(&text, sort->kind == SORT_REAL ? "(/ " : "");
  text_integer(&text, magnitude);
  if (sort->kind == SORT_REAL) {
    text_add(&text, ".0 ");
    text_integer(&text, mpq_denref(number->value));
    text_add(&text, ".0)");
  }
  text_add(&text, number->sign < 0 ? ")" : "");
  return text_string(&text);
}

// Terms are numbered as they come, so that the same question about other variables is one script.
static size_t number_for(Encoder *encoder, Term term) {
  size_t **slot = (size_t **)map_slot(encoder->arena, &encoder->numbers, &term, sizeof term);
  size_t next = encoder->numbers.count - 1;
  if (!*slot) *slot = arena_copy(encoder->arena, &next, 1, sizeof next);
  return **slot;
}

static const char *name(Encoder *encoder, Term term) {
  if (term_is_constant(term) && !is_residue(term->sort) && is_interpreted(term))
    return numeral(encoder, term->sort, term->constant);
  return arena_format(encoder->arena, "t%zu", number_for(encoder, term));
}

static const char *weight_name(Encoder *encoder, Sort sort, Number weight) {
  return sort->kind == SORT_BITS ? name(encoder, term_constant(sort, weight))
                                 : numeral(encoder, sort, weight);
}

static const char *times(Sort sort) {
  return sort->kind == SORT_BITS ? "bvand" : is_vector(sort) ? "bvmul" : "*";
}

static const char *galois_sum_text(Encoder *encoder, Term sum) {
  Text text = {.arena = encoder->arena};
  text_add(&text, "(bvxor");
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    text_format(&text, " %s", name(encoder, term_scale(part.weight, part.term)));
  }
  text_add(&text, ")");
  return text_string(&text);
}

static const char *sum_text(Encoder *encoder, Term sum) {
  Sort sort = sum->sort;
  if (!sum->count) return numeral(encoder, sort, sum->constant);
  if (sort->kind == SORT_GALOIS) return galois_sum_text(encoder, sum);
  const char *plus = sort->kind == SORT_BOOL   ? "xor"
                     : sort->kind == SORT_BITS ? "bvxor"
                     : is_vector(sort)         ? "bvadd"
                                               : "+";
  Text text = {.arena = encoder->arena};
  text_format(&text, "(%s %s", plus, weight_name(encoder, sort, sum->constant));
  EACH (i, *sum) {
    if (sum->weights[i] == weight_one(sort))
      text_format(&text, " %s", name(encoder, sum->args[i]));
    else
      text_format(&text, " (%s %s %s)", times(sort), weight_name(encoder, sort, sum->weights[i]),
                  name(encoder, sum->args[i]));
  }
  text_add(&text, ")");
  return text_string(&text);
}

static const char *application(Encoder *encoder, const char *function, Term term) {
  Terms arguments = arguments_of(encoder, term);
  Text text = {.arena = encoder->arena};
  text_format(&text, "(%s", function);
  bool repeats = term->op == OP_PRODUCT && is_interpreted(term);
  EACH (i, arguments)
    for (long times = repeats ? term->weights[i]->small : 1; times > 0; times--)
      text_format(&text, " %s", name(encoder, arguments.items[i]));
  text_add(&text, ")");
  return text_string(&text);
}

// One function for each operator, signature and list of exponents.
static const char *unknown_function(Encoder *encoder, Term term) {
  Terms arguments = arguments_of(encoder, term);
  Text signature = {.arena = encoder->arena}, key = {.arena = encoder->arena};
  text_format(&key, "%d %zu", (int)term->op, entry_of(encoder, term->sort)->number);
  EACH (i, arguments) {
    Sort sort = arguments.items[i]->sort;
    text_format(&signature, "%s%s", i ? " " : "", sort_name(encoder, sort));
    text_format(&key, " %zu %p", entry_of(encoder, sort)->number,
                term->weights ? (const void *)term->weights[i] : NULL);
  }
  const char *result = sort_name(encoder, term->sort);
  const char **slot =
      (const char **)map_slot(encoder->arena, &encoder->functions, key.data, key.length);
  if (!*slot) {
    *slot = arena_format(encoder->arena, "f%zu", encoder->functions.count);
    text_format(&encoder->declarations, "(declare-fun %s (%s) %s)\n", *slot,
                text_string(&signature), result);
  }
  return application(encoder, *slot, term);
}

// The int `whole` modulo q. A short sum wraps around a few times at most, which stays linear.
static const char *reduced(Encoder *encoder, Term term, const char *whole) {
  const char *modulus = name(encoder, term->sort->size);
  long down = 0, up = 0;
  bool short_sum = term->op == OP_SUM && !term_is_constant(term->sort->size);
  for (size_t i = 0; short_sum && i < summand_count(term); i++) {
    Number weight = summand_at(term, i).weight;
    *(weight->sign < 0 ? &down : &up) += weight->small;
    short_sum = weight->fits && up - down <= WRAP_LIMIT;
  }
  Arena *arena = encoder->arena;
  if (term_is_constant(term->sort->size)) return arena_format(arena, "(mod %s %s)", whole, modulus);
  Text text = {.arena = arena};
  if (!short_sum) {
    size_t own = number_for(encoder, term);
    text_format(&encoder->declarations, "(declare-fun k%zu () Int)\n", own);
    text_format(&encoder->body, "(assert (=> (<= 0 %s (- %s 1)) (= k%zu 0)))\n", whole, modulus,
                own);
    return arena_format(arena, "(- %s (* k%zu %s))", whole, own, modulus);
  }
  text_format(&text, "(let ((s %s)) ", whole);
  for (long k = down; k < up; k++) {
    const char *factor =
        numeral(encoder, encoder->store->integer, number_from_long(encoder->store, k));
    text_format(&text, "(ite (< (- s (* %s %s)) %s) (- s (* %s %s)) ", factor, modulus, modulus,
                factor, modulus);
  }
  text_format(&text, "(- s (* %ld %s))", up, modulus);
  for (long k = down; k <= up; k++) text_add(&text, ")");
  return text_string(&text);
}

// The standard has no operator between bit-vectors and ints.
static const char *number_of(Encoder *encoder, const char *vector, long width) {
  Store *store = encoder->store;
  Text text = {.arena = encoder->arena};
  Number weight = store->one;
  text_add(&text, "(+ 0");
  for (long i = 0; i < width && i < ARITHMETIC_WIDTH_LIMIT; i++) {
    text_format(&text, " (ite (= ((_ extract %ld %ld) %s) #b1) %s 0)", i, i, vector,
                numeral(encoder, store->integer, weight));
    weight = weight_add(store->integer, weight, weight);
  }
  encoder->too_long |= width > ARITHMETIC_WIDTH_LIMIT;
  text_add(&text, ")");
  return text_string(&text);
}

// The standard's `concat` has two operands.
static const char *concat_text(Encoder *encoder, Term concat) {
  Text text = {.arena = encoder->arena};
  for (size_t i = 1; i < concat->count; i++) text_add(&text, "(concat ");
  EACH (i, *concat) text_format(&text, i ? " %s)" : "%s", name(encoder, concat->args[i]));
  return text_string(&text);
}

static const char *cast_text(Encoder *encoder, Term cast) {
  const char *inner = name(encoder, cast->args[0]);
  Arena *arena = encoder->arena;
  if (cast->sort->kind == SORT_REAL) return arena_format(arena, "(to_real %s)", inner);
  if (cast_is_bijective(cast)) return inner;
  if (is_vector(cast->sort)) {
    const char *vector = arena_format(arena, "v%zu", number_for(encoder, cast));
    text_format(&encoder->declarations, "(declare-fun %s () (_ BitVec %ld))\n", vector,
                exact_width(cast->sort));
    text_format(&encoder->body, "(assert (= %s (mod %s %s)))\n",
                number_of(encoder, vector, exact_width(cast->sort)), inner,
                name(encoder, cast->sort->size));
    return vector;
  }
  Sort from = cast->args[0]->sort;
  return is_vector(from) ? number_of(encoder, inner, exact_width(from)) : inner;
}

static const char *meaning(Encoder *encoder, Term term) {
  Arena *arena = encoder->arena;
  switch (term->op) {
  case OP_SUM: return sum_text(encoder, term);
  case OP_PRODUCT: return application(encoder, times(term->sort), term);
  case OP_AND: return application(encoder, "and", term);
  case OP_IF: return application(encoder, "ite", term);
  case OP_SAME: return application(encoder, "=", term);
  case OP_CONCAT: return concat_text(encoder, term);
  case OP_CAST: return cast_text(encoder, term);
  case OP_SLICE: {
    long high = exact_width(term->args[0]->sort) - 1 - term->args[1]->constant->small;
    return arena_format(arena, "((_ extract %ld %ld) %s)", high, high - exact_width(term->sort) + 1,
                        name(encoder, term->args[0]));
  }
  default:
    return arena_format(arena, "(%s %s %s)",
                        term->op == OP_ZERO ? "=" : ">=", name(encoder, term->args[0]),
                        numeral(encoder, term->args[0]->sort, encoder->store->zero));
  }
}

static void define(Encoder *encoder, Term term) {
  Sort sort = term->sort;
  const char *self = name(encoder, term), *type = sort_name(encoder, sort);
  if (self[0] != 't' || term_is_true(term)) return;
  bool interpreted = is_interpreted(term);
  encoder->too_long |=
      exact_width(sort) > (sort->kind == SORT_BITS ? NUMERAL_BITS_LIMIT : ARITHMETIC_WIDTH_LIMIT);
  if (!interpreted && !arguments_of(encoder, term).count) {
    text_format(&encoder->body, "(declare-fun %s () %s)\n", self, type);
  } else {
    const char *value = interpreted ? meaning(encoder, term) : unknown_function(encoder, term);
    if (interpreted && is_residue(sort) && term->op != OP_IF) value = reduced(encoder, term, value);
    // Z3 expands a `define-fun` at each use, which takes time in the size of the whole term.
    text_format(&encoder->body, "(declare-fun %s () %s)\n(assert (= %s %s))\n", self, type, self,
                value);
  }
  if (is_residue(sort))
    text_format(&encoder->body, "(assert (and (<= 0 %s) (< %s %s)))\n", self, self,
                name(encoder, sort->size));
  if (term->floor && term->op != OP_SUM)
    text_format(&encoder->body, "(assert (>= %s %s))\n", self, numeral(encoder, sort, term->floor));
}

const char *context_encode(Arena *arena, const Context *context, Terms first) {
  Store *store = context->store;
  Encoder encoder = {store, arena, .declarations.arena = arena, .body.arena = arena};
  Terms facts = {0};
  EACH (i, store->nonnegative)
    PUSH(arena, facts, TERM_NODE(OP_NONNEGATIVE, store->boolean, store->nonnegative.items[i]));
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    // An eliminated variable occurs nowhere else, but a bound on it or a sort that it sizes may.
    if (rule->atom->op == OP_VARIABLE && !rule->atom->floor) continue;
    PUSH(arena, facts, TERM_NODE(OP_SAME, store->boolean, rule->atom, rule->value));
    entry_of(&encoder, rule->atom->sort)->comparisons++;
  }
  size_t gathered = 0, explained = 0;
  for (int round = 0; round <= LEMMA_ROUNDS; round++) {
    for (; gathered < facts.count; gathered++) gather(&encoder, facts.items[gathered]);
    for (; round < LEMMA_ROUNDS && explained < encoder.terms.count; explained++)
      term_lemmas(&(Lemmas){arena, &encoder.terms, NULL, &facts}, encoder.terms.items[explained],
                  IN_EVERY_QUERY);
  }
  store_spend(store, 8 * encoder.terms.count);
  if (!first.count && solver_expects_model(store, facts)) return NULL;
  store_spend(store, 40 * encoder.terms.count);
  EACH (i, first) number_for(&encoder, first.items[i]);
  EACH (i, encoder.terms) number_for(&encoder, encoder.terms.items[i]);
  EACH (i, encoder.terms) define(&encoder, encoder.terms.items[i]);
  EACH (i, facts) text_format(&encoder.body, "(assert %s)\n", name(&encoder, facts.items[i]));
  if (encoder.too_long) return NULL;
  return arena_format(arena, "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n%s%s(check-sat)\n",
                      text_string(&encoder.declarations), text_string(&encoder.body));
}
