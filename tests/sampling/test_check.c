#include "sampling/run/tape.h"
#include "tests/sampling/harness.h"

static const char *params_refuting(const char *text) {
  return bindings_string(witness_of(text)->situation.params);
}

static void enumeration_proves_only_what_it_covers(void **state) {
  (void)state;
  static const struct {
    const char *text;
    FindingKind kind;
  } cases[] = {
      {"lemma it(x: Z[5]): x^5 == x;", FINDING_COMPLETE},
      {"lemma it(i: int) requires 0 <= i and i < 40: i * i < 1600;", FINDING_COMPLETE},
      {"lemma it(i: int) requires 0 <= i and i <= 40: i * i < 1600;", FINDING_REFUTED},
      {"lemma it(i: int) requires 40 >= i and i > -41: i > -40;", FINDING_REFUTED},
      {"lemma it(i: int) requires 0 <= i or i < 4: i * i != 9409;", FINDING_HELD},
      {"fun within(low: int, x: int, high: int) -> bool = low <= x and x < high;\n"
       "lemma it(j: int, i: int) requires within(0, i, 9) and within(2, j, 4): i * j <= 24;",
       FINDING_COMPLETE},
      {"fun within(low: int, x: int, high: int) -> bool = low <= x and x < high;\n"
       "lemma it(j: int, i: int) requires within(0, i, 9) and within(2, j, 4): i * j < 24;",
       FINDING_REFUTED},
      {"lemma it(s: set[int]) requires forall(x: int): x in s and x != 1 ==> x > 2: card(s) < 2;",
       FINDING_REFUTED},
      {"lemma it(s: set[int]) requires forall(x: int): x in s or x > 900 ==> x < 900: card(s) < 2;",
       FINDING_HELD},
      {"lemma it(i: int): i * i != 9409;", FINDING_HELD},
      {"lemma it: forall(i: int): i * i != 9409;", FINDING_HELD},
      {"lemma it(s: set[int]): card(s) < 30;", FINDING_HELD},
      {"lemma it(x: bits[40]): x * x * x != 0x1234567891;", FINDING_HELD},
      {"lemma it: Pr[x <$ bits[40]: x * x * x == 0x1234567891] == 0;", FINDING_HELD},
      {"param n: size; lemma it: n * n + n + 1 != 9507;", FINDING_HELD},
      {"param n: size; lemma it: Pr[x <$ bool: x] == 1/2;", FINDING_COMPLETE},
      {"type T; lemma it: card(T) * card(T) != 9409;", FINDING_HELD},
      {"fun F(x: bool) -> bool; lemma it: F(true) == F(true);", FINDING_HELD},
      {"game A { oracle f() -> bool { x <$ bool; return x; } }\n"
       "game B { var t = false; oracle f() -> bool { x <$ bool; t = t xor x; return t; } } lemma "
       "it: A ~ B;",
       FINDING_COMPLETE},
      {"game A(b: bool) { var c = 0; oracle f() -> bool { c = c + 1; return b and c > 2000; } }\n"
       "lemma it: A(true) ~ A(false);",
       FINDING_HELD},
      {"game A(b: bool) { oracle f(x: int) -> bool { return b and x * x == 9409; } } lemma it: "
       "A(true) ~ A(false);",
       FINDING_HELD},
      {"game A(b: bool) { oracle f() -> bool { x <$ bits[12]; return b and x == 0; } }\n"
       "lemma it: Adv(A(true), A(false)) <= 1/2;",
       FINDING_HELD},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const Finding *finding = finding_of(cases[i].text);
    if (finding->kind != cases[i].kind) fail_msg("finding %d:\n%s", finding->kind, cases[i].text);
    assert_true(finding->kind != FINDING_HELD || finding->note);
  }
}

static void lanes_go_through_many_inputs(void **state) {
  (void)state;
  const Finding *finding = finding_of(
      "lemma it(x: bits[11], y: bits[11], i: int) requires x != y and 1 <= i and i < 4:\n"
      "  (x xor y) + (x & y) * 2 == x + y and 6 % i == 0;");
  assert_int_equal(finding->kind, FINDING_COMPLETE);
  assert_int_equal(finding->coverage.items[0].inputs, 3 * 2048 * 2047);
  const Witness *witness = witness_of("lemma it(x: Z[3001], y: (bool, Z[1009])) requires x != 0: x "
                                      "* x != 1 or x == 1 or y != (true, 777);");
  assert_string_equal(bindings_string(witness->situation.inputs), "x = 3000, y = (true, 777)");
  assert_non_null(
      witness_of(
          "lemma it(x: Z[3001], y: Z[3001]): (x * x + 1) / (x * 17 + y * y + 5) != 0 or true;")
          ->failure);
  assert_int_equal(finding_of("lemma it(x: bits[20]) requires x * x == 2: false;")->kind,
                   FINDING_VACUOUS);
}

