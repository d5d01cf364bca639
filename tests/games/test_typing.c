// What the typed program holds, and that it survives printing.
#include "tests/games/loading.h"

#include "games/tree/walk.h"
#include "tests/support/process.h"

#include <glob.h>

static const char declarations[] =
    "param n, m: size where m == 2 * n; param q: prime;"
    "group G of order q generator g; fun x() -> bits[n]; fun y() -> bits[m]; fun z() -> Z[q];"
    "fun b() -> bool; fun i() -> int;";

static const Expr *typed(Module *module, const char *text) {
  Diagnostics *diagnostics = new_diagnostics();
  const Query *query = load_expression(module, "query", text, diagnostics);
  if (!query) fail_msg("%s", rendered(diagnostics));
  return query ? query->expr : NULL;
}

static void operators_group_as_documented(void **state) {
  (void)state;
  static const char *const pairs[][2] = {
      {"b() ==> b() ==> b() or b() and not b() == b()",
       "b() ==> (b() ==> (b() or (b() and (not (b() == b())))))"},
      {"y() == x() || x() | x() xor x() & x() + x() * x()",
       "y() == (x() || (x() | (x() xor (x() & (x() + (x() * x()))))))"},
      {"i() - i() - i() / i() % i()", "(i() - i()) - ((i() / i()) % i())"},
      {"z() * -i()^2^3 as Z[q]", "z() * ((-(i()^(2^3))) as Z[q])"},
      {"if b() then 1 else 2 + 3", "if b() then 1 else (2 + 3)"},
      {"x() ⊕ x() ‖ x() ≠ y() ∧ ¬b() ⟹ 1 − 2 · 3 ≤ 4",
       "x() xor x() || x() != y() and not b() ==> 1 - 2 * 3 <= 4"},
  };
  Module *module = LOADED(declarations);
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
    const Expr *expr = typed(module, pairs[i][0]);
    assert_true(expr_equal(expr, typed(module, pairs[i][1])));
    assert_true(expr_equal(expr, typed(module, expr_string(&scratch, expr))));
  }
  assert_false(expr_equal(typed(module, "1 - 2 - 3"), typed(module, "1 - (2 - 3)")));
}

static void literals_and_widths_take_the_right_types(void **state) {
  (void)state;
  static const char *const pairs[][2] = {
      {"1 + x()", "bits[n]"},
      {"x() || x() xor 0", "bits[2 * n]"},
      {"y()[n..m]", "bits[n]"},
      {"y()[i()..i() + 1]", "bits[1]"},
      {"if b() then 0 else z()", "Z[q]"},
      {"[none, some(z())]", "array[option[Z[q]], 2]"},
      {"{} + {0, x()}", "set[bits[n]]"},
      {"(1, log(g))", "(int, Z[q])"},
      {"1 / g", "G"},
      {"n / 2", "int"},
      {"n / 2 * Pr[b()]", "rational"},
  };
  Module *module = LOADED(declarations);
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    assert_string_equal(type_string(&scratch, typed(module, pairs[i][0])->type), pairs[i][1]);
}

static void division_is_exact_beside_a_probability(void **state) {
  (void)state;
  Module *module = LOADED(declarations);
  const Expr *bound = typed(module, "Pr[b()] <= n / 2^(n / 2)")->operands.items[1];
  assert_int_equal(bound->type->kind, TYPE_RATIONAL);
  assert_int_equal(bound->kind, EXPR_DIVIDE);
  assert_int_equal(bound->operands.items[0]->kind, EXPR_CAST);
  assert_int_equal(bound->operands.items[1]->operands.items[1]->type->kind, TYPE_INT);
}

static void describe_node(void *context, const Expr *expr) {
  Text *text = context;
  text_format(text, "%d:%s ", expr->kind, type_string(&scratch, expr->type));
}

