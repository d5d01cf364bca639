// A small assignment, and ways to hand in answers to it.
#ifndef TESTS_COURSE_GRADING_H
#define TESTS_COURSE_GRADING_H

#include "base/text.h"
#include "tests/support/process.h"

#define ASSIGNMENT "tests/course/assignment.tp"

// The `--json` entry for a submission with this text.
json_t *grade_text(const char *text);

// Fails, showing the feedback, unless the exercise has this mark and its feedback holds `part`.
#define expect_mark(sheet, exercise, mark, part)                                                   \
  expect_mark_at((sheet), (exercise), (mark), (part), __FILE__, __LINE__)
void expect_mark_at(json_t *sheet, const char *exercise, const char *mark, const char *part,
                    const char *file, int line);

json_int_t score_of(json_t *sheet);

#endif