static void parameters_start_small_and_follow_constants(void **state) {
  (void)state;
  assert_string_equal(params_refuting("param q: size; lemma it(x: Z[q]): x + 1 != x;"), "q = 1");
  assert_string_equal(params_refuting("param q: size; lemma it(x: Z[q]): x * x == 0 ==> x == 0;"),
                      "q = 4");
  assert_string_equal(
      params_refuting("param q: prime; lemma it(x: Z[q]): 2773 * x == 0 ==> x == 0;"), "q = 47");
  assert_string_equal(
      params_refuting("param n: size where n >= 128; lemma it(x: bits[n]): x + x != 0;"),
      "n = 128");
  assert_string_equal(
      params_refuting("param q: prime where q > 2^64; lemma it(x: Z[q]): x * x != 1;"),
      "q = 18446744073709551629");
  assert_string_equal(params_refuting("param n, m: size where m > 2 * n; lemma it: n < 3;"),
                      "n = 3, m = 7");
}

static void vacuous_claims_are_not_proofs(void **state) {
  (void)state;
  const Finding *finding = finding_of("lemma it(x: bool) requires x != x: false;");
  assert_int_equal(finding->kind, FINDING_VACUOUS);
  assert_true(finding->certain);
  finding = finding_of("param n: size; lemma it(x: bits[n]) requires x != x: false;");
  assert_int_equal(finding->kind, FINDING_VACUOUS);
  assert_false(finding->certain);
  assert_contains(finding->note, "`requires`");
  assert_int_equal(
      finding_of("param n: size where n % 2^40 == 0; lemma it(x: bits[n]): x == x;")->kind,
      FINDING_HELD);
  finding = finding_of(
      "type T; fun F(x: T) -> bool; axiom absurd(x: T): F(x) != F(x); lemma it(x: T): F(x);");
  assert_int_equal(finding->kind, FINDING_VACUOUS);
  assert_contains(finding->note, "axioms");
}

static void witnesses_give_both_values(void **state) {
  (void)state;
  const Witness *witness =
      witness_of("lemma it: 1 < 2 and Pr[x <$ bits[4]: x as Z[3] == 0] == 1/3;");
  assert_int_equal(witness->kind, WITNESS_COMPARISON);
  assert_string_equal(fraction(witness->values[0]), "3/8");
  assert_string_equal(fraction(witness->values[1]), "1/3");

  const char *procs = "proc all() -> Z[4] { x <$ Z[4]; return x; } proc most() -> Z[4] { x = "
                      "all(); assert x != 3; return x; }\n"
                      "proc wide(y: bits[100]) -> bits[100] { x <$ bits[100]; return x & y; }\n";
  witness = witness_of(arena_format(&scratch, "%s lemma it: all() ~ most();", procs));
  assert_string_equal(witness->outcome, "failure");
  assert_string_equal(fraction(witness->values[1]), "1/4");
  assert_int_equal(witness->distributions.count, 5);

  witness = witness_of(arena_format(&scratch, "%s lemma it: most() != 3;", procs));
  assert_string_equal(bindings_string(witness->tape), "x = 3");
  assert_string_equal(fraction(witness->values[0]), "1/4");
  assert_contains(witness->failure, "assert");

  witness = witness_of(arena_format(&scratch, "%s lemma it: wide(6) == 0;", procs));
  assert_int_equal(witness->tape.count, 1);
  assert_null(witness->values[0]);
}

