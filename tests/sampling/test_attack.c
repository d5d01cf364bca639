#include "tests/sampling/harness.h"
#include "tests/sampling/programs.h"

static const AttackResult *attack_on(Module *module, Settings settings, const char *left,
                                     const char *right, unsigned calls, const unsigned *limits) {
  const Query *games[] = {query_of(module, left), query_of(module, right)};
  AttackQuery query = {
      {games[0]->expr, games[1]->expr}, {&games[0]->frame, &games[1]->frame}, calls, limits, NULL};
  const AttackResult *result =
      attack_best(&scratch, module_program(module), settings, &query, AMPLE);
  assert_false(result->defect);
  return result;
}

// The attack on `Left` and `Right`, whose source must load and have the same advantage.
static const Attack *attack_of(Module *module, unsigned size, unsigned calls) {
  Settings settings = all_params(module, size);
  const AttackResult *result = attack_on(module, settings, "Left", "Right", calls, NULL);
  if (result->halt) fail_msg("%s", result->reason);
  const Attack *attack = result->attack;
  Diagnostics diagnostics = {.arena = &scratch};
  if (!load_more(module, "<attack>", attack->source, &diagnostics) || diagnostics.warning_count)
    fail_msg("%s\n%s", attack->source, diagnostics.items[0].message);
  if (attack->advice.count) return attack;
  assert_string_equal(fraction(exact_of(module, settings, "Pr[Attack(Left)]", AMPLE)->value),
                      fraction(attack->accepts[0]));
  assert_string_equal(fraction(exact_of(module, settings, "Pr[Attack(Right)]", AMPLE)->value),
                      fraction(attack->accepts[1]));
  return attack;
}

// The bits of `plan` are the first question, the second after each answer, and the four verdicts.
// An adversary may also stop early, which matters where calls fail.
static const char *const every_adversary =
    "proc tree(O: Left, plan: bits[9]) -> bool {\n"
    "  first = O.ask(plan[0]) as int;\n"
    "  if plan[7 + first] { return plan[3 + 2 * first]; }\n"
    "  return plan[3 + 2 * first + (O.ask(plan[1 + first]) as int)];\n"
    "}\n";

static void no_adversary_does_better_on_random_games(void **state) {
  (void)state;
  size_t winning = 0;
  for (uint64_t seed = 0; seed < 16; seed++) {
    const char *games = random_games(&scratch, seed);
    const Attack *attack = attack_of(loaded(games), 1, 2);
    const char *claim =
        "lemma it(plan: bits[9]): abs(Pr[tree(Left, plan)] - Pr[tree(Right, plan)]) <= ";
    Module *module = loaded(arena_format(&scratch, "%s%s%s%s;", games, every_adversary, claim,
                                         fraction(attack->advantage)));
    assert_int_equal(check_claim(&scratch, module_program(module), (Settings){0},
                                 module_claim(module, "it"), AMPLE)
                         ->kind,
                     FINDING_COMPLETE);
    winning += mpq_sgn(attack->advantage) > 0;
    arena_free(&scratch);
  }
  assert_true(winning > 8);
}

static const char *const lazy =
    "param n: size;\n"
    "game Left {\n"
    "  var T: map[bits[n], bits[n]]; var used: set[bits[n]];\n"
    "  oracle eval(x: bits[n]) -> bits[n] {\n"
    "    if x not in T { y <$ bits[n] \\ used; used = used + {y}; T[x] = y; }\n"
    "    return T[x];\n"
    "  }\n"
    "}\n"
    "game Right { var H <$ bits[n] -> bits[n]; oracle eval(x: bits[n]) -> bits[n] { return H(x); } "
    "}\n";

static void a_collision_is_written_as_one(void **state) {
  (void)state;
  const Attack *attack = attack_of(loaded(lazy), 3, 3);
  assert_string_equal(fraction(attack->advantage), "11/32");
  assert_contains(attack->source, "  return a1 != a2 and a1 != a3 and a2 != a3;\n");
  assert_true(attack->optimal);
}

static void short_lists_are_tried_and_written(void **state) {
  (void)state;
  Module *module = loaded(
      "param n: size; type F = GF[2^n];\n"
      "game Left { oracle mask(m: list[F]) -> list[F] { k <$ F; return [x + k for x in m]; } }\n"
      "game Right { oracle mask(m: list[F]) -> list[F] { c <$ list[F, len(m)]; return c; } }\n");
  const Attack *attack = attack_of(module, 2, 1);
  assert_string_equal(fraction(attack->advantage), "15/16");
  assert_int_equal(attack->list_lengths, 4);
  assert_false(attack->optimal);
}

static void calls_that_do_not_help_are_dropped(void **state) {
  (void)state;
  const Attack *attack = attack_of(loaded(lazy), 1, 7);
  assert_string_equal(fraction(attack->advantage), "1/2");
  assert_string_equal(bindings_string(attack->calls), "eval = 2");
}

static const char *const leaky = "param n: size;\n"
                                 "game Left { var s <$ bits[n];\n"
                                 "  oracle hint() -> bits[n] { return s; }\n"
                                 "  oracle guess(x: bits[n]) -> bool { return x == s; } }\n"
                                 "game Right { var s <$ bits[n];\n"
                                 "  oracle hint() -> bits[n] { return s; }\n"
                                 "  oracle guess(_x: bits[n]) -> bool { return false; } }\n";

