// Random games with an event on a hidden value. The best adversary is set against the textbook's
// bound, and against whichever bound was proved. A mutation leaks the secret or widens the event.
#include "tests/random/writer.h"
#include "tests/support/testing.h"
#include "workbench/check.h"

#include <stdlib.h>

enum { FILES = 48 }; // or as many as EVENT_FILES says

// `$a|b$` is any one of its forms. `#a|b#` is the first, unless the file has its mutation there.
typedef struct {
  const char *members, *bound;
} Pattern;

#define HIT "{ bad = true; return real; } "
#define QUIET "return #false|k == 0|x == k#; }"

static const Pattern shapes[] = {
    // An equation in a secret.
    {"var k <$ F; oracle f(x, y: F) -> bool { #|assert x != k;# "
     "if #x != 0|true|y != 0# and $x * k == y|x * (k + y) == 1|x * k + x * y == 0$ " HIT QUIET,
     "calls(f) / 3"},
    // A polynomial.
    {"var k <$ F; oracle f(x: F) -> bool { if k * k #+ x * k|* k - k * x|* x# == $0|x|1$ " HIT
         QUIET,
     "2 * calls(f) / 3"},
    // Two points of a hidden function.
    {"var H <$ bool -> F; oracle f(a, b: bool, x: F) -> bool { "
     "if #a != b|true|a or b# and H(a) $-|+|- 2 *$ H(b) == x " HIT
     "return #false|H(a) == x|H(b) == 0#; }",
     "calls(f) / 3"},
    // A function that is shown at some points.
    {"var H <$ bool -> F; var S: set[bool];"
     " oracle show(a: bool) -> F { #S = S + {a};|S = {a};|# return H(#a|not a#) $|+ 1$; }"
     " oracle f(a: bool, x: F) -> bool { if #a not in S|true# and H(a) == x " HIT "return false; }",
     "calls(f) / 3"},
    // A guess among secrets that calls draw.
    {"var S: set[F]; oracle add() -> F { s <$ F; S = S + {$s|s + 1$#|, s + 2|, 0#}; return #0|s#; }"
     " oracle f(x: F) -> bool { if x in S " HIT "return false; }",
     "calls(add) * calls(f) / 3"},
    // A line that is shown at one point.
    {"var j <$ F; var k <$ F; var at: option[F];"
     " oracle show(x: F) -> F { #assert at == none;|# at = some(#x|x + 1#); return j + $x * k|x * "
     "k + x$; }"
     " oracle f(x, y: F) -> bool { if #some(x) != at|at != none# and y == j + x * k " HIT
     "return false; }",
     "calls(f) / 3"},
    // Collisions of hidden values.
    {"var H <$ bool -> F; var A: set[bool]; var S: set[F]; oracle f(a: bool) -> bool { "
     "y = H(#a|true#) $|+ 1$; if #a not in A|true# and y in S " HIT
     "#A = A + {a};|A = {a};|# S = S + {y}; return false; }",
     "calls(f) * (calls(f) - 1) / 6"},
    // A point that was asked earlier.
    {"var H <$ bool -> F; oracle hash(a: bool) -> F { return H(a) #|+ H(not a)#; }"
     " oracle f(a: bool) -> bool { if H(a) == $0|1$ #|or H(not a) == 0|or H(a) == 2# " HIT
     "return false; }",
     "(calls(hash) + calls(f)) / 3"},
    // A secret that each call replaces.
    {"var k <$ F; oracle step() -> F { old = k; #k <$ F;|k = k + 1;# return #old|k#; }"
     " oracle f(x: F) -> bool { if x == $k|k + 1$ " HIT "return false; }",
     "calls(f) / 3"},
    // A risk that can be taken once.
    {"var k <$ F; var done = false; oracle f(x: F) -> bool { "
     "$assert not done;|if done { return false; }$ #done = true;|done = x == 0;|# if x == k " HIT
     "return false; }",
     "1 / 3"},
    // An event that the set-up decides.
    {"var k <$ F; oracle f(x: F) -> bool { if $x != 0 and|$ k == #1|x# " HIT "return false; }",
     "1 / 3"},
    // A comparison that sets no flag.
    {"var k <$ F; oracle g(x: F) -> bool { return x == k #|or x == k + 1#; }"
     " oracle f(x: F) -> bool { if x == $k|2 * k$ #|or x + 1 == k# " HIT "return false; }",
     "(calls(f) + calls(g)) / 3"},
};

