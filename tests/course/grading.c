#include "tests/course/grading.h"

json_t *grade_text(const char *text) {
  Outcome outcome = TAPEPROOF("grade", ASSIGNMENT, write_file(NULL, "answers.tp", text), "--json");
  if (outcome.status) expect_status(1, outcome);
  return json_at(answer_of(outcome), "submissions.0");
}

void expect_mark_at(json_t *sheet, const char *exercise, const char *mark, const char *part,
                    const char *file, int line) {
  json_t *entries = json_at(sheet, "exercises"), *entry = NULL;
  for (size_t i = 0; i < json_array_size(entries); i++)
    if (!strcmp(string_at(json_array_get(entries, i), "name"), exercise))
      entry = json_array_get(entries, i);
  const char *seen = string_at(entry, "mark"), *feedback = string_at(entry, "feedback");
  json_int_t deserved = strcmp(mark, "correct") != 0 && strcmp(mark, "evidence") != 0
                            ? 0
                            : json_integer_value(json_at(entry, "max_score"));
  if (!strcmp(seen, mark) && strstr(feedback, part) && score_of(entry) == deserved) return;
  fprintf(stderr, "%s: expected %s with \"%s\", got %s:\n%s\n", exercise, mark, part, seen,
          feedback);
  _fail(file, line);
}

json_int_t score_of(json_t *sheet) {
  assert_true(json_is_integer(json_at(sheet, "score")));
  return json_integer_value(json_at(sheet, "score"));
}
