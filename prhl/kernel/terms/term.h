// Terms, and their normal forms.
//
// Terms are hash-consed, so equal pointers mean equal values. Only the constructors below make
// them, and each returns a term with the value that its name says, at every value of the parameters
// that `where` allows. Every operation is total.
//
// Booleans, bits, Z[q], GF[2^n], ints and reals are all rings, and share one polynomial form: a SUM
// of weighted monomials, each an atom or a PRODUCT of atoms. On booleans and bits the sum is xor,
// the product is &, and a weight is a mask in two's complement, so that -1 is all ones at any
// width. `not a` is a + true. A term of tuple sort is always a TUPLE. A function is a table.
#ifndef PRHL_KERNEL_TERMS_TERM_H
#define PRHL_KERNEL_TERMS_TERM_H

#include "base/map.h"
#include "base/text.h"
#include "prhl/kernel/terms/seal.h"

#include <setjmp.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct Store Store;
typedef struct Solver Solver;
typedef struct Notes Notes;
typedef const struct NumberNode *Number;
typedef const struct SortNode *Sort;
typedef const struct TermNode *Term;
typedef VECTOR(Term) Terms;
typedef SEALED_AS(Terms, Term) SealedTerms;

// An interned rational.
struct NumberNode {
  mpq_t value;
  int sign;
  bool whole, fits; // fits: a whole number that `small` holds
  long small;
};

typedef enum {
  SORT_BOOL,
  SORT_INT,
  SORT_REAL,
  SORT_BITS,     // size: the width, perhaps 0
  SORT_MODULAR,  // size: the modulus, perhaps 1
  SORT_GALOIS,   // size: the number of values, 2^degree
  SORT_ABSTRACT, // size: the number of values
  SORT_TUPLE,    // parts
  SORT_SET,      // parts: the element, then bool. Finite
  SORT_TABLE,    // parts: key, value. Total; the value is never a tuple
} SortKind;

struct SortNode {
  SortKind kind;
  Store *store;
  Term size;
  Term degree;      // of GF[2^n]: n, at least 1
  bool field;       // the reals, the integers modulo a prime, or GF[2^n]
  Term some;        // of an abstract sort: one of its values
  const char *name; // of an abstract sort
  size_t count;
  const Sort *parts;
};

typedef enum {
  OP_VARIABLE,
  OP_SUM,     // constant + weights[i] * args[i]
  OP_PRODUCT, // args[i] ^ weights[i]
  OP_AND,
  OP_IF,
  OP_ZERO,        // args[0] == 0
  OP_NONNEGATIVE, // args[0] >= 0
  OP_SAME,        // equality where there is no subtraction
  OP_FORALL,      // a tuple of variables that are free only under a quantifier; the body
  OP_TUPLE,
  OP_CAST,     // int to real or Z, Z to int, or between bits[w] and Z[2^w] or GF[2^w]
  OP_INVERSE,  // 0 if there is none
  OP_QUOTIENT, // rounds down; 0 if the divisor is
  OP_POWER,    // to a negative exponent: 1 on ints, else a power of the inverse
  OP_CONCAT,
  OP_SLICE,  // bits, first position; known to be in range
  OP_WINDOW, // as a slice, but zero when out of range
  OP_SELECT,
  OP_STORE,
  OP_FILL,    // the table that is args[0] everywhere
  OP_LAMBDA,  // a key, bound as by a quantifier; the table's entry at that key
  OP_CLIP,    // a table, a domain: the same table, but zero outside the domain
  OP_NATURAL, // the int, or 0 if it is negative
  OP_ITERATE, // a step, a start, a column: see term_iterate
  OP_FIRST,   // a table of bools, a limit: see term_first
  OP_MEMBERS, // a set, an order, a column: see term_members
  OP_POLY,    // a table, a length, a point: see term_poly
  OP_UNION,
  OP_MINUS,
  OP_CARD,
} Op;

