// Hover, definitions and the outline, also on text that is only half typed.
#include "tests/support/process.h"
#include "workbench/navigate.h"

static const char games[] =
    "param q: prime;\n"
    "group G of order q generator g;\n"
    "game Key { var (a, spare) = (1, 2); oracle get() -> G { return g^a; } }\n"
    "game Copy(O: Key) { oracle get() -> G { return O.get(); } }\n"
    "assume same: Key ~~ Key;\n"
    "lemma kept: Key ~ Copy(Key) by invariant left.a == right.O.a;\n"
    "theorem cites: Key ~~ Key by hops { Key by same; }\n";

static Sense sense_in(const char *text, size_t offset) {
  Module *module = load_text(&scratch, "a.tp", text, strlen(text), (LoadOptions){0},
                             &(Diagnostics){.arena = &scratch});
  Source *source = NEW(&scratch, Source);
  *source = (Source){"a.tp", text, strlen(text)};
  return sense_at(&scratch, module, source, offset);
}

static void each_kind_of_name_leads_to_its_declaration(void **state) {
  (void)state;
  const char *const rows[][3] = {
      {"q generator", "q: prime", "param q: prime;"},
      {"g^a", "g;", "group G of order q generator g;"},
      {"a; }", "a, spare", "a: int"},
      {"get(); }", "get() -> G { return g", "oracle get() -> G"},
      {"O.get", "O: Key", "O: Key"},
      {"Copy(Key)", "Copy(O", "game Copy(O: Key)"},
      {"a;\ntheorem", "a, spare", "a: int"},
      {"same; }", "assume same", "assume same: Key ~~ Key;"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    Sense sense = sense_in(games, (size_t)(strstr(games, rows[i][0]) - games));
    assert_non_null(sense.definition.source);
    assert_string_equal(sense.description, rows[i][2]);
    assert_int_equal(sense.definition.offset, strstr(games, rows[i][1]) - games);
  }
}

static void expect_inside(Outline outline, size_t length) {
  EACH (i, outline) {
    Span span = outline.items[i]->span, mark = outline.items[i]->mark;
    assert_true(span.offset <= mark.offset);
    assert_in_range(span.offset + span.length, mark.offset + mark.length, length);
    expect_inside(outline.items[i]->members, length);
  }
}

static void every_prefix_of_a_file_has_an_outline_within_its_text(void **state) {
  (void)state;
  for (size_t length = 1; length <= strlen(games); length++) {
    const char *text = arena_string(&scratch, games, length);
    Outline outline = outline_of(&scratch, &(Source){"a.tp", text, length});
    expect_inside(outline, length);
    if (length > strlen("param q: prime;")) assert_string_equal(outline.items[0]->name, "q");
    for (size_t offset = length % 7; offset <= length; offset += 7) {
      Sense sense = sense_in(text, offset);
      assert_true(!sense.span.source || sense.span.offset + sense.span.length <= length);
    }
    arena_free(&scratch);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(each_kind_of_name_leads_to_its_declaration),
      TEST(every_prefix_of_a_file_has_an_outline_within_its_text),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
