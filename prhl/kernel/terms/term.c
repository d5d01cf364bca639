// The store of terms and sorts: interning, limits, and what is known of a node when it is made.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

#include "base/prime.h"

#include <stdlib.h>
#include <string.h>

enum { WIDTH_LIMIT = 1 << 20, DEGREE_LIMIT = 1 << 10 };

void store_give_up(Store *store, bool past_limit, const char *format, ...) {
  Text text = {.arena = &store->arena};
  va_list arguments;
  va_start(arguments, format);
  text_vformat(&text, format, arguments);
  va_end(arguments);
  store->trouble = text_string(&text);
  store->past_limit = past_limit;
  longjmp(*store->escape, 1);
}

bool store_try(Store *store, uint64_t work, void (*attempt)(void *), void *data) {
  jmp_buf escape, *const outer = store->escape;
  const uint64_t limit = store->work_limit;
  const ArenaMark scratch = arena_mark(&store->scratch), branches = arena_mark(&store->branches);
  if (store->work < limit && work < limit - store->work) store->work_limit = store->work + work;
  store->escape = &escape;
  volatile bool finished = false;
  if (!setjmp(escape)) {
    attempt(data);
    finished = true;
  }
  arena_rewind(&store->scratch, scratch);
  arena_rewind(&store->branches, branches);
  store->escape = outer;
  store->work_limit = limit;
  return finished;
}

void store_spend(Store *store, size_t work) {
  store->work += work;
  if (store->work > store->work_limit)
    store_give_up(store, false, "the proof needs more work than one claim is allowed");
  if ((store->arena.bytes + store->scratch.bytes + store->branches.bytes) >> 20 >
      STORE_MEBIBYTES_LIMIT)
    store_give_up(store, false, "the proof needs more than %d MiB", STORE_MEBIBYTES_LIMIT);
  if (store->stop && atomic_load_explicit(store->stop, memory_order_relaxed))
    store_give_up(store, false, "the check was stopped");
}

Term *store_result(Op op, Term first, Term second, Sort sort) {
  Store *store = term_store(first);
  uintptr_t key[] = {op, (uintptr_t)first, (uintptr_t)second, (uintptr_t)sort};
  return (Term *)map_slot(&store->arena, &store->results, key, sizeof key);
}

static struct SortNode *intern_sort(Store *store, SortKind kind, const void *identity, size_t count,
                                    const Sort *parts) {
  ArenaMark mark = arena_mark(&store->scratch);
  uintptr_t *key = NEW_ARRAY(&store->scratch, uintptr_t, count + 2);
  key[0] = kind;
  key[1] = (uintptr_t)identity;
  for (size_t i = 0; i < count; i++) key[i + 2] = (uintptr_t)parts[i];
  void **slot = map_slot(&store->arena, &store->sorts, key, (count + 2) * sizeof *key);
  arena_rewind(&store->scratch, mark);
  if (!*slot) {
    struct SortNode sort = {kind, store, .count = count};
    sort.parts = arena_copy(&store->arena, parts, count, sizeof *parts);
    *slot = arena_copy(&store->arena, &sort, 1, sizeof sort);
  }
  return *slot;
}

Store *store_new(Solver *solver, const atomic_bool *stop) {
  Store *store = calloc(1, sizeof *store);
  if (!store) abort();
  mpq_init(store->temporary);
  store->solver = solver;
  store->work_limit = UINT64_MAX;
  store->zero = number_from_long(store, 0);
  store->one = number_from_long(store, 1);
  store->minus_one = number_from_long(store, -1);
  store->boolean = intern_sort(store, SORT_BOOL, NULL, 0, NULL);
  store->integer = intern_sort(store, SORT_INT, NULL, 0, NULL);
  struct SortNode *real = intern_sort(store, SORT_REAL, NULL, 0, NULL);
  real->field = true;
  store->real = real;
  store->yes = term_one(store->boolean);
  store->no = term_zero(store->boolean);
  store->stop = stop; // last, as nothing can catch a store that gives up while it is made
  return store;
}

void store_free(Store *store) {
  mpq_clear(store->temporary);
  arena_free(&store->scratch);
  arena_free(&store->branches);
  arena_free(&store->arena);
  free(store);
}

Sort sort_bits(Term width) {
  long value = 0;
  if (term_is_constant(width) && (!term_to_long(width, &value) || value < 0 || value > WIDTH_LIMIT))
    store_give_up(term_store(width), true, "a width is not between 0 and %d", WIDTH_LIMIT);
  struct SortNode *sort = intern_sort(term_store(width), SORT_BITS, width, 0, NULL);
  sort->size = width;
  return sort;
}