// What occurs in a term. All but HAS_VARIABLE, HAS_LOOP and HAS_WINDOW leave out binders' bodies.
enum {
  HAS_VARIABLE = 1, // other than a parameter
  HAS_IF = 2,
  HAS_ARITHMETIC = 4, // ints or reals
  HAS_MODULAR = 8,
  HAS_SELECT = 16,
  HAS_SLICE = 32,
  HAS_INVERSE = 64,
  HAS_FORALL = 128,     // or an equation of tables, which says as much
  HAS_LOOP = 1 << 12,   // an ITERATE, a FIRST or a MEMBERS
  HAS_WINDOW = 1 << 13, // or a single bit at a variable position
  HAS_LAW = 1 << 14,    // something that normal forms know too little of: see decide/lemmas.h
};

struct TermNode {
  Op op;
  unsigned has;
  uint32_t id;             // greater than that of every subterm
  uint32_t oldest, newest; // the range of ids of the variables in it
  uint32_t depth;
  uint32_t quantifiers; // one more than the highest level of a bound variable in it
  uint32_t loose;       // the same, of those whose binders are not in it
  uint64_t hash;
  Sort sort;
  size_t count;
  const Term *args;
  const Number *weights;
  Number constant;
  Number floor; // an int or real is at least this, if not NULL
  const char *name;
  const void *origin; // the declaration behind a variable, if any
  Notes *notes;
};

enum { SMALL_NUMBERS = 256 };

struct Store {
  Arena arena;
  Arena scratch; // rewound by whoever allocates in it
  SEALED Number zero, one, minus_one;
  SEALED Sort boolean, integer, real;
  SEALED Term yes, no;
  SEALED uint64_t work;
  const char *SEALED trouble;
  SEALED bool past_limit; // the trouble is a stated limit, not a gap in the rules
#ifdef INSIDE_KERNEL
  Arena branches; // as `scratch`, for the contexts of a case analysis
  Term *table;
  size_t count, capacity;
  uint32_t next_id;
  Map numbers, sorts, results;
  Number small_numbers[SMALL_NUMBERS]; // those around 0, once they are made
  Terms nonnegative;                   // terms over parameters that `where` keeps at 0 or above
  mpq_t temporary;
  uint64_t stamp, work_limit;
  uint64_t substituting;                 // the stamp of the substitution whose leaves are marked
  uint64_t active_version, active_stamp; // the context whose rules the `simplified` slots hold
  Solver *solver;
  const void *signature, *statement; // its only one, and its newest
  uint64_t axioms_used; // a bit for each axiom that a proof of that statement has instantiated
  const atomic_bool *stop;
  const struct Counsellor *counsellor; // see decide/induct.c
  bool advising, informing;
  jmp_buf *escape; // where store_give_up goes
#endif
};

enum {
  TERM_DEPTH_LIMIT = 60000,
  NUMBER_BITS_LIMIT = 1 << 21,
  STORE_MEBIBYTES_LIMIT = 512,
};

// term.c