// The kind and type of every node, which text alone would not show.
static const char *shape(const Module *module, const Program *names) {
  Text text = {.arena = &scratch};
  Visitor visitor = {describe_node, NULL, &text};
  EACH (i, names->routines)
    if (!names->routines.items[i]->game && !names->routines.items[i]->monitors)
      walk_block(&visitor, module_routine(module, names->routines.items[i]->name)->body);
  EACH (i, names->claims)
    walk_expr(&visitor, module_claim(module, names->claims.items[i]->name)->formula);
  return text_string(&text);
}

static void printed_programs_load_as_they_were(void **state) {
  (void)state;
  glob_t files;
  assert_int_equal(glob("tests/{games/accept,cases/core,cases/games,cases/search}/*.tp", GLOB_BRACE,
                        NULL, &files),
                   0);
  for (size_t i = 0; i < files.gl_pathc; i++) {
    Diagnostics *diagnostics = new_diagnostics();
    const Module *module = load_file(&scratch, files.gl_pathv[i], (LoadOptions){0}, diagnostics);
    if (!module) fail_msg("%s", rendered(diagnostics));
    const Program *program = module_program(module);
    const Module *again = LOADED(program_text(module));
    assert_string_equal(program_text(again), program_text(module));
    assert_string_equal(shape(again, program), shape(module, program));
  }
  globfree(&files);
}

static void steps_hold_their_games(void **state) {
  (void)state;
  const Module *module =
      load_file(&scratch, "tests/games/accept/proofs.tp", (LoadOptions){0}, new_diagnostics());
  static const char *const around[][2] = {{"Twice(Shift(s, Real))", "Twice(Shift(s, Random))"},
                                          {NULL, NULL},
                                          {"Twice(Shift(s, Real))", "Twice(Shift(s, Random))"},
                                          {"Twice(Shift(0, Real))", "Twice(Shift(0, Random))"},
                                          {"Twice(Shift(s, Real))", "Twice(Shift(s, Random))"}};
  const Claim *nested = module_claim(module, "nested");
  for (size_t i = 0; i < sizeof around / sizeof *around; i++)
    for (size_t side = 0; side < 2 && around[i][0]; side++)
      assert_string_equal(expr_string(&scratch, nested->proof.steps.items[i]->around[side]),
                          around[i][side]);
  const Expr *shift = nested->proof.steps.items[2]->around[SIDE_LEFT]->operands.items[0];
  assert_ptr_equal(shift->operands.items[0]->variable, nested->frame.variables.items[0]);
  const Step *hybrid = module_claim(module, "stepped")->proof.steps.items[0];
  assert_string_equal(expr_string(&scratch, hybrid->first), "Switch(0)");
  assert_string_equal(expr_string(&scratch, hybrid->next), "Switch(i + 1)");
  assert_string_equal(expr_string(&scratch, hybrid->last), "Switch(calls(F))");
}

static void uses_are_closed_under_axioms_and_conditions(void **state) {
  (void)state;
  const Module *module = LOADED(
      "param n: size; param m: size where m > n; param k: size; type K; type Spare;"
      "fun E(x: K) -> K; fun D(x: K) -> K; proc p() -> bool;"
      "proc wide() -> bool { x <$ bits[n]; return x[0]; }"
      "lemma sized: wide(); lemma keyed(x: K): E(x) == x; lemma closed: 1 < 2; lemma coins: p();"
      "axiom undoes(x: K): D(E(x)) == x;");
  Uses sized = module_claim(module, "sized")->uses, keyed = module_claim(module, "keyed")->uses;
  assert_int_equal(sized.params.count, 2);
  assert_int_equal(sized.conditions.count, 1);
  assert_int_equal(sized.axioms.count, 0);
  assert_int_equal(keyed.params.count, 0);
  assert_int_equal(keyed.abstract_types.count, 1);
  assert_int_equal(keyed.abstract_routines.count, 2);
  assert_ptr_equal(keyed.axioms.items[0], module_claim(module, "undoes"));
  assert_memory_equal(&module_claim(module, "closed")->uses, &(Uses){0}, sizeof(Uses));
  assert_int_equal(module_claim(module, "coins")->uses.abstract_types.count, 0);
  assert_int_equal(module_claim(module, "coins")->uses.abstract_routines.count, 1);
}