static void answers_become_arguments(void **state) {
  (void)state;
  const Attack *attack = attack_of(loaded(leaky), 3, 2);
  assert_string_equal(fraction(attack->advantage), "1");
  assert_contains(attack->source, "O.guess(a1)");
}

static void each_oracle_has_its_limit(void **state) {
  (void)state;
  Module *module = loaded(leaky);
  const Attack *attack =
      attack_on(module, all_params(module, 3), "Left", "Right", 5, (unsigned[]){0, 3})->attack;
  assert_string_equal(fraction(attack->advantage), "3/8");
  assert_string_equal(bindings_string(attack->calls), "hint = 0, guess = 3");
}

static void failure_tells_games_apart_in_either_order(void **state) {
  (void)state;
  Module *module = loaded(
      "game Left { oracle ask() { x <$ Z[3]; assert x != 0; } } game Right { oracle ask() {} }");
  assert_string_equal(fraction(attack_of(module, 1, 2)->advantage), "5/9");
  assert_string_equal(
      fraction(attack_on(module, (Settings){0}, "Right", "Left", 2, NULL)->attack->advantage),
      "5/9");
  module = loaded(
      "game Left { var x <$ Z[4]; var y = 1 / x; oracle ask() {} } game Right { oracle ask() {} }");
  assert_string_equal(fraction(attack_of(module, 1, 0)->advantage), "1/2");
}

static void it_branches_where_it_must(void **state) {
  (void)state;
  const char *game = "game %s { var side <$ bool;\n"
                     "  var told = false; oracle which() -> bool { told = true; return side; }\n"
                     "  oracle up() -> bool { return told and side and %s; }\n"
                     "  oracle down() -> bool { return told and not side and %s; } }\n";
  Text text = {.arena = &scratch};
  text_format(&text, game, "Left", "true", "true");
  text_format(&text, game, "Right", "false", "false");
  const Attack *attack = attack_of(loaded(text_string(&text)), 1, 2);
  assert_string_equal(fraction(attack->advantage), "1");
  assert_contains(attack->source, "  if ");
}

// There are 2^21 transcripts, but only a few beliefs after each call.
static void many_transcripts_are_summarised(void **state) {
  (void)state;
  Module *module = loaded("game Left { oracle flip() -> bool { x <$ Z[3]; return x == 0; } }\n"
                          "game Right { oracle flip() -> bool { x <$ Z[3]; return x != 0; } }");
  const char *advantage = fraction(attack_of(module, 1, 21)->advantage);
  Module *majority =
      loaded("proc heads() -> int { count = 0;\n"
             "  for i in 0..21 { x <$ Z[3]; count = count + ((x == 0) as int); } return count; }");
  assert_string_equal(advantage, value_of(majority, "Pr[heads() <= 10] - Pr[heads() > 10]"));
}

static void every_kind_of_value_can_be_written(void **state) {
  (void)state;
  const char *game = "game %s { oracle ask(h: G, t: (Z[q], option[bool]), s: set[bool], a: "
                     "array[bool, 2]) -> (int, option[G]) {\n"
                     "  x <$ -1..2; return (x, if h == g^2 and t == (1, some(true)) and s == "
                     "{true} and a[0] and x < %d then some(g^x) else none); } }\n";
  Text text = {.arena = &scratch};
  text_add(&text, "param q: size; group G of order q generator g; fun a1() -> bool = true;\n");
  text_format(&text, game, "Left", 0);
  text_format(&text, game, "Right", 2);
  const Attack *attack = attack_of(loaded(text_string(&text)), 3, 1);
  assert_string_equal(fraction(attack->advantage), "2/3");
  assert_contains(attack->source, "a1' = O.ask(g^2, (1, some(true)), {true}, [true, false]);");
}

static void ints_are_only_sampled(void **state) {
  (void)state;
  const Attack *attack =
      attack_of(loaded("game Left { oracle ask(x: int) -> bool { return x == 4711; } }\n"
                       "game Right { oracle ask(_x: int) -> bool { return false; } }"),
                1, 1);
  assert_string_equal(fraction(attack->advantage), "1");
  assert_false(attack->optimal);
}

static void what_is_out_of_reach_is_refused_at_once(void **state) {
  (void)state;
  Module *module = loaded(lazy);
  for (unsigned width = 8; width <= 256; width *= 2) {
    const AttackResult *result =
        attack_on(module, all_params(module, width), "Left", "Right", 2, NULL);
    assert_true(result->halt == HALT_OUT_OF_WORK || result->halt == HALT_TOO_LARGE);
    assert_true(result->work < AMPLE.work / 100);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(no_adversary_does_better_on_random_games),
                                     TEST(a_collision_is_written_as_one),
                                     TEST(short_lists_are_tried_and_written),
                                     TEST(calls_that_do_not_help_are_dropped),
                                     TEST(answers_become_arguments),
                                     TEST(each_oracle_has_its_limit),
                                     TEST(failure_tells_games_apart_in_either_order),
                                     TEST(it_branches_where_it_must),
                                     TEST(many_transcripts_are_summarised),
                                     TEST(every_kind_of_value_can_be_written),
                                     TEST(ints_are_only_sampled),
                                     TEST(what_is_out_of_reach_is_refused_at_once)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
