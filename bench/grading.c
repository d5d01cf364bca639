// Each submission is the solution to the third assignment with some of five mistakes, chosen
// by the digits of its number. Each mistake is made by a third of the class.
#include "bench/grading.h"

#include "base/text.h"

#include <string.h>
#include <sys/stat.h>

#define COURSE "proofs/course/3-chosen-plaintext/"

enum { FULL_SCORE = 10, MOST_BYTES = 1 << 16 };

// A bit for each exercise that the mistake costs: the fourth answer cites the third.
static const struct {
  const char *right, *wrong;
  unsigned costs;
} mistakes[] = {
    {"== O.encrypt(zeros(n), ones(n));", "== O.encrypt(ones(n), ones(n));", 1},
    {"= 2 / 2^n;", "= 1 / 2^n;", 2},
    {"(r, O.eval(r) xor m)", "(r, O.eval(m) xor r)", 4 | 8},
    {"via Choose(true)", "via Choose(false)", 8},
    {"F(c.0, zeros(n))", "F(c.1, zeros(n))", 16},
};

static const unsigned points[] = {2, 1, 3, 2, 2};

static const char *read_text(Arena *arena, const char *path) {
  char *text = arena_alloc(arena, MOST_BYTES, 1);
  FILE *file = fopen(path, "r");
  if (file) {
    text[fread(text, 1, MOST_BYTES - 1, file)] = '\0';
    fclose(file);
  }
  return text;
}

// Returns the score that it deserves.
static unsigned write_submission(Arena *arena, const char *path, const char *text,
                                 unsigned number) {
  unsigned lost = 0, score = 0;
  for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++, number /= 3) {
    const char *at = strstr(text, mistakes[i].right);
    if (number % 3 != 1) continue;
    lost |= mistakes[i].costs;
    if (at)
      text = arena_format(arena, "%.*s%s%s", (int)(at - text), text, mistakes[i].wrong,
                          at + strlen(mistakes[i].right));
  }
  FILE *file = fopen(path, "w");
  if (file) {
    fputs(text, file);
    fclose(file);
  }
  for (size_t i = 0; i < sizeof points / sizeof *points; i++)
    score += lost >> i & 1 ? 0 : points[i];
  return score;
}

Timing time_grading(Arena *arena, const char *program, const char *folder) {
  folder = arena_format(arena, "%s/bench/class", folder);
  mkdir(folder, 0777);
  const char *table = arena_format(arena, "%s/scores.csv", folder);
  const char *solution = read_text(arena, COURSE "solution.tp"), *rows[CLASS_SIZE];
  enum { FIXED = 5 };
  const char *words[FIXED + CLASS_SIZE + 1] = {program, "grade", "--csv", table,
                                               (COURSE "assignment.tp")};
  for (unsigned i = 0; i < CLASS_SIZE; i++) {
    const char *path = words[FIXED + i] = arena_format(arena, "%s/%u.tp", folder, i);
    rows[i] = arena_format(arena, "\"%s\",%u,%d,", path, write_submission(arena, path, solution, i),
                           FULL_SCORE);
  }
  remove(table);
  Timing timing = time_command(words);
  const char *scores = read_text(arena, table);
  bool right = timing.status == 1;
  for (unsigned i = 0; i < CLASS_SIZE; i++) right = right && strstr(scores, rows[i]);
  timing.status = !right;
  return timing;
}
