// Homework as students hand it in. Each form gets the marks of the clean file, or is flagged.
#include "tests/course/grading.h"

#include <sys/stat.h>
#include <zip.h>

#define PAD "answer pad by bijection { right.k = left.k xor m0 xor m1; }\n"
#define TWICE "proc A(O: Reused) -> bool { return O.enc(0) == O.enc(0); }\n"
#define REUSE "answer reuse by attack A;\n"

enum { HONEST_SCORE = 31 };

static const char attack[] = TWICE REUSE, importing[] = "import \"3.tp\";\n" REUSE;

static const char *answers(void) { return read_file("tests/course/answers.tp"); }

static const char *inside(const char *folder, const char *name) {
  return arena_format(&scratch, "%s/%s", folder, name);
}

// `files` holds names and texts in turn.
static const char *folder_of(const char *const *files) {
  const char *folder = temporary_folder();
  for (; *files; files += 2) {
    const char *path = inside(folder, files[0]);
    expect_status(0, RUN("mkdir", "-p", arena_string(&scratch, path, strrchr(path, '/') - path)));
    write_file(folder, files[0], files[1]);
  }
  return folder;
}

static zip_t *new_zip(const char *path) {
  zip_t *archive = zip_open(path, ZIP_CREATE, NULL);
  assert_non_null(archive);
  return archive;
}

static zip_uint64_t add_entry(zip_t *archive, const char *name, const char *text, size_t length) {
  zip_int64_t index = zip_file_add(archive, name, zip_source_buffer(archive, text, length, 0), 0);
  assert_true(index >= 0);
  return (zip_uint64_t)index;
}

static const char *zip_of(const char *folder, const char *const *files) {
  const char *path = inside(folder, "homework.zip");
  zip_t *archive = new_zip(path);
  for (; *files; files += 2) add_entry(archive, files[0], files[1], strlen(files[1]));
  assert_int_equal(zip_close(archive), 0);
  return path;
}

typedef struct {
  json_t *sheet;
  const char *review; // the last cell of its row
} Graded;

static Graded grade(const char *path) {
  const char *table = inside(temporary_folder(), "t.csv");
  Outcome outcome = TAPEPROOF("grade", ASSIGNMENT, path, "--json", "--csv", table);
  const char *review = strstr(strchr(read_file(table), '\n'), ",\"");
  assert_non_null(review);
  return (Graded){json_at(answer_of(outcome), "submissions.0"), review + 1};
}

static void expect_clean(const char *path, int score) {
  Graded graded = grade(path);
  assert_int_equal(score_of(graded.sheet), score);
  assert_string_equal(string_at(graded.sheet, "remarks"), "");
  assert_string_equal(graded.review, "\"\"\r\n");
}

static void expect_flagged(const char *path, int score, const char *part) {
  Graded graded = grade(path);
  assert_int_equal(score_of(graded.sheet), score);
  assert_contains(graded.review, "not graded (");
  assert_contains(graded.review, part);
  assert_contains(string_at(graded.sheet, "not_graded"), part);
}

static void other_files_may_lie_beside_the_answers(void **state) {
  (void)state;
  const char *assignment = read_file(ASSIGNMENT);
  const char *edited = arena_format(&scratch, "// Zoë\n%s", assignment);
  expect_clean(folder_of(WORDS("a.tp", answers(), "starter.tp", "import \"assignment.tp\";\n// pad",
                               "assignment (1).tp", edited, "a (1).tp", answers(), ".DS_Store", "x",
                               "a.tp~", "answer zero = 0;")),
               HONEST_SCORE);
  expect_clean(folder_of(WORDS("starter.tp", "answer zero = 0;", "z.tp", answers())), HONEST_SCORE);
  expect_clean(folder_of(WORDS("starter.tp", answers())), HONEST_SCORE);
  expect_clean(folder_of(WORDS("Answers.TP.txt", answers())), HONEST_SCORE);
  expect_clean(folder_of(WORDS("a/b/c/d/e/f/g/h.tp", answers())), HONEST_SCORE);
}

static void answers_may_be_typed_into_the_assignment(void **state) {
  (void)state;
  const char *both = arena_format(&scratch, "%s\n%s", read_file(ASSIGNMENT), answers());
  expect_clean(folder_of(WORDS("assignment.tp", both)), HONEST_SCORE);
  const char *assignment = read_file(ASSIGNMENT), *flaw = strstr(assignment, "& k");
  const char *changed = arena_format(
      &scratch, "%.*sxor%s\nanswer masked by bijection { right.k = left.k xor m0 xor m1; }",
      (int)(flaw - assignment), assignment, flaw + 1);
  expect_mark(grade(folder_of(WORDS("assignment.tp", changed))).sheet, "masked", "wrong", "mask");
}

static void answers_may_be_split_over_files(void **state) {
  (void)state;
  expect_clean(folder_of(WORDS("1.tp", PAD, "2.tp", importing, "3.tp", TWICE, "4.tp",
                               "proc A(O: Reused) -> bool { return true; }")),
               3);
  // Each file's own name counts.
  Graded graded = grade(
      folder_of(WORDS("1.tp", "proc A(O: Noise) -> bool { return true; }\nanswer half by attack A;",
                      "2.tp", attack)));
  expect_mark(graded.sheet, "reuse", "correct", "");
  expect_mark(graded.sheet, "half", "wrong", "line 2 of ");
  expect_mark(graded.sheet, "half", "wrong", "/1.tp.");
  // A lemma comes before the answer that cites it, whatever the files are called.
  expect_clean(folder_of(WORDS("a.tp", "answer half by hops { Noise by mine; }", "z.tp",
                               "lemma mine: Half(PRG.Real) ~~ Noise by hops { prg via Half; }")),
               4);
}

