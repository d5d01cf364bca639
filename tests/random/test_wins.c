// Random games to win, with each kind of step. The best adversary is set against every claim that
// is proved, and against the bound of every hop on the way.
#include "tests/random/writer.h"
#include "tests/support/testing.h"
#include "workbench/check.h"

#include <stdlib.h>

enum { FILES = 120 }; // or as many as WIN_FILES says

typedef struct {
  char symbol;
  const char *forms[10];
} Part;

// Each is chosen once for a file, and stands for a `@` and its symbol. After a `'` it is chosen
// anew if the file has its mutation there.
static const Part parts[] = {
    {'A', {"0", "s", "x", "k", "r", "k + r", "x * s"}},                       // an answer
    {'C', {"x == k", "x == r", "x + s == k", "r == s", "x == k and r == 0"}}, // a way to win
    {'F', {"", "", "assert x != s;", "assert r != 1;", "assert x != k;"}},    // a failure
    {'I', {"false", "false", "false", "k == 0"}}, // the field at the start
    {'O', {"won or", "won or", ""}},              // whether it stays
    {'S', {"", "s = x;", "s = s + 1;", "s = r;"}},
    {'L', {"0", "1"}},
    {'H', {"calls(play)", "calls(play) - 1", "1"}},
    {'U', {"and not seen", "", "and seen"}},
    {'R', {"", "seen = false;"}},
    {'G', {"assert r != s;", ""}},
    {'N', {"x", "x + 1", "0"}},
};

// Whose first form is the right one, and not merely one choice.
static const char FIXED[] = "LHURGN";

#define STATE "var k <$ Z[3]; var s: Z[3] = 0; "
#define PLAY "oracle play(x: Z[3]) -> Z[3] { r <$ Z[3]; "
#define ONE "game One { " STATE "var won = @I; " PLAY "won = @O @C; @F @S return @A; } }\n"
#define ANY_BOUND "lemma last: Win(One, won) <= 1"

// Without a mutation each step is right.
static const char *const shapes[] = {
    // The bound that search finds.
    "game One { " STATE "var won = @I; " PLAY "won = @O @C; @F @S return @A; } }\n"
    "lemma last: Win(One, won) <= 1 / 3 + calls(play) / 3;\n",
    // A step.
    ONE "game Two { " STATE "var won = 'I; " PLAY "won = 'O 'C; 'F 'S return 'A; } }\n" ANY_BOUND
        " by hops { Two; }\n",
    // A reduction.
    ONE
    "game Two { " STATE "var won = 'I; " PLAY "won = 'O 'C; 'F 'S return 'A; } }\n"
    "game Pass(O: Two) { var won = false; oracle play(x: Z[3]) -> Z[3] { return O.play('N); } }\n"
    "lemma inner: Win(Two, won) <= 1;\n" ANY_BOUND " by hops { inner via Pass; }\n",
    // A guess at the call that wins.
    "game One { " STATE "var won = false; " PLAY "won = @O @C; @F @S return @A; } }\n"
    "game Case(i: int) { " STATE "var c = 0; var won = false; " PLAY
    "won = c == i and ('C); c = c + 1; 'F 'S return 'A; } }\n" ANY_BOUND
    " by guess Case(i) for i in 'L..if 'H < 1 then 1 else 'H { }\n",
    // A reduction that gives up.
    "game One { " STATE "var seen = false; var won = false; " PLAY
    "won = (@C) 'U; @F @S 'R return @A; }\n  oracle peek() -> Z[3] { seen = true; return k; } }\n"
    "game Two { " STATE "var won = false; " PLAY "won = 'C; 'F @S return @A; }\n"
    "  oracle peek() -> Z[3] { assert false; return 0; } }\n" ANY_BOUND
    " by hops { Two by unless left.seen; }\n",
    // Up to a win. A call that sets the flag and then fails is not in the bound.
    "game One { " STATE "var bad = false; " PLAY
    "bad = bad or x == r or r == s; @G @F @S return @A; } }\n"
    "game Two { " STATE PLAY "hit = x == r or r == s; 'G 'F @S return if hit then 0 else 'A; } }\n"
    "lemma rare: Win(One, bad) <= calls(play) / 3;\n"
    "lemma last: Adv(One, Two) <= calls(play) / 3 by upto bad using rare;\n",
};

enum { PARTS = sizeof parts / sizeof *parts, SHAPES = sizeof shapes / sizeof *shapes };

static size_t form_count(const Part *part) {
  size_t count = 0;
  while (part->forms[count]) count++;
  return count;
}

static const char *write_file(uint64_t number, bool mutated) {
  Writer writer = {.random = number + 1, .left.arena = &scratch};
  const char *shape = shapes[number % SHAPES];
  size_t chosen[PARTS], places = 0;
  for (size_t i = 0; i < PARTS; i++)
    chosen[i] = strchr(FIXED, parts[i].symbol) ? 0 : writer_pick(&writer, form_count(&parts[i]));
  for (const char *at = shape; *at; at++) places += *at == '\'';
  size_t mutation = mutated && places ? 1 + writer_pick(&writer, places) : 0;
  for (const char *at = shape; *at; at++) {
    if (*at != '@' && *at != '\'') {
      text_append(&writer.left, at, 1);
      continue;
    }
    size_t i = 0;
    while (parts[i].symbol != at[1]) i++;
    size_t count = form_count(&parts[i]), form = chosen[i];
    if (*at++ == '\'' && mutation && !--mutation) form += 1 + writer_pick(&writer, count - 1);
    text_add(&writer.left, parts[i].forms[form % count]);
  }
  return text_string(&writer.left);
}

typedef struct {
  size_t files, proved, refuted; // of the first hop
} Score;

static void judge(const char *text, bool mutated, Score *score) {
  Session *session = session_new(&scratch, NULL, 1);
  if (!session_load_text(session, "win.tp", text, strlen(text), (LoadOptions){0}))
    fail_msg("%s in:\n%s", session->diagnostics.items[0].message, text);
  const Review *review = check_session(session, (CheckOptions){.effort = DEPTH_QUICK});
  EACH (i, review->results)
    if (review->results.items[i]->disagreement)
      fail_msg("%s:\n%s", review->results.items[i]->disagreement, text);
  const Result *last = review->results.items[review->results.count - 1];
  const HopResult *first = last->hops.count ? &last->hops.items[0] : NULL;
  bool refuted = first && first->finding && first->finding->kind == FINDING_REFUTED;
  if (refuted && !mutated) fail_msg("a step that is right by construction is refuted:\n%s", text);
  score->files++;
  score->proved += first && first->hop->proved;
  score->refuted += refuted;
}

static void no_adversary_beats_what_is_proved(void **state) {
  (void)state;
  const char *wanted = getenv("WIN_FILES");
  uint64_t files = wanted ? strtoull(wanted, NULL, 10) : FILES;
  Score scores[2] = {{0}, {0}};
  for (uint64_t number = 0; number < files; number++) {
    bool mutated = number / SHAPES % 2;
    judge(write_file(number, mutated), mutated, &scores[mutated]);
    arena_free(&scratch);
  }
  print_message("right: %zu of %zu proved; mutated: %zu proved and %zu refuted of %zu\n",
                scores[0].proved, scores[0].files, scores[1].proved, scores[1].refuted,
                scores[1].files);
  assert_true(100 * scores[0].proved >= 95 * scores[0].files);
  assert_true(5 * scores[1].refuted >= scores[1].files);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(no_adversary_beats_what_is_proved)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
