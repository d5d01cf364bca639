// usage: bench BUILD_FOLDER
// Prints the table of docs/performance.md. A missed target is reported and is no failure; a wrong
// answer is one.
#include "bench/grading.h"
#include "bench/prover.h"

#include <glob.h>
#include <string.h>

#define COUNTING "tests/cases/speed/counting.tp"
#define COUNTS "bench/counts.tp"

static void research(Bench *bench) {
  glob_t files;
  if (glob("proofs/research/*.tp", 0, NULL, &files)) {
    bench->wrong++;
    return;
  }
  for (size_t i = 0; i < files.gl_pathc; i++) {
    Timing timing = TIME(bench->program, "check", files.gl_pathv[i]);
    row(bench, arena_format(&bench->arena, "`%s`", files.gl_pathv[i]), timing, (Target){2, 300},
        !timing.status);
  }
  globfree(&files);
}

static size_t count_lines(const char *path) {
  FILE *file = fopen(path, "r");
  size_t lines = 0;
  for (int byte = 0; file && (byte = getc(file)) != EOF;) lines += byte == '\n';
  if (file) fclose(file);
  return lines;
}

static void case_studies(Bench *bench) {
  glob_t words = {.gl_offs = 2};
  if (glob("proofs/paper/*.tp", GLOB_DOOFFS, NULL, &words)) {
    bench->wrong++;
    return;
  }
  size_t lines = 0;
  for (size_t i = 0; i < words.gl_pathc; i++) lines += count_lines(words.gl_pathv[2 + i]);
  words.gl_pathv[0] = (char *)bench->program;
  words.gl_pathv[1] = "check";
  Timing timing = time_command((const char *const *)words.gl_pathv);
  row(bench,
      arena_format(&bench->arena, "all of `proofs/paper/`: %zu lines, to be under 1,000", lines),
      timing, (Target){5, 0}, !timing.status);
  globfree(&words);
}

static void proving(Bench *bench) {
  Timing timing = TIME(bench->program, "check", "proofs/paper/cryptography.tp");
  row(bench, "the file of `make demo`", timing, (Target){0.1, 0}, !timing.status);
  const char *const large[][2] = {{"prefix_xor", "prefix-xor over 1,000 cells"},
                                  {"feistel_permutes", "a Feistel network of 1,000 rounds"},
                                  {"forty_ifs", "40 ifs in a row"}};
  for (size_t i = 0; i < sizeof large / sizeof *large; i++) {
    timing = TIME(bench->program, "check", "bench/large.tp", "--only", large[i][0]);
    row(bench, large[i][1], timing, (Target){2, 500}, !timing.status);
  }
}

static void counting(Bench *bench) {
  Timing loop = TIME(arena_format(&bench->arena, "%s/bench/differential", bench->folder));
  loop.output[strcspn(loop.output, "\n")] = ' ';
  row(bench, "a C loop over 2^33 tapes, one core, `-O3 -march=native`", loop, (Target){0},
      !loop.status);
  Timing timing = TIME(bench->program, "exact", COUNTING, "Pr[differential()]", "--set=n=11");
  row(bench, "`Pr[differential()]` at n = 11, the same tapes", timing,
      (Target){2 * loop.seconds, 100}, starts_with(timing, loop.output));
  timing = TIME(bench->program, "exact", COUNTING, "Pr[differential()]", "--set=n=11", "--jobs=1");
  row(bench, "the same with `--jobs 1`", timing, (Target){0}, starts_with(timing, loop.output));

  Timing dice = TIME(bench->program, "exact", COUNTING, "Pr[dice(100) == 350]", "--set=n=7");
  row(bench, "`Pr[dice(100) == 350]`", dice, (Target){0.1, 0}, strstr(dice.output, "0.0233226)"));
  // Ten times the rounds, the states in each, and the digits of each count.
  timing = TIME(bench->program, "exact", COUNTING, "Pr[dice(1000) == 3500]", "--set=n=7");
  row(bench, "`Pr[dice(1000) == 3500]`", timing, (Target){1000 * dice.seconds, 0}, !timing.status);

  timing = TIME(bench->program, "attack", "tests/cases/games/switching.tp", "Lazy(true)",
                "Lazy(false)", "--calls=3", "--set=n=3");
  row(bench, "`attack` on the switching games at n = 3 with 3 calls", timing, (Target){2, 0},
      strstr(timing.output, "is 11/32."));
}

static Timing exact_at(Bench *bench, const char *expression, unsigned size) {
  return TIME(bench->program, "exact", COUNTS, expression,
              arena_format(&bench->arena, "--set=k=%u", size));
}