static void later_text_sees_the_module(void **state) {
  (void)state;
  Module *module = LOADED("game G(b: bool) { var t = b; oracle o() { } } proc A() { }"
                          "lemma l(b: bool): G(b) ~ G(true); lemma later: G(true) ~ G(true);");
  const Claim *claim = module_claim(module, "l");
  const Claim *proved =
      load_proof(module, claim, "proof", "by invariant left.t == b;", new_diagnostics());
  assert_ptr_equal(proved->proof.invariant->operands.items[1]->variable,
                   claim->frame.variables.items[0]);
  assert_int_equal(claim->proof.kind, PROOF_SEARCH);
  assert_null(
      load_proof(module, claim, "proof", "by hops { G(true) by later; }", new_diagnostics()));
  assert_int_equal(load_bound(module, claim, (Steps){0}, "bound", "calls(o) / 2", new_diagnostics())
                       ->expr->type->kind,
                   TYPE_RATIONAL);

  const char *before = program_text(module);
  assert_null(load_more(module, "more", "proc B() { } proc C() { x = y; }", new_diagnostics()));
  assert_null(load_more(module, "more", "axiom cheat: false;", new_diagnostics()));
  assert_string_equal(program_text(module), before);
  assert_null(module_routine(module, "B"));
  assert_non_null(load_more(module, "more", "proc A(O: G) -> bool { G = true; O.o(); return G; }",
                            new_diagnostics()));
  assert_int_equal(module_routine(module, "A")->frame.input_count, 1);
}

static void messages_point_at_their_cause(void **state) {
  (void)state;
  assert_string_equal(REJECTION("proc é(key: bool) -> bool {\n\treturn é0 xor kye; }"),
                      "main.tp:2:9: error: unknown name `é0`\n    2 |  return é0 xor kye; }\n      "
                      "|         ^~\n      help: did you mean `é`?\n"
                      "main.tp:2:16: error: unknown name `kye`\n    2 |  return é0 xor kye; }\n    "
                      "  |                ^~~\n      help: did you mean `key`?\n");
  assert_contains(warnings("proc p() { x = 1; }"), "warning: `x` is never read");
  assert_contains(warnings("proc p() { return; assert true; }"), "never reached");
  assert_contains(warnings("param n: size where n < 1;"), "no parameters meet");
  assert_contains(warnings("param n: size; fun f(x: bits[n]) -> bool = x[1];"), "at n = 1");
  assert_string_equal(warnings("param n: size; lemma l(x: bits[n]) requires n >= 2: x[1];"), "");
  assert_contains(warnings("param n, m: size; lemma l(x: bits[n]) requires m >= 2: x[1];"),
                  "at n = 1");
  assert_contains(warnings("game G { proc f() { } }"), "`G` has no oracle");
  assert_contains(warnings("param n: size; lemma l: 1 / 2^n < 1;"), "rounds down");
  assert_string_equal(warnings("proc p(unused: int) { _x = 1; for i in 0..2 { } }"), "");
}

static void the_examples_of_the_manual_load(void **state) {
  (void)state;
  size_t count = 0;
  for (const char *at = strstr(read_file("docs/language.md"), "```tp"); at;
       at = strstr(at, "```tp"), count++) {
    at += strlen("```tp");
    assert_string_equal(warnings(arena_string(&scratch, at, strcspn(at, "`"))), "");
  }
  assert_true(count > 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(operators_group_as_documented),
      TEST(literals_and_widths_take_the_right_types),
      TEST(division_is_exact_beside_a_probability),
      TEST(printed_programs_load_as_they_were),
      TEST(steps_hold_their_games),
      TEST(uses_are_closed_under_axioms_and_conditions),
      TEST(later_text_sees_the_module),
      TEST(messages_point_at_their_cause),
      TEST(the_examples_of_the_manual_load),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