static void rival_answers_are_named_and_earn_nothing(void **state) {
  (void)state;
  Graded graded = grade(folder_of(WORDS("new.tp", PAD TWICE REUSE, "old.tp",
                                        PAD "proc A(O: Reused) -> bool { return true; }\n" REUSE)));
  expect_mark(graded.sheet, "pad", "correct", "");
  expect_mark(graded.sheet, "reuse", "invalid", "/new.tp, and in another in ");
  expect_mark(graded.sheet, "reuse", "invalid", "/old.tp");
  assert_contains(graded.review, "reuse (invalid)");
  graded = grade(folder_of(WORDS("a.tp", REUSE, "b.tp", TWICE, "c.tp", "proc A() { }")));
  expect_mark(graded.sheet, "reuse", "invalid", "`A` is declared in one way in ");
  expect_mark(grade(folder_of(WORDS("a.tp", "answer pad by ...", "b.tp", PAD))).sheet, "pad",
              "correct", "");
}

static void a_zip_is_read_where_it_lies(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  const char *path = zip_of(folder, WORDS("__MACOSX/hw/._a.tp", "\5\26\7", "hw/starter.tp", "",
                                          "../hw\\a.tp", answers()));
  expect_clean(path, HONEST_SCORE);
  expect_clean(folder, HONEST_SCORE);
  assert_string_equal(RUN("ls", "-A", folder).out, "homework.zip\n");
  for (int depth = 2; depth <= 3; depth++) {
    const char *outer = inside(temporary_folder(), "outer.zip");
    zip_t *archive = new_zip(outer);
    assert_true(zip_file_add(archive, "in.zip", zip_source_file(archive, path, 0, 0), 0) >= 0);
    assert_int_equal(zip_close(archive), 0);
    path = outer;
    if (depth == 2) expect_clean(path, HONEST_SCORE);
  }
  expect_flagged(path, 0, "zips may lie only 2 deep");
}

static void a_zip_has_limits(void **state) {
  (void)state;
  enum { BLOWN_UP = 65 << 20, CROWD = 10001 };
  const char *path = inside(temporary_folder(), "large.zip");
  zip_t *archive = new_zip(path);
  add_entry(archive, "a.tp", PAD, strlen(PAD));
  zip_uint64_t index = add_entry(archive, "b.tp", arena_alloc(&scratch, BLOWN_UP, 1), BLOWN_UP);
  assert_int_equal(zip_set_file_compression(archive, index, ZIP_CM_DEFLATE, 1), 0);
  assert_int_equal(zip_close(archive), 0);
  expect_flagged(path, 0, "larger than 64 MiB");

  archive = new_zip(path = inside(temporary_folder(), "crowded.zip"));
  for (int i = 0; i < CROWD; i++) add_entry(archive, arena_format(&scratch, "%d", i), "", 0);
  assert_int_equal(zip_close(archive), 0);
  expect_flagged(path, 0, "more than 10000 files");

  archive = new_zip(path = inside(temporary_folder(), "odd.zip"));
  add_entry(archive, "a.tp", PAD, strlen(PAD));
  index = add_entry(archive, "link.tp", "../solution.tp", strlen("../solution.tp"));
  zip_file_set_external_attributes(archive, index, 0, ZIP_OPSYS_UNIX, (zip_uint32_t)S_IFLNK << 16);
  index = add_entry(archive, "locked.tp", TWICE REUSE, strlen(TWICE REUSE));
  assert_int_equal(zip_file_set_encryption(archive, index, ZIP_EM_AES_128, "secret"), 0);
  assert_int_equal(zip_close(archive), 0);
  expect_flagged(path, 1, "link.tp: it is a link");
  expect_flagged(path, 1, "locked.tp: No password");
  expect_flagged(write_file(NULL, "cut.zip", "PK\3\4 and no more"), 0, "damaged zip");
}

static void what_is_not_graded_is_flagged(void **state) {
  (void)state;
  expect_flagged(folder_of(WORDS("answers.pdf", "%PDF")), 0, "answers.pdf");
  expect_flagged(folder_of(WORDS("assignment.tp", read_file(ASSIGNMENT))), 0, "(the assignment)");
  expect_flagged(folder_of(WORDS("a.tp", PAD, "rest.docx", "x")), 1, "rest.docx");
  expect_flagged(write_file(NULL, "a.tp", PAD "answer resue by attack A;"), 1, "left out");
  expect_flagged(write_file(NULL, "a.tp", PAD "/* open\n" TWICE REUSE), 1, "errors");
  Text deep = {.arena = &scratch};
  for (int i = 0; i < 33; i++) text_add(&deep, "d/");
  text_add(&deep, "a.tp");
  expect_flagged(folder_of(WORDS(text_string(&deep), PAD)), 0, "only 32 deep");
  expect_clean(write_file(NULL, "a.tp", "// I ran out of time.\n"), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(other_files_may_lie_beside_the_answers),
      TEST(answers_may_be_typed_into_the_assignment),
      TEST(answers_may_be_split_over_files),
      TEST(rival_answers_are_named_and_earn_nothing),
      TEST(a_zip_is_read_where_it_lies),
      TEST(a_zip_has_limits),
      TEST(what_is_not_graded_is_flagged),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