// Ten times the steps have ten times the digits, and may take a hundred times as long.
static void chains(Bench *bench, unsigned scale) {
  unsigned steps = 10000 * scale;
  Timing timing = exact_at(bench, "Pr[true] * 19999^k / 20000^k == 0", steps);
  row(bench, arena_format(&bench->arena, "19999^k / 20000^k by itself, k = %u", steps), timing,
      (Target){0}, strstr(timing.output, "false"));
  timing = TIME(bench->program, "check", COUNTS, "--only=survives",
                arena_format(&bench->arena, "--set=k=%u", steps));
  row(bench, "`check` on k steps of a two-state chain, which gives that", timing,
      (Target){0.3 * scale * scale, 0}, !timing.status);
  timing = exact_at(bench, "Pr[ageing()] == (19999 * 19998)^(k / 2) / 20000^k", steps / 10);
  row(bench, "k / 10 steps that differ from each other", timing, (Target){0},
      strstr(timing.output, "true"));

  const char *size = arena_format(&bench->arena, "--set=k=%u", steps / 10);
  Timing alone = TIME(bench->program, "check", COUNTS, size, "--engine=exhaustive");
  row(bench,
      arena_format(&bench->arena, "two closed claims on %u steps, by enumeration alone",
                   steps / 10),
      alone, (Target){0}, !alone.status);
  timing = TIME(bench->program, "check", COUNTS, size);
  row(bench, "the same with both engines", timing, (Target){2 * alone.seconds, 0}, !timing.status);
}

static void comparisons(Bench *bench) {
  Timing fair = exact_at(bench, "Pr[flip(1, 10^k)] * 10^k", 1);
  row(bench, "a coin of bias 1/10", fair, (Target){0}, starts_with(fair, "1"));
  for (unsigned digits = 12; digits <= 120; digits *= 10) {
    Timing timing = exact_at(bench, "Pr[flip(1, 10^k)] * 10^k", digits);
    row(bench, arena_format(&bench->arena, "a coin of bias 10^-%u", digits), timing,
        (Target){2 * fair.seconds, 0}, starts_with(timing, "1"));
  }
  // The answers to three digits are those of the product formula.
  const struct {
    unsigned people, days, thousandths;
  } birthdays[] = {{23, 365, 507}, {46, 10000, 98}, {230, 36500, 514}, {460, 1000000, 100}};
  for (size_t i = 0; i < sizeof birthdays / sizeof *birthdays; i++) {
    Timing timing = exact_at(bench,
                             arena_format(&bench->arena, "abs(1000 * Pr[repeats(%u)] - %u) < 1",
                                          birthdays[i].days, birthdays[i].thousandths),
                             birthdays[i].people);
    row(bench,
        arena_format(&bench->arena, "%u birthdays among %u days", birthdays[i].people,
                     birthdays[i].days),
        timing, (Target){3, 0}, strstr(timing.output, "true"));
  }
}

static void sampling(Bench *bench, const char *runs) {
  Timing loop = TIME(arena_format(&bench->arena, "%s/bench/feistel/main", bench->folder), runs);
  row(bench, arena_format(&bench->arena, "the Feistel attack on AES as a C loop, %s runs", runs),
      loop, (Target){0}, starts_with(loop, "1 "));
  Timing timing = TIME(bench->program, "sample", "tests/cases/games/attacks.tp", "Pr[A(Feistel2)]",
                       "--set=n=128", "--bind=F=aes128", "--jobs=1", "--runs", runs);
  row(bench, "the same by `sample --jobs 1`", timing, (Target){2 * loop.seconds, 0},
      starts_with(timing, "1 "));
}

static void grading(Bench *bench) {
  Timing timing = time_grading(&bench->arena, bench->program, bench->folder);
  row(bench, arena_format(&bench->arena, "`grade` on %d submissions of five answers", CLASS_SIZE),
      timing, (Target){60, 0}, !timing.status);
}

int main(int count, char **words) {
  Bench bench = {.folder = count > 1 ? words[1] : "build"};
  bench.program = arena_format(&bench.arena, "%s/tapeproof", bench.folder);
  printf("| %-62s | %9s | %8s | %-26s |\n|---|---:|---:|---|\n", "Work", "Time", "Memory",
         "Target");
  prover_rows(&bench);
  research(&bench);
  case_studies(&bench);
  proving(&bench);
  counting(&bench);
  chains(&bench, 1);
  chains(&bench, 10);
  comparisons(&bench);
  sampling(&bench, "1000000");
  sampling(&bench, "10000000");
  grading(&bench);
  arena_free(&bench.arena);
  return bench.wrong > 0;
}