Sort sort_modular(Term modulus, bool prime) {
  bool constant = term_is_constant(modulus);
  if (constant && modulus->constant->sign <= 0)
    store_give_up(term_store(modulus), false, "a modulus is not positive");
  struct SortNode *sort = intern_sort(term_store(modulus), SORT_MODULAR, modulus, 0, NULL);
  if (!sort->size && constant) {
    mpz_srcptr value = mpq_numref(modulus->constant->value);
    sort->field = mpz_sizeinbase(value, 2) <= 4096 && integer_is_prime(value);
  }
  sort->size = modulus;
  sort->field |= prime && !constant;
  return sort;
}

Sort sort_galois(Term degree) {
  Store *store = term_store(degree);
  long value = 0;
  if (term_is_constant(degree) &&
      (!term_to_long(degree, &value) || value < 1 || value > DEGREE_LIMIT))
    store_give_up(store, true, "the n of GF[2^n] is not between 1 and %d", DEGREE_LIMIT);
  Term size = term_power(term_number(store->integer, 2), degree);
  struct SortNode *sort = intern_sort(store, SORT_GALOIS, degree, 0, NULL);
  sort->size = size;
  sort->degree = degree;
  sort->field = true;
  return sort;
}

Sort sort_abstract(Store *store, const char *name, const void *origin) {
  struct SortNode *sort = intern_sort(store, SORT_ABSTRACT, origin, 0, NULL);
  if (!sort->some) {
    sort->name = name;
    const char *card = arena_format(&store->arena, "card(%s)", name);
    sort->size = term_bounded(store->integer, card, origin, store->one, true);
    sort->some = term_variable(sort, arena_format(&store->arena, "some_%s", name));
  }
  return sort;
}

Sort sort_tuple(Store *store, size_t count, const Sort *parts) {
  return intern_sort(store, SORT_TUPLE, NULL, count, parts);
}

Sort sort_set(Sort element) {
  return intern_sort(element->store, SORT_SET, NULL, 2, (Sort[]){element, element->store->boolean});
}

Sort sort_table(Sort key, Sort value) {
  Store *store = key->store;
  if (value->kind != SORT_TUPLE)
    return intern_sort(store, SORT_TABLE, NULL, 2, (Sort[]){key, value});
  store_spend(store, value->count);
  Sort *parts = NEW_ARRAY(&store->arena, Sort, value->count);
  EACH (i, *value) parts[i] = sort_table(key, value->parts[i]);
  return sort_tuple(store, value->count, parts);
}

Term sort_card(Sort sort) {
  Term two = term_number(sort->store->integer, 2);
  if (sort->kind == SORT_BOOL) return two;
  if (sort->kind == SORT_BITS) return term_power(two, sort->size);
  if (sort->kind != SORT_TUPLE) return sort->size;
  Term card = term_one(sort->store->integer);
  for (size_t i = 0; card && i < sort->count; i++) {
    Term part = sort_card(sort->parts[i]);
    card = part ? term_multiply(card, part) : NULL;
  }
  return card;
}

static unsigned sort_flags(Sort sort) {
  if (sort_is_ordered(sort)) return HAS_ARITHMETIC;
  return sort_is_finite_ring(sort) ? HAS_MODULAR : 0;
}

static struct TermNode *new_node(Op op, Sort sort) {
  Store *store = sort->store;
  struct TermNode *node = NEW(&store->arena, struct TermNode);
  *node = (struct TermNode){op, sort_flags(sort), ++store->next_id, UINT32_MAX, .sort = sort};
  node->notes = NEW(&store->arena, Notes);
  return node;
}

static struct TermNode *new_variable(Sort sort, const char *name, const void *origin) {
  store_spend(sort->store, 1);
  struct TermNode *node = new_node(OP_VARIABLE, sort);
  node->oldest = node->newest = node->id;
  node->has |= HAS_VARIABLE;
  node->name = name;
  node->origin = origin;
  return node;
}

Term term_symbol(Sort sort, const char *name, const void *origin) {
  if (sort->kind != SORT_TUPLE) return new_variable(sort, name, origin);
  Arena *arena = &sort->store->arena;
  Term *parts = NEW_ARRAY(arena, Term, sort->count);
  EACH (i, *sort)
    parts[i] = term_symbol(sort->parts[i], arena_format(arena, "%s.%zu", name, i), origin);
  return term_tuple(sort->store, sort->count, parts);
}