// By Hall's theorem a coupling exists unless some left results outweigh all their partners.
static void flow_agrees_with_halls_condition(void **state) {
  (void)state;
  uint64_t seed = 1;
  size_t coupled = 0;
  for (size_t round = 0; round < 150; round++) {
    uint64_t bits = random_next(&seed);
    unsigned relation = (bits | bits >> 16) & 0xffff, weights[2][4] = {{0}};
    Text text = {.arena = &scratch};
    for (size_t side = 0; side < 2; side++) {
      text_format(&text, "proc side%zu() -> int { x <$ 0..6; return [", side);
      for (size_t i = 0; i < 6; i++) {
        size_t result = random_next(&seed) % 4;
        weights[side][result]++;
        text_format(&text, "%zu%s", result, i < 5 ? ", " : "][x]; }\n");
      }
    }
    text_format(
        &text,
        "lemma it: side0() ~ side1() ensures %u / 2^(4 * left.result + right.result) %% 2 == 1;",
        relation);
    bool exists = true;
    for (unsigned subset = 0; subset < 16; subset++) {
      unsigned partners = 0, masses[2] = {0};
      for (size_t i = 0; i < 4; i++) partners |= subset >> i & 1 ? relation >> 4 * i : 0;
      for (size_t i = 0; i < 4; i++) {
        masses[0] += (subset >> i & 1) * weights[0][i];
        masses[1] += (partners >> i & 1) * weights[1][i];
      }
      exists = exists && masses[0] <= masses[1];
    }
    const Finding *finding = finding_of(text_string(&text));
    assert_int_equal(finding->kind, exists ? FINDING_COMPLETE : FINDING_REFUTED);
    assert_true(exists || mpq_cmp(finding->witness->values[0], finding->witness->values[1]) > 0);
    coupled += exists;
    arena_free(&scratch);
  }
  assert_in_range(coupled, 30, 120);
}

static const char *const scheme = "type Key; type Text; type Cipher;\n"
                                  "proc keygen() -> Key; proc enc(k: Key, m: Text) -> Cipher;\n"
                                  "fun dec(k: Key, c: Cipher) -> option[Text];\n"
                                  "axiom correct(k: Key, m: Text): dec(k, enc(k, m)) == some(m);\n";

static void instances_satisfy_the_axioms(void **state) {
  (void)state;
  static const char *const consequences[] = {
      "lemma it(k: Key, a: Text, b: Text) requires a != b: enc(k, a) != enc(k, b);",
      "lemma it: card(Cipher) >= card(Text);",
      ("axiom fair(k: Key): Pr[keygen() == k] == 1 / card(Key);"
       " lemma it: Pr[keygen() == keygen()] == 1 / card(Key);"),
  };
  for (size_t i = 0; i < sizeof consequences / sizeof *consequences; i++) {
    const Finding *finding = finding_of(arena_format(&scratch, "%s%s", scheme, consequences[i]));
    assert_int_equal(finding->kind, FINDING_HELD);
    assert_true(finding->coverage.items[0].instances > 10);
  }
  static const char *const mistakes[] = {
      "lemma it(k: Key, m: Text) requires card(Text) > 1: enc(k, m) == enc(k, m);",
      "lemma it(k: Key, c: Cipher): dec(k, c) != none;",
      "lemma it(k: Key, j: Key, m: Text): dec(j, enc(k, m)) == some(m);",
      "lemma it(a: Text, b: Text): enc(keygen(), a) ~ enc(keygen(), b);",
  };
  for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
    const Witness *witness = witness_of(arena_format(&scratch, "%s%s", scheme, mistakes[i]));
    assert_int_equal(witness->situation.type_sizes.count, 3);
    assert_true(witness->situation.tables.items[0].whole);
  }
}

static void a_monoid_that_does_not_commute_is_found(void **state) {
  (void)state;
  const Witness *witness = witness_of(
      "type T; fun op(a: T, b: T) -> T;\n"
      "axiom associates(a: T, b: T, c: T): op(op(a, b), c) == op(a, op(b, c));\n"
      "fun unit() -> T; axiom neutral(a: T): op(unit(), a) == a and op(a, unit()) == a;\n"
      "lemma it(a: T, b: T): op(a, b) == op(b, a);");
  assert_string_not_equal(bindings_string(witness->situation.type_sizes), "T = 2");
}

static void an_axiom_that_cannot_be_checked_refutes_nothing(void **state) {
  (void)state;
  static const char *const axioms[] = {
      "axiom far(x: int): F(x * x * x * x + 100) or x * x != 9409; ",
      "axiom all: forall(x: int): F(x) == F(0); ",
      "game A(x: int) { oracle f() -> bool { return F(x); } } axiom same: A(0) ~ A(5); ",
  };
  for (size_t i = 0; i < sizeof axioms / sizeof *axioms; i++) {
    const Finding *finding = finding_of(
        arena_format(&scratch, "fun F(x: int) -> bool; %s lemma it: F(0) == F(5);", axioms[i]));
    assert_int_equal(finding->kind, FINDING_HELD);
    assert_contains(finding->note, "axiom");
  }
}

static void a_large_table_lists_the_points_that_were_asked(void **state) {
  (void)state;
  const Witness *witness =
      witness_of("fun F(x: int) -> Z[2]; lemma it(x: int) requires x > 2: F(x) != F(x + 1);");
  assert_false(witness->situation.tables.items[0].whole);
  assert_int_equal(witness->situation.tables.items[0].rows.count, 2);
}

