#include "tests/games/loading.h"

#include "games/check/library.h"

static const char *const files[] = {
    "lib/cipher.tp",
    "param n: size where n >= 2; type Key; fun E(k: Key, x: bits[n]) -> bits[n];"
    "fun D(k: Key, x: bits[n]) -> bits[n]; fun round(k: Key, x: bits[n]) -> bits[n] = D(k, E(k, "
    "x));"
    "axiom undoes(k: Key, x: bits[n]): round(k, x) == x; axiom many: card(Key) >= 2;"
    "lemma trivial(k: Key): E(k, 0) == E(k, 0);"
    "game Real { var k <$ Key; oracle f(x: bits[n]) -> bits[n] { return E(k, x); } }"
    "game Ideal { oracle f(x: bits[n]) -> bits[n] { return x; } } assume secure: Real ~~ Ideal;",
    "lib/mode.tp",
    "param w: size where w >= 2; import \"cipher.tp\" as C with { n = w };",
    "lib/dh.tp",
    "param q: prime; group G of order q generator g; fun square() -> G = g^2;",
    "lib/sizes.tp",
    "param n, m: size where n != 3 and m > n;",
    "common.tp",
    "type T;",
    "a.tp",
    "import \"common.tp\"; fun a() -> T;",
    "b.tp",
    "import \"common.tp\"; fun b() -> T;",
    "ping.tp",
    "import \"pong.tp\";",
    "pong.tp",
    "import \"ping.tp\";",
    "broken.tp",
    "\n\nfun f() -> int = true;",
    NULL};

static Module *importing(const char *text) { return LOADED(text, .files = files); }

static Role role_after(const char *fills, const char *claim) {
  const char *text = arena_format(&scratch,
                                  "param m: size; type K; fun F(k: bool, x: bits[2]) -> bits[2];"
                                  "import \"lib/cipher.tp\" as C with { %s };",
                                  fills);
  return module_claim(importing(text), claim)->role;
}

static void axioms_about_what_is_filled_in_must_be_proved(void **state) {
  (void)state;
  assert_int_equal(role_after("", "C.undoes"), ROLE_AXIOM);
  assert_int_equal(role_after("n = 2, Key = bool", "C.undoes"), ROLE_AXIOM);
  assert_int_equal(role_after("n = 2, Key = bool, E = F", "C.undoes"), ROLE_OBLIGATION);
  assert_int_equal(role_after("n = 2, Key = bool, E = F, D = F", "C.undoes"), ROLE_OBLIGATION);
  assert_int_equal(role_after("n = 2", "C.many"), ROLE_AXIOM);
  assert_int_equal(role_after("Key = K", "C.many"), ROLE_OBLIGATION);
  assert_int_equal(role_after("Key = bits[m]", "C.many"), ROLE_OBLIGATION);
  assert_int_equal(role_after("Key = K", "C.trivial"), ROLE_LEMMA);
  assert_int_equal(role_after("n = 2, Key = bool, E = F", "C.secure"), ROLE_ASSUMPTION);
}

static void conditions_on_what_is_filled_in_restrict_nothing(void **state) {
  (void)state;
  const Module *module = importing("param k: size; import \"lib/sizes.tp\" as S with { n = k };");
  const Claim *obligation = module_claim(module, "S.where_n");
  assert_int_equal(obligation->role, ROLE_OBLIGATION);
  assert_string_equal(expr_string(&scratch, obligation->formula), "k != 3");
  assert_int_equal(module_program(module)->conditions.count, 1);
  assert_string_equal(expr_string(&scratch, module_program(module)->conditions.items[0]),
                      "S.m > k");
  assert_null(module_claim(importing("import \"lib/sizes.tp\" as S with { n = 4 };"), "S.where_n"));
  assert_non_null(
      module_claim(importing("import \"lib/sizes.tp\" as S with { n = 3 };"), "S.where_n"));
}

static void names_arrive_under_their_prefixes(void **state) {
  (void)state;
  const Module *module =
      importing("param n: size; import \"lib/mode.tp\" as M with { w = 2 * n };"
                "game R(O: M.C.Real) { oracle f(x: bits[2 * n]) -> bits[M.w] { return O.f(x); } }"
                "lemma l: R(M.C.Real) ~~ R(M.C.Ideal) by hops { M.C.secure via R; }");
  assert_string_equal(module_routine(module, "M.C.E")->name, "M.C.E");
  assert_string_equal(module_game(module, "M.C.Real")->name, "M.C.Real");
  assert_true(games_match(module_game(module, "R"), module_game(module, "M.C.Ideal")));
  assert_true(module_claim(module, "M.C.trivial")->imported);
  assert_false(module_claim(module, "l")->imported);
  assert_int_equal(module_program(module)->params.count, 1);
}

static void a_group_brings_its_order_and_generator(void **state) {
  (void)state;
  const Module *module =
      importing("param p: prime; group H of order p generator h;"
                "import \"lib/dh.tp\" with { G = H }; lemma l: square() == g * h;");
  assert_ptr_equal(module_param(module, "q"), module_param(module, "p"));
  assert_string_equal(expr_string(&scratch, module_claim(module, "l")->formula),
                      "square() == h * h");
}

static void a_file_imported_twice_is_shared(void **state) {
  (void)state;
  const Module *module = importing("import \"a.tp\"; import \"b.tp\"; lemma l: a() == b();");
  assert_ptr_equal(module_routine(module, "a")->result, module_routine(module, "b")->result);
}

static void faults_are_shown_in_their_own_file(void **state) {
  (void)state;
  assert_contains(REJECTION("import \"ping.tp\";", .files = files),
                  "cycle: ping.tp -> pong.tp -> ping.tp");
  assert_contains(REJECTION("import \"broken.tp\" as B;", .files = files), "broken.tp:3:18: error");
  const char *text = "import \"tests/reject/parts/cipher.tp\";";
  Diagnostics *diagnostics = new_diagnostics();
  assert_non_null(
      load_text(&scratch, "main.tp", text, strlen(text), (LoadOptions){0}, diagnostics));
  assert_null(load_text(&scratch, "main.tp", text, strlen(text),
                        (LoadOptions){.forbid_files = true}, diagnostics));
  assert_contains(rendered(diagnostics), "only \"std/...\"");
}

static void every_file_of_the_library_imports(void **state) {
  (void)state;
  for (const Source *source = standard_library; source->path; source++)
    assert_string_equal(warnings(arena_format(&scratch, "import \"%s\" as P;", source->path)), "");
  assert_contains(REJECTION("import \"std/../common.tp\";", .files = files),
                  "the library has no file");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(axioms_about_what_is_filled_in_must_be_proved),
      TEST(conditions_on_what_is_filled_in_restrict_nothing),
      TEST(names_arrive_under_their_prefixes),
      TEST(a_group_brings_its_order_and_generator),
      TEST(a_file_imported_twice_is_shared),
      TEST(faults_are_shown_in_their_own_file),
      TEST(every_file_of_the_library_imports),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
