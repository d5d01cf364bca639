// Each file here marks its faults with `// error: TEXT`, and perhaps `// help: TEXT` after that. It
// must get exactly those errors, in that order.
#include "games/load.h"
#include "tests/support/testing.h"

#include <glob.h>

static const char *marked_text(const char *mark) {
  const char *start = strstr(mark, ": ") + 2, *next = strstr(start, " // ");
  size_t length = strcspn(start, "\n");
  return arena_string(&scratch, start,
                      next && next < start + length ? (size_t)(next - start) : length);
}

static void expect_marked(const char *path) {
  Diagnostics diagnostics = {.arena = &scratch};
  assert_null(load_file(&scratch, path, (LoadOptions){0}, &diagnostics));
  Text all = {.arena = &scratch};
  diagnostics_render(&all, &diagnostics, false);
  const Source *source = diagnostics.items[0].span.source;
  size_t count = 0;
  for (const char *mark = strstr(source->text, "// error: "); mark;
       mark = strstr(mark + 1, "// error: ")) {
    size_t line = span_position((Span){source, (uint32_t)(mark - source->text), 0}).line;
    if (count == diagnostics.error_count ||
        span_position(diagnostics.items[count].span).line != line)
      fail_msg("error %zu of %s belongs on line %zu:\n%s", count + 1, path, line,
               text_string(&all));
    const Diagnostic *error = &diagnostics.items[count++];
    assert_contains(error->message, marked_text(mark));
    const char *help = strstr(mark, "// help: ");
    if (help && help < strchr(mark, '\n')) assert_contains(error->fix, marked_text(help));
  }
  if (count != diagnostics.error_count)
    fail_msg("%s has errors that are not marked:\n%s", path, text_string(&all));
}

static void every_file_gets_its_errors(void **state) {
  (void)state;
  glob_t files;
  assert_int_equal(glob("tests/reject/*.tp", 0, NULL, &files), 0);
  for (size_t i = 0; i < files.gl_pathc; i++) expect_marked(files.gl_pathv[i]);
  globfree(&files);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(every_file_gets_its_errors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
