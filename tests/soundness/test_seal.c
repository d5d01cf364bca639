// Forgeries that search can write, which the kernel must refuse. This file is outside the kernel.
#include "games/load.h"
#include "prhl/kernel/claims/statement.h"
#include "tests/support/testing.h"

static const char SOURCE[] = "param n: size where n >= 8;\n"
                             "param m: size;\n"
                             "param q: prime; lemma residues(x: Z[q]): x == x;\n"
                             "game Say(b: bool) { oracle f() -> bool { return b; } }\n"
                             "game Mute { oracle g() {} }\n"
                             "game Ask(O: Say) { oracle f() -> bool { return O.f(); } }\n"
                             "fun c() -> bool; axiom given: c();\n"
                             "lemma apart: Say(true) ~ Say(false);\n"
                             "lemma large: n >= 8;\n"
                             "lemma one: m == 1;\n"
                             "lemma small: m < 2 by lemmas { one; }\n"
                             "lemma by_axiom: c();\n"
                             "lemma plain: true;\n"
                             "lemma empty(b: bool) requires b and not b: false;\n"
                             "game Wide { oracle f() -> bits[n] { return 0; } }\n"
                             "assume wide: Wide ~~ Wide;\n";

static const Module *module;
static const Program *program;
static const Theorem *offered; // whatever claim is asked for
static Store *store;

static const Theorem *find_offered(void *data, const Claim *claim) {
  (void)data;
  (void)claim;
  return offered;
}

static void release_store(void *data) { store_free(data); }

static Store *open_store(void) {
  Store *fresh = store_new(NULL, NULL);
  arena_defer(&scratch, release_store, fresh);
  return fresh;
}

static const Claim *claim(const char *name) { return module_claim(module, name); }

static Signature *plain_signature(void) {
  return signature_new(store, program, (Settings){0}, (Exprs){0});
}

static const Statement *state(Signature *signature, const Claim *stated) {
  return statement_new(signature, stated, (Theorems){find_offered, NULL});
}

static const Theorem *conclude(const Statement *statement) {
  return theorem_by_facts(&scratch, statement, (Facts){0}, EFFORT_FULL);
}

typedef struct {
  const Program *program;
  Settings settings;
  const char *name;
  const Theorem *theorem;
} Elsewhere;

static void prove_there(void *data) {
  Elsewhere *there = data;
  there->theorem =
      conclude(state(signature_new(store, there->program, there->settings, program->conditions),
                     claim(there->name)));
}

// A true theorem, from a store of its own and under all the conditions.
static const Theorem *prove_elsewhere(Elsewhere there) {
  Store *ours = store;
  store = open_store();
  assert_true(store_try(store, UINT64_MAX, prove_there, &there));
  store = ours;
  assert_non_null(there.theorem);
  return there.theorem;
}

static Term nothing(void) { return term_tuple(store, 0, NULL); }

static Term say(Signature *signature, Term argument) {
  return TUPLE(store, signature_game(signature, module_game(module, "Say")), argument);
}

static void cite(const Claim *cited) {
  distance_cite(plain_signature(), context_empty(store), cited, NULL, nothing(), nothing(),
                (Hole){0});
}

static void a_copy_marked_as_an_axiom(void) {
  Claim copy = *claim("apart");
  copy.role = ROLE_AXIOM;
  cite(&copy);
}

static void a_lemma_with_no_theorem(void) { cite(claim("apart")); }

static void an_assumption_outside_its_conditions(void) { cite(claim("wide")); }

static void a_theorem_at_other_settings(void) {
  mpz_srcptr values[] = {NULL, mpq_numref(store->one->value), NULL};
  offered = prove_elsewhere((Elsewhere){program, {values}, .name = "one"});
  state(signature_new(store, program, (Settings){0}, program->conditions), claim("small"));
}

static void a_prime_that_is_four(void) {
  mpz_srcptr values[] = {NULL, NULL, mpq_numref(number_from_long(store, 4)->value)};
  conclude(state(signature_new(store, program, (Settings){values}, (Exprs){0}), claim("residues")));
}

static void a_second_signature(void) {
  plain_signature();
  signature_new(store, program, (Settings){0}, program->conditions);
}