enum { SHAPES = sizeof shapes / sizeof *shapes };

// The `$` of a draw opens no choice.
static bool opens_choice(const char *text, const char *at) {
  return *at == '#' || (*at == '$' && (at == text || at[-1] != '<'));
}

static const char *choice_end(const char *text, const char *at) {
  const char *end = at + 1;
  while (*end != *at || !opens_choice(text, end)) end++;
  return end;
}

static void write_choice(Writer *writer, const char *at, const char *end, bool mutated) {
  size_t forms = 1;
  for (const char *next = at; next < end; next++) forms += *next == '|';
  size_t form = *at == '$' ? writer_pick(writer, forms)
                : mutated  ? 1 + writer_pick(writer, forms - 1)
                           : 0;
  for (at++; at < end; at++) {
    if (*at == '|')
      form--;
    else if (!form)
      text_append(&writer->left, at, 1);
  }
}

static const char *write_file(uint64_t number, bool mutated) {
  Writer writer = {.random = number + 1, .left.arena = &scratch};
  const Pattern *shape = &shapes[number % SHAPES];
  size_t marks = 0;
  for (const char *at = shape->members; *at; at++) marks += *at == '#';
  size_t mutation = mutated ? writer_pick(&writer, marks / 2) : SIZE_MAX, place = 0;
  text_add(&writer.left, "type F = Z[3];\ngame G(real: bool) { var bad = false; ");
  for (const char *at = shape->members; *at; at++) {
    if (!opens_choice(shape->members, at)) {
      text_append(&writer.left, at, 1);
      continue;
    }
    const char *end = choice_end(shape->members, at);
    write_choice(&writer, at, end, *at == '#' && place++ == mutation);
    at = end;
  }
  text_format(&writer.left,
              " }\nlemma last: Adv(G(true), G(false)) <= %s by hops { G(false) by upto bad; }\n",
              shape->bound);
  return text_string(&writer.left);
}

typedef struct {
  size_t files, proved, refuted;
} Score;

static void judge(const char *text, bool mutated, Score *score) {
  Session *session = session_new(&scratch, NULL, 1);
  if (!session_load_text(session, "event.tp", text, strlen(text), (LoadOptions){0}))
    fail_msg("%s in:\n%s", session->diagnostics.items[0].message, text);
  const Result *result =
      check_session(session, (CheckOptions){.effort = DEPTH_QUICK})->results.items[0];
  if (result->disagreement) fail_msg("%s:\n%s", result->disagreement, text);
  bool refuted = result->finding->kind == FINDING_REFUTED;
  if (!mutated && (refuted || !result->attempt->proved))
    fail_msg("the textbook's bound is %s:\n%s", refuted ? "refuted" : result->attempt->reason,
             text);
  score->files++;
  score->proved += result->attempt->proved;
  score->refuted += refuted;
}

static void no_adversary_beats_a_proved_bound(void **state) {
  (void)state;
  const char *wanted = getenv("EVENT_FILES");
  uint64_t files = wanted ? strtoull(wanted, NULL, 10) : FILES;
  Score scores[2] = {{0}, {0}};
  for (uint64_t number = 0; number < files; number++) {
    bool mutated = number / SHAPES % 4;
    judge(write_file(number, mutated), mutated, &scores[mutated]);
    arena_free(&scratch);
  }
  print_message("right: %zu proved; mutated: %zu proved and %zu refuted of %zu\n", scores[0].proved,
                scores[1].proved, scores[1].refuted, scores[1].files);
  assert_true(3 * scores[1].refuted >= scores[1].files);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(no_adversary_beats_a_proved_bound)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
