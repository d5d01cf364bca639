#include "bench/prover.h"

#include "base/vector.h"

#include <glob.h>
#include <string.h>

#define SLOW "tests/cases/slow/"

typedef VECTOR(const char *) Paths;

// The textbook files of the first release. Their set is fixed,
// so that the median can be compared between versions.
static const char BASIC[] =
    "proofs/textbook/{attack_ecb,attack_feistel,attack_malleable_elgamal,attack_reused_nonce,"
    "beaver,ddh_implies_cdh,dining_cryptographers,elgamal,encrypt_then_mac,hashed_elgamal,"
    "hashed_elgamal_rom,kem_dem,long_pad,many_challenges,masking,multi_key_prf,pads,pedersen,"
    "prf_encryption,prf_mac,prg_tripling,pseudo_one_time_pad,pseudorandom_ciphertexts,schnorr,"
    "secret_sharing,switching,universal_hashing,xor_sharing}.tp";

// The files of tests/cases/unaided that have one textbook theorem each, and its broken variants.
static const char UNAIDED[] =
    "tests/cases/unaided/{aead,broken,combiner_cca,combiner_cpa,ddh_implies_cdh,elgamal,"
    "encrypt_then_mac,hashed_elgamal,hashed_elgamal_rom,kem_dem,many_challenges,multi_key_prf,"
    "prf_encryption,prf_mac,prg_tripling,pseudo_one_time_pad,pseudorandom_ciphertexts,"
    "switching}.tp";

static Paths paths_of(Bench *bench, const char *pattern) {
  Paths paths = {0};
  glob_t files;
  if (glob(pattern, GLOB_BRACE, NULL, &files)) {
    bench->wrong++;
    return paths;
  }
  for (size_t i = 0; i < files.gl_pathc; i++)
    PUSH(&bench->arena, paths, arena_format(&bench->arena, "%s", files.gl_pathv[i]));
  globfree(&files);
  return paths;
}

static void file_rows(Bench *bench, const char *kind, const char *pattern, double middle_target,
                      double slowest_target) {
  Arena *arena = &bench->arena;
  Paths paths = paths_of(bench, pattern);
  if (!paths.count) return;
  double *times = NEW_ARRAY(arena, double, 2 * paths.count), *sizes = times + paths.count;
  Timing slowest = {0};
  const char *name = "";
  bool right = true;
  EACH (i, paths) {
    Timing timing = TIME(bench->program, "check", paths.items[i]);
    times[i] = timing.seconds;
    sizes[i] = timing.mebibytes;
    right = right && gave_verdicts(timing);
    if (timing.seconds > slowest.seconds) slowest = timing, name = basename(paths.items[i]);
  }
  Timing middle = {.seconds = median(times, paths.count), .mebibytes = median(sizes, paths.count)};
  row(bench, arena_format(arena, "the median of %zu %s", paths.count, kind), middle,
      (Target){middle_target, 0}, right);
  row(bench, arena_format(arena, "the slowest, `%s`", name), slowest, (Target){slowest_target, 200},
      right);
}

typedef struct {
  Timing timing;
  const char *path, *claim; // the second is NULL for a whole file
  bool wrong;
} Slowest;

static void keep_slowest(Slowest *slowest, Timing timing, const char *path, const char *claim) {
  bool wrong = slowest->wrong || timing.status > 2; // 2 is for the files that must not load
  if (timing.processor_seconds > slowest->timing.processor_seconds)
    *slowest = (Slowest){timing, path, .claim = claim};
  slowest->wrong = wrong;
}

static void time_claims(Bench *bench, const char *path, Slowest *slowest) {
  FILE *file = fopen(path, "r");
  char line[4096], kind[8], name[128];
  while (file && fgets(line, sizeof line, file)) {
    if (line[0] == ' ' || sscanf(line, "%7s %127[A-Za-z0-9_']", kind, name) != 2 ||
        (strcmp(kind, "lemma") != 0 && strcmp(kind, "theorem") != 0))
      continue;
    keep_slowest(slowest, TIME_ONCE(bench->program, "check", path, "--only", name), path,
                 arena_format(&bench->arena, "%s", name));
  }
  if (file) fclose(file);
}

// A file that takes under a second has no slow claim.
static void slowest_claim(Bench *bench) {
  Paths paths = paths_of(bench, "tests/cases/*/*.tp");
  Slowest slowest = {.path = ""};
  EACH (i, paths) {
    Timing timing = TIME_ONCE(bench->program, "check", paths.items[i]);
    if (timing.processor_seconds < 1)
      keep_slowest(&slowest, timing, paths.items[i], NULL);
    else
      time_claims(bench, paths.items[i], &slowest);
  }
  slowest.timing.seconds = slowest.timing.processor_seconds;
  row(bench,
      arena_format(&bench->arena, "processor time of the slowest claim of `tests/cases`: `%s` %s",
                   basename(slowest.path), slowest.claim ? slowest.claim : ""),
      slowest.timing, (Target){3, 0}, !slowest.wrong);
}

static void closed_claims(Bench *bench) {
  const char *path = SLOW "chains.tp";
  Timing alone = TIME(bench->program, "check", path, "--engine=exhaustive");
  row(bench, "`chains.tp` by enumeration alone", alone, (Target){0}, gave_verdicts(alone));
  Timing timing = TIME(bench->program, "check", path);
  row(bench, "the same with both engines", timing, (Target){2 * alone.seconds, 0},
      timing.status == alone.status);
}

static void masking(Bench *bench) {
  const struct {
    int shares;
    const char *sets;
    double seconds;
  } gates[] = {{3, "435", 0.2}, {4, "24,804", 2}, {5, "2,024,785", 0}};
  for (size_t i = 0; i < sizeof gates / sizeof *gates; i++) {
    Timing timing = TIME(bench->program, "check",
                         arena_format(&bench->arena, SLOW "masking_%d.tp", gates[i].shares));
    row(bench,
        arena_format(&bench->arena, "masked AND on %d shares at any width, %s sets of probes",
                     gates[i].shares, gates[i].sets),
        timing, (Target){gates[i].seconds, 0}, !timing.status);
  }
}

void prover_rows(Bench *bench) {
  Timing z3 = TIME("z3", "bench/trivial.smt2");
  row(bench, "`z3` on one trivial query", z3, (Target){0}, starts_with(z3, "unsat"));
  file_rows(bench, "basic textbook files", BASIC, z3.seconds / 2, 3 * z3.seconds);
  file_rows(bench, "textbook files, which is all", "proofs/textbook/*.tp", 0, 1);
  file_rows(bench, "files whose proofs search must find", UNAIDED, 1.5 * z3.seconds, 2);
  slowest_claim(bench);
  closed_claims(bench);
  masking(bench);
}