Term term_variable(Sort sort, const char *name) { return term_symbol(sort, name, NULL); }

Term term_bounded(Sort sort, const char *name, const void *origin, Number floor, bool parameter) {
  struct TermNode *node = new_variable(sort, name, origin);
  node->floor = floor;
  if (parameter) node->has &= ~(unsigned)HAS_VARIABLE;
  return node;
}

Term term_bound_variable(Sort sort, size_t place, uint32_t level) {
  Store *store = sort->store;
  Term key =
      term_pair(term_number(store->integer, (long)place), term_number(store->integer, level));
  if (*store_result(OP_VARIABLE, key, NULL, sort))
    return *store_result(OP_VARIABLE, key, NULL, sort);
  struct TermNode *node = new_variable(
      sort, arena_format(&store->arena, "%c%zu", 'x' + (int)(level % 3), place + 1), NULL);
  node->quantifiers = node->loose = level + 1;
  return *store_result(OP_VARIABLE, key, NULL, sort) = node;
}

Term term_tuple(Store *store, size_t count, const Term *parts) {
  ArenaMark mark = arena_mark(&store->scratch);
  Sort *sorts = NEW_ARRAY(&store->scratch, Sort, count);
  for (size_t i = 0; i < count; i++) sorts[i] = parts[i]->sort;
  Sort sort = sort_tuple(store, count, sorts);
  arena_rewind(&store->scratch, mark);
  return term_intern(OP_TUPLE, sort, count, parts, NULL, NULL);
}

Term term_pair(Term first, Term second) {
  return term_tuple(term_store(first), 2, (Term[]){first, second});
}

bool term_to_long(Term term, long *value) {
  if (!term_is_constant(term) || !term->constant->fits) return false;
  *value = term->constant->small;
  return true;
}

// A product of real indicators is at most 1.
static bool is_fraction(Term monomial) {
  for (size_t i = 0; i < factor_count(monomial); i++)
    if (factor_at(monomial, i).term->op != OP_IF) return false;
  return monomial->sort->kind == SORT_REAL;
}

static Number floor_of_sum(Term sum) {
  Number floor = sum->constant;
  EACH (i, *sum) {
    Number extreme = sum->args[i]->floor;
    if (sum->weights[i]->sign < 0)
      extreme = is_fraction(sum->args[i]) ? term_store(sum)->one : NULL;
    if (!extreme) return NULL;
    floor = weight_add(sum->sort, floor, weight_multiply(sum->sort, sum->weights[i], extreme));
  }
  return floor;
}

static Number floor_of_product(Term product) {
  Number floor = term_store(product)->one;
  EACH (i, *product) {
    Number least = product->args[i]->floor;
    if (!least || least->sign < 0) return NULL;
    // Exponents are left out, which only lowers a floor of 1 or more.
    if (number_compare(least, term_store(product)->one) < 0) least = term_store(product)->zero;
    floor = weight_multiply(product->sort, floor, least);
  }
  return floor;
}

static Number floor_of_power(Term base, Term exponent) {
  Store *store = term_store(base);
  if (base->sort->kind != SORT_INT || !base->floor || base->floor->sign <= 0) return NULL;
  Number floor = store->one;
  long rounds = exponent->floor && exponent->floor->fits ? exponent->floor->small : 0;
  for (long i = 0; i < rounds && i < 256 && base->floor->fits; i++)
    floor = weight_multiply(base->sort, floor, base->floor);
  return floor;
}

static Number floor_of(Term term) {
  Store *store = term_store(term);
  const Term *args = term->args;
  switch (term->op) {
  case OP_SUM: return floor_of_sum(term);
  case OP_PRODUCT: return floor_of_product(term);
  case OP_POWER: return floor_of_power(args[0], args[1]);
  case OP_NATURAL:
  case OP_CARD: return store->zero;
  case OP_FIRST: return surely_nonnegative(args[1]) ? store->zero : NULL;
  case OP_CAST: return term->sort->kind == SORT_INT ? store->zero : args[0]->floor;
  case OP_INVERSE: return surely_nonnegative(args[0]) ? store->zero : NULL;
  case OP_IF:
    if (!args[1]->floor || !args[2]->floor) return NULL;
    return number_compare(args[1]->floor, args[2]->floor) < 0 ? args[1]->floor : args[2]->floor;
  default: return NULL;
  }
}