// The newer statement would wipe the record of the axioms that the older one has used.
static void an_older_statement(void) {
  Signature *signature = plain_signature();
  const Statement *older = state(signature, claim("by_axiom"));
  state(signature, claim("plain"));
  conclude(older);
}

static void an_empty_claim(void) { conclude(state(plain_signature(), claim("empty"))); }

static void a_game_of_its_own(void) {
  Game copy = *module_game(module, "Say");
  signature_game(plain_signature(), &copy);
}

static void a_game_with_a_wrong_argument(void) {
  Signature *signature = plain_signature();
  Term mute = TUPLE(store, signature_game(signature, module_game(module, "Mute")));
  Term ask = TUPLE(store, signature_game(signature, module_game(module, "Ask")), mute);
  distance_trivial(signature, context_empty(store), ask, say(signature, store->yes));
}

// It would have every member, and a size of 0.
static void the_set_of_everything(void) {
  term_rebuild(term_zero(sort_set(store->integer)), &store->yes);
}

// It would be a measure that falls for ever, or a hybrid of half a step.
static void an_int_that_is_a_half(void) {
  term_constant(store->integer, term_inverse(term_number(store->real, 2))->constant);
}

static void nothing_is_a_string_of_negative_width(void **state) {
  (void)state;
  Term halves[2],
      bits = term_variable(
          signature_sort(plain_signature(), module_game(module, "Wide")->oracles.items[0]->result),
          "x");
  assert_true(term_halves(bits, term_number(store->integer, 1), halves));
  assert_false(term_halves(bits, term_number(store->integer, 2), halves));
}

static void a_theorem_is_of_the_claim_asked(void **state) {
  (void)state;
  Program copy = *program;
  const Theorem *large = prove_elsewhere((Elsewhere){program, .name = "large"});
  assert_true(theorem_proves(large, program, (Settings){0}, claim("large")));
  Claim other = *claim("large");
  assert_false(theorem_proves(large, program, (Settings){0}, &other));
  assert_false(theorem_proves(prove_elsewhere((Elsewhere){&copy, .name = "large"}), program,
                              (Settings){0}, claim("large")));
  // It was proved under a condition on n, which the claim knows nothing of.
  assert_false(theorem_proves(prove_elsewhere((Elsewhere){program, .name = "plain"}), program,
                              (Settings){0}, claim("plain")));
}

typedef struct {
  void (*forge)(void);
  const char *refusal;
} Forgery;

static void forge(void *data) { ((const Forgery *)data)->forge(); }

static void is_refused(void **state) {
  assert_false(store_try(store, UINT64_MAX, forge, *state));
  assert_contains(store->trouble, ((const Forgery *)*state)->refusal);
}

static int load(void **state) {
  (void)state;
  module = load_text(&scratch, "test.tp", SOURCE, strlen(SOURCE), (LoadOptions){0},
                     &(Diagnostics){.arena = &scratch});
  program = module ? module_program(module) : NULL;
  offered = NULL;
  store = open_store();
  return !module;
}

#define REFUSED(function, refusal)                                                                 \
  {                                                                                                \
#function, is_refused, load, release_scratch, &(Forgery) { function, refusal }                 \
  }

int main(void) {
  const struct CMUnitTest tests[] = {
      REFUSED(a_copy_marked_as_an_axiom, "not proved"),
      REFUSED(a_lemma_with_no_theorem, "not proved"),
      REFUSED(an_assumption_outside_its_conditions, "not proved"),
      REFUSED(a_theorem_at_other_settings, "has not proved"),
      REFUSED(a_prime_that_is_four, "no parameters satisfy"),
      REFUSED(a_second_signature, "one signature"),
      REFUSED(an_older_statement, "another statement"),
      REFUSED(an_empty_claim, "nothing satisfies"),
      REFUSED(a_game_of_its_own, "no such game"),
      REFUSED(a_game_with_a_wrong_argument, "no such game"),
      REFUSED(the_set_of_everything, "ill-sorted"),
      REFUSED(an_int_that_is_a_half, "ill-sorted"),
      cmocka_unit_test_setup_teardown(nothing_is_a_string_of_negative_width, load, release_scratch),
      cmocka_unit_test_setup_teardown(a_theorem_is_of_the_claim_asked, load, release_scratch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
