// What beginners write gets a hint that says what to write instead.
#include "games/load.h"
#include "tests/support/process.h"
#include "tests/support/testing.h"

static const char declarations[] =
    "param n: size; param q: prime; type B = bits[n]; fun F(key: B, x: B) -> B;\n"
    "game Real { var k <$ B; oracle f(x: B) -> B { return F(k, x); } }\n";

static const char *source_of(const char *place, char *text) {
  for (char *newline = strstr(text, "\\n"); newline; newline = strstr(newline, "\\n")) {
    newline[0] = ' ';
    newline[1] = '\n';
  }
  if (!strcmp(place, "file")) return text;
  if (!strcmp(place, "declaration")) return arena_format(&scratch, "%s%s\n", declarations, text);
  assert_string_equal(place, "statement");
  return arena_format(&scratch,
                      "%sproc body(m: B, i: int, b: bool, o: option[B], xs: list[B], S: set[B], "
                      "T: map[B, B]) -> B {\n  %s\n  return m;\n}\n",
                      declarations, text);
}

static const char *first_error(const char *source) {
  Diagnostics diagnostics = {.arena = &scratch};
  if (load_text(&scratch, "mistake.tp", source, strlen(source), (LoadOptions){0}, &diagnostics))
    return "it loads";
  size_t first = 0;
  while (diagnostics.items[first].severity != SEVERITY_ERROR) first++;
  const Diagnostic *error = &diagnostics.items[first];
  return arena_format(&scratch, "%s; %s", error->message, error->fix ? error->fix : "no hint");
}

static void each_mistake_gets_its_hint(void **state) {
  (void)state;
  const char *file = read_file("tests/reject/mistakes.tsv");
  char *table = arena_copy(&scratch, file, strlen(file) + 1, 1);
  size_t count = 0, wrong = 0;
  for (char *line = strsep(&table, "\n"); line; line = strsep(&table, "\n")) {
    if (!*line || *line == '#') continue;
    const char *hint = strsep(&line, "\t"), *place = strsep(&line, "\t");
    assert_non_null(line);
    const char *said = first_error(source_of(place, line));
    count++;
    if (strstr(said, hint)) continue;
    wrong++;
    print_error("%s\n    wants %s, but gets: %s\n", line, hint, said);
  }
  assert_int_equal(wrong, 0);
  assert_true(count > 100);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(each_mistake_gets_its_hint)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
