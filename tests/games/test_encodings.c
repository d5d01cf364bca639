// Files as people save them.
#include "tests/games/loading.h"

#include <iconv.h>

static const char plain[] =
    "// café\nfun clé(m': int) -> int = 2 * m' - 1;\nlemma l: clé(1) != 0;\n";

static void expect_plain(Input input) {
  const Module *module = loaded(input);
  assert_string_equal(program_text(module), program_text(LOADED(plain)));
  assert_int_equal(span_position(module_claim(module, "l")->span).line, 3);
}

static Input encoded(const char *text, const char *encoding) {
  size_t left = strlen(text), room = 4 * left + 4;
  char *from = (char *)text, *start = arena_alloc(&scratch, room, 1), *to = start;
  iconv_t converter = iconv_open(encoding, "UTF-8");
  assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
  iconv_close(converter);
  return (Input){.text = start, .length = (size_t)(to - start)};
}

static void every_encoding_gives_the_same_program(void **state) {
  (void)state;
  static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
  const char *marked = arena_format(&scratch, "\ufeff%s", plain);
  for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++)
    expect_plain(encoded(marked, encodings[i]));
  expect_plain(encoded(plain, "UTF-16LE"));
  expect_plain(encoded(plain, "UTF-16BE"));
  expect_plain(encoded("// “café”\nfun clé(m’: int) -> int = 2 · m’ – 1;\nlemma l: clé(1) != 0;",
                       "WINDOWS-1252"));
  assert_contains(warnings("\n// caf\xe9"), "main.tp:2:7: warning: this file is not UTF-8");
}

static void spacing_and_accents_do_not_matter(void **state) {
  (void)state;
  static const char *const texts[] = {
      "// café\r\nfun clé(m': int) -> int = 2 * m' - 1;\r\nlemma l: clé(1) != 0;\r\n\x1a",
      "// café\rfun\tclé(m': int) -> int = 2 * m' - 1;\rlemma l: clé(1) != 0;",
      "// café\u2028fun\u00a0clé(m′:\u202fint) → int = 2 × m’ − 1;\u200b\nlemma l: clé(1) ≠ 0;",
      "// café\nfun cle\u0301(m': int) -> int = 2 * m' - 1;\nlemma l: clé(1) =\u0338 0;",
  };
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) expect_plain((Input){.text = texts[i]});
  assert_non_null(module_param(LOADED("param Vie\u0323\u0302t: size;"), "Việt"));
  const char *const files[] = {"my file.tp", "param n: size;", NULL};
  assert_non_null(module_param(LOADED("import “my file.tp”;", .files = files), "n"));
}

static void what_is_ambiguous_names_its_cause(void **state) {
  (void)state;
  assert_contains(REJECTION("// ⊕\n// caf\xe9\n"), "main.tp:2:7: error: this file mixes encodings");
  assert_contains(REJECTION("// \x81"), "not valid UTF-8 or Windows-1252");
  assert_contains(REJECTION("\xff\xfe/\0/", .length = 5), "not valid UTF-16LE");
  assert_contains(REJECTION("%PDF\0\0", .length = 6), "not a text file");
  assert_contains(REJECTION("lemma l: 1 \ufffd 2;"), "a character was lost");
  assert_lacks(REJECTION("lemma \033[2J"), "\033");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(every_encoding_gives_the_same_program),
                                     TEST(spacing_and_accents_do_not_matter),
                                     TEST(what_is_ambiguous_names_its_cause)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