static bool has_laws(Term node) {
  Term last = node->count ? node->args[node->count - 1] : node;
  switch (node->op) {
  case OP_POWER:
    return !sort_is_ordered(node->sort) ||
           (last->op == OP_SUM && (last->count > 1 || last->weights[0] != term_store(node)->one));
  case OP_SUM:
    return node->sort->kind == SORT_BITS && node->constant->sign && (node->has & HAS_MODULAR) &&
           !term_is_constant(node->sort->size);
  case OP_SLICE: return node->args[0]->op == OP_CAST && !term_is_constant(last);
  case OP_WINDOW:
  case OP_POLY: return true;
  default: return is_abstract_operation(node);
  }
}

static void inherit(struct TermNode *node) {
  static const unsigned own[OP_CARD + 1] = {
      [OP_IF] = HAS_IF,        [OP_SELECT] = HAS_SELECT,   [OP_FORALL] = HAS_FORALL,
      [OP_ITERATE] = HAS_LOOP, [OP_FIRST] = HAS_LOOP,      [OP_MEMBERS] = HAS_LOOP,
      [OP_SLICE] = HAS_SLICE,  [OP_INVERSE] = HAS_INVERSE, [OP_WINDOW] = HAS_WINDOW};
  node->has |= own[node->op];
  if (node->op == OP_SAME && sort_is_table(node->args[0]->sort)) node->has |= HAS_FORALL;
  EACH (i, *node) {
    Term arg = node->args[i];
    bool is_position = node->op == OP_SLICE && i == 1;
    node->has |= term_is_binder(node) || is_position
                     ? arg->has & (HAS_VARIABLE | HAS_LOOP | HAS_WINDOW)
                     : arg->has;
    if (arg->oldest < node->oldest) node->oldest = arg->oldest;
    if (arg->newest > node->newest) node->newest = arg->newest;
    if (arg->depth >= node->depth) node->depth = arg->depth + 1;
    if (arg->quantifiers > node->quantifiers) node->quantifiers = arg->quantifiers;
    if (arg->loose > node->loose) node->loose = arg->loose;
  }
  if (is_single_bit(node)) node->has |= HAS_WINDOW;
  if (has_laws(node)) node->has |= HAS_LAW;
  // The binders around a binder have higher levels than its own.
  if (term_is_binder(node) && node->loose == node->args[0]->loose) node->loose = 0;
  if (node->depth > TERM_DEPTH_LIMIT)
    store_give_up(term_store(node), true, "a value is more than %d operations deep",
                  TERM_DEPTH_LIMIT);
}

static void grow_table(Store *store) {
  size_t capacity = store->capacity ? 4 * store->capacity : 1024;
  Term *table = NEW_ARRAY(&store->arena, Term, capacity);
  for (size_t i = 0; i < store->capacity; i++) {
    if (!store->table[i]) continue;
    size_t at = store->table[i]->hash;
    while (table[at & (capacity - 1)]) at++;
    table[at & (capacity - 1)] = store->table[i];
  }
  store->table = table;
  store->capacity = capacity;
}

Term term_intern(Op op, Sort sort, size_t count, const Term *args, const Number *weights,
                 Number constant) {
  Store *store = sort->store;
  store_spend(store, 4 + count);
  if (2 * store->count >= store->capacity) grow_table(store);
  uint64_t hash = hash_mix(hash_mix(op, (uintptr_t)sort), (uintptr_t)constant);
  for (size_t i = 0; i < count; i++)
    hash = hash_mix(hash, args[i]->id + (weights ? (uintptr_t)weights[i] << 20 : 0));
  size_t at = hash & (store->capacity - 1);
  for (Term old; (old = store->table[at]); at = (at + 1) & (store->capacity - 1))
    if (old->hash == hash && old->op == op && old->sort == sort && old->count == count &&
        old->constant == constant && (!count || !memcmp(old->args, args, count * sizeof *args)) &&
        (!count || !weights || !memcmp(old->weights, weights, count * sizeof *weights)))
      return old;
  struct TermNode *node = new_node(op, sort);
  node->hash = hash;
  node->count = count;
  node->args = arena_copy(&store->arena, args, count, sizeof *args);
  if (weights) node->weights = arena_copy(&store->arena, weights, count, sizeof *weights);
  node->constant = constant;
  if (!SIDE_CONDITION(term_well_sorted, term_is_well_sorted(node)))
    store_give_up(store, false, "a term is ill-sorted");
  inherit(node);
  store->table[at] = node;
  store->count++;
  if (sort_is_ordered(sort)) node->floor = floor_of(node);
  return node;
}
