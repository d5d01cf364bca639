// Input at a limit loads, and input past it is refused.
#include "tests/games/loading.h"

#include "games/tree/limits.h"

static const char *nested(const char *before, const char *open, const char *core, const char *close,
                          const char *after, size_t depth) {
  return arena_format(&scratch, "%s%s%s%s%s", before, repeated(open, depth), core,
                      repeated(close, depth), after);
}

// `format` takes the number of a declaration and of the one that it uses.
static const char *chained(const char *format, size_t count, int step, const char *end) {
  Text text = {.arena = &scratch};
  for (size_t i = 1; i <= count; i++) {
    for (const char *at = format; *at; at++) {
      if (*at == '@' || *at == '$')
        text_format(&text, "%d", (int)i + (*at == '$' ? step : 0));
      else
        text_append(&text, at, 1);
    }
  }
  text_add(&text, end);
  return text_string(&text);
}

static void nesting_is_bounded(void **state) {
  (void)state;
  static const char *const forms[][5] = {
      {"lemma l: ", "(", "true", ")", ";"},
      {"lemma l: ", "not ", "true", "", ";"},
      {"lemma l: 1 == ", "-", "1", "", ";"},
      {"lemma l: 1 == ", "1^", "1", "", ";"},
      {"lemma l: ", "true ==> ", "true", "", ";"},
      {"lemma l: ", "if true then true else ", "true", "", ";"},
      {"proc p() {", "if true {", "", "}", "}"},
      {"lemma l: ", "true and ", "true", "", ";"},
      {"lemma l: true", "", "", " as bool", ";"},
      {"proc p() {", "if true { } else ", "{ }", "", "}"},
  };
  for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
    const char *const *form = forms[i];
    assert_non_null(LOADED(nested(form[0], form[1], form[2], form[3], form[4], LIMIT_NESTING - 5)));
    assert_contains(REJECTION(nested(form[0], form[1], form[2], form[3], form[4], 5000)),
                    "past the limit");
  }
  assert_non_null(LOADED(nested("lemma l: ", "true and ", "true", "", ";", LIMIT_EXPR_DEPTH - 5)));
}

static void calls_and_types_are_bounded(void **state) {
  (void)state;
  assert_non_null(
      LOADED(chained("proc p@() { p$(); }", LIMIT_CALL_DEPTH - 1, -1, "proc p0() { }")));
  assert_contains(REJECTION(chained("proc p@() { p$(); }", LIMIT_CALL_DEPTH, -1, "proc p0() { }")),
                  "calls are nested past");
  assert_contains(REJECTION(chained("proc p@() { p$(); }", 4000, 1, "proc p4001() { }")),
                  "past the limit");
  assert_contains(REJECTION(chained("type T@ = (T$, T$);", 30, -1, "type T0;")), "parts");
  assert_contains(REJECTION(chained("type T@ = set[T$];", 40, -1, "type T0;")), "levels");
  assert_contains(REJECTION(chained("type T@;", LIMIT_DECLARATIONS + 1, 0, "")), "declarations");
}

static void sizes_are_bounded(void **state) {
  (void)state;
  assert_non_null(LOADED("type T = bits[2^16];"));
  assert_contains(REJECTION("type T = bits[2^16 + 1];"), "past the limit of 65536 bits");
  assert_contains(REJECTION("type T = array[bool, 2^40];"), "past the limit");
  assert_contains(REJECTION("type T = Z[9^9^9^9];"), "past the limit");
  assert_contains(REJECTION("param a, b, c: size; type T = Z[(a + b + c)^15];"), "past the limit");
  assert_contains(REJECTION(nested("lemma l: 0 < ", "9", "", "", ";", 30000)), "past the limit");
  assert_contains(REJECTION(nested("type ", "T", "", "", ";", LIMIT_NAME_BYTES + 1)),
                  "past the limit");
  assert_non_null(LOADED(repeated("\n", LIMIT_SOURCE_BYTES)));
  assert_contains(REJECTION(repeated("\n", LIMIT_SOURCE_BYTES + 1)), "past the limit");
}

static void imports_cannot_multiply(void **state) {
  (void)state;
  enum { FILES = 20 };
  const char *files[2 * FILES + 1] = {0};
  for (size_t i = 0; i < FILES; i++) {
    files[2 * i] = arena_format(&scratch, "%zu", i);
    files[2 * i + 1] = i + 1 == FILES ? "param n: size;"
                                      : arena_format(&scratch,
                                                     "param n: size; import \"%zu\" as A with { n "
                                                     "= n }; import \"%zu\" as B with { n = n };",
                                                     i + 1, i + 1);
  }
  assert_contains(REJECTION("import \"0\";", .files = files), "past the limit of 256 imports");
}

static void a_flood_of_errors_is_cut_short(void **state) {
  (void)state;
  assert_contains(REJECTION(repeated("lemma l: x;\n", 1000)), "only the first 50 errors");
  assert_contains(REJECTION(repeated("@ ", 1000)), "only the first 50 errors");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(nesting_is_bounded), TEST(calls_and_types_are_bounded),
                                     TEST(sizes_are_bounded), TEST(imports_cannot_multiply),
                                     TEST(a_flood_of_errors_is_cut_short)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