// Without a solver, Z3 is never asked. Once `*stop` is set, if given, every attempt gives up.
Store *store_new(Solver *solver, const atomic_bool *stop);
void store_free(Store *store);
// Abandons the attempt in progress. Nothing leaks, since all memory is in arenas.
_Noreturn void store_give_up(Store *store, bool past_limit, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Runs `attempt` with at most this much more work. False if it gave up.
bool store_try(Store *store, uint64_t work, void (*attempt)(void *), void *data);
void store_spend(Store *store, size_t work);

Sort sort_tuple(Store *store, size_t count, const Sort *parts);
Sort sort_set(Sort element);
Sort sort_table(Sort key, Sort value); // a tuple of tables, if the value is a tuple
Term sort_card(Sort sort);             // NULL for ints, reals, sets and tables
static inline bool sort_is_bitwise(Sort s) { return s->kind == SORT_BOOL || s->kind == SORT_BITS; }
static inline bool sort_is_ring(Sort s) { return s->kind <= SORT_GALOIS; }
// Z[m] or GF[2^n].
static inline bool sort_is_finite_ring(Sort s) {
  return sort_is_ring(s) && s->kind >= SORT_MODULAR;
}
static inline bool sort_is_ordered(Sort s) { return s->kind == SORT_INT || s->kind == SORT_REAL; }
static inline bool sort_is_table(Sort s) { return s->kind >= SORT_SET; }
static inline Store *term_store(Term term) { return term->sort->store; }

// A new variable, or a tuple of them.
Term term_variable(Sort sort, const char *name);
Term term_tuple(Store *store, size_t count, const Term *parts);
Term term_pair(Term first, Term second);

static inline bool term_is_constant(Term t) { return t->op == OP_SUM && !t->count; }
static inline bool term_is_zero(Term t) { return term_is_constant(t) && !t->constant->sign; }
static inline bool term_is_true(Term t) { return t == term_store(t)->yes; }
static inline bool term_is_false(Term t) { return t == term_store(t)->no; }
bool term_to_long(Term term, long *value);

// number.c

Number number_from_long(Store *store, long value);
Number number_from_integer(Store *store, mpz_srcptr value);
int number_compare(Number a, Number b);
Number number_shift_right(Store *store, Number a, unsigned long places);
Number number_gcd(Store *store, Number a, Number b); // of rationals: both are whole multiples of it
// Arithmetic on the weights of a sort.
Number weight_reduce(Sort sort, Number a);
Number weight_one(Sort sort);
Number weight_add(Sort sort, Number a, Number b);
Number weight_multiply(Sort sort, Number a, Number b);
Number weight_negate(Sort sort, Number a);
Number weight_divide(Sort sort, Number a, Number b); // NULL unless it is exact

// ring.c

typedef struct {
  Number weight;
  Term term;
} Summand;

// Adds many terms at once. Lives in scratch memory, so sums must end in the reverse order of
// beginning, and only the newest may be added to.
typedef struct {
  Sort sort;
  ArenaMark mark;
  VECTOR(Summand) parts;
  Terms segmented;
  Number constant;
} Sum;

Sum sum_begin(Sort sort);
void sum_add(Sum *sum, Number weight, Term term);
Term sum_end(Sum *sum);

// Any ring term as a sum, and any monomial as a product. The constant is a summand with term 1.
size_t summand_count(Term term);
Summand summand_at(Term term, size_t index);
size_t factor_count(Term monomial);
Summand factor_at(Term monomial, size_t index);

Term term_constant(Sort sort, Number value);
Term term_number(Sort sort, long value);
Term term_zero(Sort sort); // for a sort that is no ring, some fixed value
Term term_one(Sort sort);
Term term_add(Term a, Term b);
Term term_subtract(Term a, Term b);
Term term_negate(Term a);
Term term_scale(Number weight, Term a);
Term term_multiply(Term a, Term b);

// power.c

Term term_raise(Term base, Number exponent); // the exponent is whole and not negative
Term term_power(Term base, Term exponent);
Term term_inverse(Term a);
Term term_is_unit(Term a);
Term term_quotient(Term a, Term b);
Term term_remainder(Term a, Term b);

// logic.c

Term term_not(Term a);
Term term_and(Term a, Term b);
Term term_all(Store *store, size_t count, const Term *parts);
Term term_or(Term a, Term b);
Term term_implies(Term a, Term b);
Term term_if(Term condition, Term then, Term otherwise);
Term term_indicator(Sort sort, Term condition); // 1 or 0
Term term_negated(Term a);                      // b if a is `not b` for an atom b, else NULL
// The conjuncts of any formula.
static inline size_t conjunct_count(Term t) { return t->op == OP_AND ? t->count : 1; }
static inline Term conjunct_at(Term t, size_t i) { return t->op == OP_AND ? t->args[i] : t; }

// binder.c

// In the place of the variables, each binds ones of its own.
Term term_forall(Term variables, Term body);
Term term_exists(Term variables, Term body);
Term term_for_those(Term variables, Term condition, Term body); // for all that meet the condition
Term term_lambda(Term key, Term value); // a tuple of tables, if the value is a tuple
static inline bool term_is_binder(Term t) { return t->op == OP_FORALL || t->op == OP_LAMBDA; }
// A term that is equal to this one wherever the condition holds.
Term term_assuming(Term term, Term condition);

// A binder's body, over plain variables.
typedef struct {
  Term variables, body;
} Opened;

// The variables occur neither in the binder nor in `avoid`, which may be NULL.
Opened term_open(Term binder, Term avoid);
Term term_close(Term binder, Opened opened); // a binder of the same kind

// sequence.c

Term term_natural(Term a);
// A domain is a set, or an int n for the positions from 0 to n - 1.
Term term_in_domain(Term key, Term domain);
Term term_clip(Term table, Term domain);
// The states s(0) = start and s(j + 1) = step[j, s(j)], as a tuple of tables; below 0, the start.
// The start is a tuple with no tuple in it.
Term term_iterate(Term step, Term start);
Term term_state_at(Term states, Term rounds); // the lookup in one of those tables
// The least int from 0 up at which the test holds or that is the limit; the limit if there is none.
Term term_first(Term test, Term limit);
// A table that has each member of the set once, at the positions below its size. Which table is an
// unknown function of the set and of `order`.
Term term_members(Term set, Term order);
// A formula that always holds and says what a FIRST, a MEMBERS or a lookup in an ITERATE is.
Term term_meaning(Term term);

// compare.c

Term term_equal(Term a, Term b);
Term term_vanishes(Term a);
Term term_nonnegative(Term a);
Term term_at_most(Term a, Term b);
Term term_below(Term a, Term b);
bool surely_nonnegative(Term a);
bool surely_positive(Term a);

// bits.c

Term term_concat(Store *store, size_t count, const Term *segments);
Term term_bit(Term bits, Term position); // as a string, which is 0 if that is out of range
// The string before and after this position. False unless that surely lies within it.
bool term_halves(Term bits, Term cut, Term halves[2]);

// cast.c

Sort sort_numbers(Sort bits); // Z[2^width]
Term term_cast(Sort sort, Term a);
bool cast_is_bijective(Term cast);

// residue.c

Sort sort_residues(Term modulus); // NULL unless it is over the parameters and surely positive
bool surely_divides(Term divisor, Term multiple); // of ints

// poly.c

// The sum of table[i] * point^i, for i from 0 to length - 1, in Z[m] or GF[2^n].
Term term_poly(Term table, Term length, Term point);
// Whether the term is a polynomial in the variable x. Unless `*trivial` holds, it then has a
// coefficient that is not 0, and none above `*degree`. Neither of these reads x.
bool term_degree(Term polynomial, Term x, Term *degree, Term *trivial);

// table.c

Term term_select(Term table, Term key);
Term term_update(Term table, Term key, Term value);
Term term_fill(Sort key, Term value);
Term term_union(Term a, Term b);
Term term_minus(Term a, Term b);
Term term_card(Term set);
// Whether it applies an unknown function to two values of the abstract sort of its result.
bool is_abstract_operation(Term term);

// rewrite.c

// The same operator on other operands.
Term term_rebuild(Term term, const Term *args);
// Replaces each leaf of `from` by that of `to`, all at once. Leaves are variables or other atoms.
Term term_substitute(Term term, Term from, Term to);
// Whether any leaf of `leaves` occurs in the term.
bool term_mentions(Term term, Term leaves);
// Whether each variable of the term, parameters aside, occurs in the scope.
bool term_reads_only(Term term, Term scope);
void term_leaves(Arena *arena, Term term, Terms *leaves);
Terms leaves_in(Term term);   // the same, in the store's arena
Term term_flatten(Term term); // the tuple of its leaves
Term term_with_part(Term tuple, size_t index, Term part);
// The same nest of tuples, with the next of `*leaves` in the place of each leaf.
Term term_with_leaves(Term shape, const Term **leaves);
// Appends each subterm with this operator once, innermost first, but none under a binder unless
// it is a variable.
void term_collect(Arena *arena, Term term, Op op, Terms *found);
// Appends each subterm that has a `term_meaning` once, also under binders if it reads none of their
// variables.
void term_collect_loops(Arena *arena, Term term, Terms *found);
// The number of distinct subterms, each with its operands.
size_t term_size(Term term);

// The tuple of the arguments.
#define TUPLE(store, ...)                                                                          \
  term_tuple((store), sizeof((Term[]){__VA_ARGS__}) / sizeof(Term), (Term[]){__VA_ARGS__})
// The tuple of the terms in a vector.
#define TUPLE_OF(store, vector) term_tuple((store), (vector).count, (vector).items)

// algebra.c

// Writes `term` as `*coefficient * atom + *rest`, where rest has no factor `atom`.
void term_split(Term term, Term atom, Term *coefficient, Term *rest);
// Whether `term` is `*coefficient * atom + *rest` with the atom occurring in neither.
bool term_linear(Term term, Term atom, Term *coefficient, Term *rest);
// Returns q such that `term = q * divisor + *remainder`, with as small a remainder as it finds.
Term term_divide(Term term, Term divisor, Term *remainder);
// For the atom 1/b, where b is a unit: the term times a power of b, so that the atom is no factor.
Term term_clear_inverse(Term term, Term inverse);
// Appends each factor of each monomial once, newest first.
void term_atoms(Arena *arena, Term term, Terms *atoms);

#ifdef INSIDE_KERNEL

// Memo slots, each valid while its stamp is the current one of its kind of walk.
struct Notes {
  uint64_t visited, substituted, simplified;
  Term substitute, simple;
  Term opposite; // of a NONNEGATIVE: the int that is at least 0 where it fails
  Term denial;   // of a formula, once it is known
};

// The memo slot of `op` on these operands, until the next term is made.
Term *store_result(Op op, Term first, Term second, Sort sort);

// The caller knows that a width is at least 0, and a modulus at least 1.
Sort sort_bits(Term width);
Sort sort_modular(Term modulus, bool prime); // a modulus that was once called prime stays so
Sort sort_galois(Term degree);
Sort sort_abstract(Store *store, const char *name, const void *origin);
Term term_slice(Term bits, Term first, Term width);
// Applies a bitwise operation segment by segment; `segmented` is a CONCAT.
Term term_by_segments(Term (*operation)(Term, Term), Term segmented, Term other);

// A new variable, or a tuple of them, that stands for a declaration.
Term term_symbol(Sort sort, const char *name, const void *origin);
// A new int or real that is at least `floor`. A parameter may be part of a sort.
Term term_bounded(Sort sort, const char *name, const void *origin, Number floor, bool parameter);
// What quantifiers bind: one variable for each sort, place and level, so that a formula is one term
// however its variables were named.
Term term_bound_variable(Sort sort, size_t place, uint32_t level);
// The node as it is given, which must be in normal form.
Term term_intern(Op op, Sort sort, size_t count, const Term *args, const Number *weights,
                 Number constant);
#define TERM_NODE(op, sort, ...)                                                                   \
  term_intern((op), (sort), sizeof((Term[]){__VA_ARGS__}) / sizeof(Term), (Term[]){__VA_ARGS__},   \
              NULL, NULL)

// binder.c: as `term_open`, with variables that no hypothesis mentions. They must be bound again.
Opened term_open_unseen(Term binder, Term avoid);

// power.c: the power taken apart by its laws. They apply where what is added to `*given` holds.
Term power_expanded(Term base, Term exponent, Term *given);

// window.c

Term term_window(Term bits, Term first, Sort sort);
Term window_is_within(Term bits, Term first, Term width);
bool is_single_bit(Term bits); // it spells 2^e
// For a monomial with such a factor: its only bit that may be set. Else NULL.
Term masked_bit(Term bits);

// residue.c

// An atom modulo a divisor of its modulus, or NULL if that has no simpler form.
Term residue_reduce(Sort sort, Term a);
// A residue with a smaller modulus that is 0 when this one is, or NULL.
Term residue_without_factor(Term a);

// galois.c

Number galois_reduce(Sort field, Number a);
Number galois_product(Sort field, Number a, Number b);
Number galois_invert(Sort field, Number a);
Term galois_constant(Sort field, Number value);
Term galois_reinterpret(Sort sort, Term a); // between bits[n] and GF[2^n]
// For a term of either sort, one that is 0 when it is: of bits if it only adds strings.
Term galois_equation(Term a);

// sorting.c: whether the node's operands and weights are of the kinds that its operator takes.
bool term_is_well_sorted(Term node);

#else
#pragma GCC poison NumberNode SortNode TermNode
#endif

#endif
