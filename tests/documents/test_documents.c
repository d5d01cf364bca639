// Reports in the programs that show them. `make test-reports` installs those and runs this.
#include "base/text.h"
#include "tests/support/process.h"

#include <glob.h>

#define SHOWN "tests/course/shown.tp"

static const char *report_of(const char *path, const char *option) {
  Outcome outcome = TAPEPROOF("report", path, option);
  if (outcome.status) expect_status(1, outcome);
  return outcome.out;
}

static json_t *measure_page(const char *path) {
  const char *folder = temporary_folder();
  write_file(folder, "report.html", report_of(path, NULL));
  const char *probe = write_file(folder, "probe.html", read_file("tests/documents/probe.html"));
  // Chromium's sandbox does not start for root, as in a container.
  Outcome outcome = RUN(
      "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files",
      "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
      arena_format(&scratch, "--user-data-dir=%s/profile", folder), "--dump-dom", probe);
  const char *start = strstr(expect_status(0, outcome).out, "<output>");
  assert_non_null(start);
  start += strlen("<output>");
  return answer_of((Outcome){0, arena_string(&scratch, start, strcspn(start, "<")), outcome.err});
}

static void pages_fit_wide_and_narrow_windows(void **state) {
  (void)state;
  const char *const paths[] = {SHOWN, "proofs/textbook/elgamal.tp",
                               "proofs/course/1-secrecy/solution.tp"};
  const char *const faults[] = {"overflow", "loaded", "dead_links", "askew", "clipped"};
  for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
    json_t *widths = measure_page(paths[i]);
    assert_int_equal(json_array_size(widths), 2);
    for (size_t k = 0; k < 2; k++) {
      json_t *found = json_array_get(widths, k);
      assert_string_equal(string_at(found, "title"), basename(paths[i]));
      for (size_t f = 0; f < sizeof faults / sizeof *faults; f++)
        if (!json_is_integer(json_at(found, faults[f])) ||
            json_integer_value(json_at(found, faults[f])))
          fail_msg("%s, %s: %s", paths[i], k ? "narrow" : "wide", faults[f]);
      if (i != 2) assert_true(json_integer_value(json_at(found, "marks")) > 0);
      if (i != 1) assert_true(json_integer_value(json_at(found, "drawn")) > 0);
    }
  }
}

// Returns the text of the PDF.
static const char *typeset(const char *path) {
  const char *folder = temporary_folder();
  write_file(folder, "paper.tex", report_of(path, "--latex"));
  Outcome outcome = RUN("env", "-C", folder, "pdflatex", "-interaction=nonstopmode",
                        "-halt-on-error", "-no-shell-escape", "paper.tex");
  if (outcome.status || strstr(outcome.out, "Overfull"))
    fail_msg("%s:%s", path, strstr(outcome.out, "\n!") ? strstr(outcome.out, "\n!") : " too wide");
  return expect_status(0, RUN("pdftotext", arena_format(&scratch, "%s/paper.pdf", folder), "-"))
      .out;
}

static void every_shipped_proof_is_typeset(void **state) {
  (void)state;
  glob_t files;
  assert_int_equal(
      glob("proofs/{paper/*,textbook/*,course/*/solution}.tp", GLOB_BRACE, NULL, &files), 0);
  for (size_t i = 0; i < files.gl_pathc; i++)
    assert_contains(typeset(files.gl_pathv[i]), "(proved)");
  globfree(&files);
}

static void odd_names_are_typeset_as_text(void **state) {
  (void)state;
  const char *text = typeset(write_file(NULL, "\\input{x}%$#&~^_.tp", read_file(SHOWN)));
  assert_contains(text, "input{x}%$#&");
  assert_contains(text, "Game Reused");
  assert_contains(text, "[U+0416]");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(pages_fit_wide_and_narrow_windows),
      TEST(every_shipped_proof_is_typeset),
      TEST(odd_names_are_typeset_as_text),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
