// Right attacks, as students hand them in, are proved and get full marks.
#include "tests/course/grading.h"

#include <glob.h>

static void each_attack_is_proved(void **state) {
  (void)state;
  glob_t folders;
  assert_int_equal(glob("tests/course/homework/*", 0, NULL, &folders), 0);
  for (size_t i = 0; i < folders.gl_pathc; i++) {
    const char *assignment = arena_format(&scratch, "%s/assignment.tp", folders.gl_pathv[i]);
    const char *submission = arena_format(&scratch, "%s/submission.tp", folders.gl_pathv[i]);
    json_t *answer = answer_of(TAPEPROOF("grade", assignment, submission, "--json"));
    expect_mark(json_at(answer, "submissions.0"), "attack", "correct", "reaches the advantage");
  }
  globfree(&folders);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(each_attack_is_proved)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