static const char *const counter =
    "game Count(limit: int) { var c = 0;\n"
    "  oracle tick() -> bool { c = c + 1; return c <= limit; } oracle idle() {} }\n";

static void bounds_are_tried_at_each_budget(void **state) {
  (void)state;
  const Witness *witness = witness_of(
      arena_format(&scratch, "%s lemma it: Adv(Count(2), Count(9)) <= calls(tick) / 4;", counter));
  assert_string_equal(bindings_string(witness->budgets), "tick = 3");
  assert_string_equal(fraction(witness->values[0]), "1");
  assert_string_equal(fraction(witness->values[1]), "3/4");
  const Finding *finding = finding_of(
      arena_format(&scratch, "%s lemma it: Adv(Count(2), Count(9)) <= calls(tick) / 3;", counter));
  assert_int_equal(finding->kind, FINDING_HELD);
  assert_true(finding->coverage.items[0].calls >= 3);
}

// The best adversary with four calls at n = 3 is out of reach; the one that asks four points is
// not.
static void a_bound_that_grows_too_slowly_is_refuted(void **state) {
  (void)state;
  Module *module =
      loaded("param n: size; type B = bits[n]; fun P(x: B) -> B; axiom moves(x: B): P(x) != x;\n"
             "game Lazy(permutation: bool) { var T: map[B, B]; var used: set[B];\n"
             "  oracle eval(x: B) -> B {\n"
             "    if x not in T { y <$ B \\ (if permutation then used else {}); used = used + {y}; "
             "T[x] = y; }\n"
             "    return T[x];\n"
             "} }\n"
             "lemma it: Adv(Lazy(true), Lazy(false)) <= calls(eval) / 2^n;");
  const Finding *finding =
      check_claim(&scratch, module_program(module), (Settings){0}, module_claim(module, "it"),
                  (Budget){.work = effort_work_unproved(DEPTH_NORMAL)});
  assert_int_equal(finding->kind, FINDING_REFUTED);
  assert_string_equal(bindings_string(finding->witness->budgets), "eval = 4");
  assert_string_equal(fraction(finding->witness->values[0]), "151/256");
  assert_false(finding->witness->attack->optimal);
}

static void a_false_hop_gets_its_distinguisher(void **state) {
  (void)state;
  Module *module = loaded(
      arena_format(&scratch, "%s lemma it: Count(1) ~~ Count(3) by hops { Count(2); }", counter));
  const Claim *claim = module_claim(module, "it");
  HopQuery hop = {.from = claim->proof.steps.items[0]->game, .to = claim->sides[SIDE_RIGHT]};
  const Finding *finding =
      check_hop(&scratch, module_program(module), (Settings){0}, claim, &hop, AMPLE);
  assert_int_equal(finding->kind, FINDING_REFUTED);
  assert_string_equal(bindings_string(finding->witness->attack->calls), "tick = 3, idle = 0");
}

static void more_effort_goes_further(void **state) {
  (void)state;
  Module *module =
      loaded("param n: size; lemma it(m: bits[n]): Pr[k <$ bits[n]: (k xor m) == 0] == 1 / 2^n;");
  size_t reached = 0;
  for (Depth effort = DEPTH_QUICK; effort <= DEPTH_NORMAL; effort++) {
    const Finding *finding =
        check_claim(&scratch, module_program(module), (Settings){0}, module_claim(module, "it"),
                    (Budget){.work = effort_work(effort)});
    assert_true(finding->coverage.count > reached);
    assert_true(finding->coverage.items[0].every_input);
    assert_true(finding->work < effort_work(effort) * 11 / 10);
    reached = finding->coverage.count;
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(enumeration_proves_only_what_it_covers),
                                     TEST(parameters_start_small_and_follow_constants),
                                     TEST(lanes_go_through_many_inputs),
                                     TEST(vacuous_claims_are_not_proofs),
                                     TEST(witnesses_give_both_values),
                                     TEST(flow_agrees_with_halls_condition),
                                     TEST(instances_satisfy_the_axioms),
                                     TEST(a_monoid_that_does_not_commute_is_found),
                                     TEST(an_axiom_that_cannot_be_checked_refutes_nothing),
                                     TEST(a_large_table_lists_the_points_that_were_asked),
                                     TEST(bounds_are_tried_at_each_budget),
                                     TEST(a_bound_that_grows_too_slowly_is_refuted),
                                     TEST(a_false_hop_gets_its_distinguisher),
                                     TEST(more_effort_goes_further)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
