// Runs the examples of the manual, each page in a new folder that also has proofs/ and examples/.
//
//   ```tp                    a whole file, all of whose claims are proved
//   ```tp NAME               is saved as NAME
//   ```tp NAME continued     is added to NAME
//   ```console               commands after "$ ", each followed by all that it prints
//
// With UPDATE_DOCS set, as by `make update-docs`, the printed text is rewritten and not compared.
#include "tests/course/grading.h"

#include <glob.h>
#include <stdlib.h>

typedef struct {
  const char *path, *folder;
  Text rewritten;
  size_t examples;
} Manual;

static bool starts_with(const char *text, const char *start) {
  return !strncmp(text, start, strlen(start));
}

static const char *next_line(const char *text) {
  text += strcspn(text, "\n");
  return text + (*text != '\0');
}

static const char *between(const char *start, const char *end) {
  return arena_string(&scratch, start, (size_t)(end - start));
}

static void take_source(const Manual *manual, const char *label, const char *source) {
  const char *name = between(label, label + strcspn(label, " \n"));
  if (!*name) {
    expect_status(0, TAPEPROOF("check", write_file(NULL, "example.tp", source)));
    return;
  }
  const char *before = starts_with(label + strlen(name), " continued")
                           ? read_file(arena_format(&scratch, "%s/%s", manual->folder, name))
                           : NULL;
  write_file(manual->folder, name,
             before ? arena_format(&scratch, "%s\n%s", before, source) : source);
}

static const char *output_of(const Manual *manual, const char *command) {
  const char *script =
      arena_format(&scratch, "cd \"$1\" && PATH=${2%%/*}:$PATH && exec 2>&1\n%s", command);
  Outcome outcome = RUN("bash", "-c", script, "example", manual->folder, program_path());
  if (outcome.status > 2) expect_status(0, outcome);
  assert_lacks(outcome.out, "Sanitizer");
  return outcome.out;
}

// Without the sizes that enumeration reached, which move whenever an engine gets faster.
static const char *steady(const char *output) {
  static const char *const openings[] = {"Cross-checked by enumeration", "held when enumerated",
                                         "at small sizes"};
  Text kept = {.arena = &scratch};
  for (; *output; output = next_line(output)) {
    const char *line = between(output, next_line(output));
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++)
      if (strstr(line, openings[i]))
        line = between(line, strstr(line, openings[i]) + strlen(openings[i]));
    text_add(&kept, line);
  }
  return text_string(&kept);
}

static void run_session(Manual *manual, const char *line) {
  while (*line) {
    assert_true(starts_with(line, "$ "));
    const char *shown = next_line(line), *end = shown, *command = between(line, shown);
    while (*end && !starts_with(end, "$ ")) end = next_line(end);
    const char *printed = output_of(manual, command + strlen("$ "));
    text_format(&manual->rewritten, "%s%s", command, printed);
    if (!getenv("UPDATE_DOCS") && strcmp(steady(printed), steady(between(shown, end))) != 0)
      fail_msg("%s: %sshows\n%sbut prints\n%sIf that is right, run `make update-docs`.",
               manual->path, command, between(shown, end), printed);
    line = end;
  }
}

static size_t run_page(const char *path) {
  Manual manual = {path, temporary_folder(), {.arena = &scratch}, 0};
  expect_status(0, RUN("cp", "-r", "proofs", "examples", manual.folder));
  const char *text = read_file(path);
  for (const char *line = text, *next = NULL; *line; line = next) {
    next = next_line(line);
    text_add(&manual.rewritten, between(line, next));
    bool source = starts_with(line, "```tp"), session = starts_with(line, "```console");
    if (!source && !session) continue;
    const char *end = strstr(next - 1, "\n```"), *label = line + strlen("```tp");
    assert_non_null(end);
    manual.examples++;
    if (source) {
      take_source(&manual, label + (*label == ' '), between(next, end + 1));
    } else {
      run_session(&manual, between(next, end + 1));
      next = end + 1;
    }
  }
  if (getenv("UPDATE_DOCS") && strcmp(text, text_string(&manual.rewritten)) != 0)
    write_file(".", path, text_string(&manual.rewritten));
  return manual.examples;
}

static void every_example_prints_what_is_shown(void **state) {
  (void)state;
  glob_t pages;
  assert_int_equal(glob("{README.md,docs/*.md}", GLOB_BRACE, NULL, &pages), 0);
  for (size_t i = 0; i < pages.gl_pathc; i++) {
    size_t examples = run_page(pages.gl_pathv[i]);
    if (strstr("README.md docs/tutorial.md docs/teaching.md", pages.gl_pathv[i]))
      assert_true(examples > 0);
  }
  globfree(&pages);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(every_example_prints_what_is_shown)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
