// Completion, the places of a name, and the edits that hints and found proofs become.
#include "tests/support/process.h"
#include "workbench/editing/completion.h"
#include "workbench/editing/fixes.h"
#include "workbench/editing/mentions.h"

#include <glob.h>

static const Source *source_of(const char *path, const char *text) {
  return arena_copy(&scratch, &(Source){path, text, strlen(text)}, 1, sizeof(Source));
}

static Module *loaded(const Source *source, Diagnostics *diagnostics) {
  *diagnostics = (Diagnostics){.arena = &scratch};
  return load_text(&scratch, source->path, source->text, source->length, (LoadOptions){0},
                   diagnostics);
}

static const char *without(const char *text, char mark) {
  Text plain = {.arena = &scratch};
  for (; *text; text++)
    if (*text != mark) text_append(&plain, text, 1);
  return text_string(&plain);
}

static void completion_offers_what_fits_the_place(void **state) {
  (void)state;
  static const char start[] =
      "import \"std/prf.tp\" as P;\nparam n: size;\nlemma earlier: n == n;\n"
      "game G { var key = 1; oracle get(x: int) -> int { return x; } }\n";
  const char *const rows[][3] = {
      {"proc p(m: bits[n]) { (a, b) = (1, 2); k <$ bits[n]; return ", " k b a m P n G", " key "},
      {"game H { var f = 1; oracle a(x: int) { } oracle b(y: int) { retu", " y f P", " x "},
      {"game R(O: G) { oracle get() { O.", " get ", " key "},
      {"proc A(O: P.Real) { O.", " eval ", " get "},
      {"lemma l: P.", " Real ", " G "},
      {"lemma l: G ~ G by invariant left.", " key ", " get "},
      {"lemma l: G ~ G by hops { G by ", " earlier ", " G "},
      {"import \"std/p", " std/prg.tp ", " G "},
      {"the", " theorem ", " return "},
      {"// the", " ", " theorem "},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Source *source = source_of("a.tp", arena_format(&scratch, "%s%s", start, rows[i][0]));
    Suggestions found =
        suggestions_at(shelf_new(&scratch, source, (LoadOptions){0}), source->length);
    Text words = {.arena = &scratch};
    text_add(&words, " ");
    EACH (k, found) text_format(&words, "%s ", found.items[k].text);
    assert_contains(text_string(&words), rows[i][1]);
    assert_lacks(text_string(&words), rows[i][2]);
  }
}

// Each `@` stands before a place of one meaning, and there is no other.
static void a_name_is_found_where_it_means_the_same(void **state) {
  (void)state;
  const char *const rows[] = {
      "proc p(@x: int) -> int { return @x; } proc q(x: int) -> int { return x; }",
      "proc p() { for @i in 0..2 { assert @i < 2; } for i in 0..2 { assert i < 2; } }",
      "param @n: size; import \"std/prg.tp\" as P with { Seed = bits[@n] }; type T = bits[@n];",
      ("game A { var @k = 1; oracle o() -> int { return @k; } }\n"
       "game B { var k = 1; oracle o() -> int { return k; } }\n"
       "lemma l: A ~ B by invariant left.@k == right.k;"),
      ("game A { oracle @o() { } } game R(O: A) { oracle @o() { O.@o(); } }\n"
       "lemma l: Adv(A, R(A)) <= calls(@o);"),
      ("game A { var @bad = false; oracle o() { } } game B { var @bad = false; oracle o() { } }\n"
       "game C { var bad = false; oracle o() { } } lemma l: Adv(A, B) <= 0 by upto @bad;"),
      ("proc p() -> bool { @k <$ bool; return @k; } proc q() -> bool { k <$ bool; return k; }\n"
       "lemma l: p() ~ q() by bijection { right.k = left.@k; }"),
      "game A { oracle o() { } } assume @A: A ~~ A; lemma l: A ~~ A by hops { A by @A; }",
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Source *source = source_of("a.tp", without(rows[i], '@'));
    Diagnostics errors;
    Module *module = loaded(source, &errors);
    if (!module) fail_msg("%s: %s", rows[i], errors.items[0].message);
    Occurrences places = occurrences_at(shelf_new(&scratch, source, (LoadOptions){0}), module,
                                        strcspn(rows[i], "@"));
    Replacements marks = {0};
    EACH (k, places)
      PUSH(&scratch, marks, (Replacement){{source, places.items[k].span.offset, 0}, "@"});
    assert_string_equal(text_replaced(&scratch, source, marks), rows[i]);
  }
}

// Gives each meaning that is declared in the file alone a name of its own, all at once.
static size_t rename_everything(const char *path) {
  const Source *source = source_of(path, read_file(path));
  Diagnostics errors;
  Module *module = loaded(source, &errors);
  assert_non_null(module);
  Shelf *shelf = shelf_new(&scratch, source, (LoadOptions){0});
  Tokens tokens = tokenize(&scratch, source, &errors);
  Map known = {0};
  Replacements edits = {0};
  EACH (i, tokens) {
    const Token *token = &tokens.items[i];
    if (token->kind != TOKEN_NAME || *token->text == '_') continue;
    void **slot = map_slot(&scratch, &known, token->text, strlen(token->text));
    if (!*slot) {
      Occurrences found = occurrences_of(shelf, module, token->text);
      *slot = arena_copy(&scratch, &found, 1, sizeof found);
    }
    Occurrences all = *(Occurrences *)*slot;
    size_t meaning = SIZE_MAX;
    EACH (k, all)
      if (all.items[k].span.source == source && all.items[k].span.offset == token->span.offset)
        meaning = all.items[k].meaning;
    EACH (k, all)
      if (all.items[k].meaning == meaning && all.items[k].span.source != source) meaning = SIZE_MAX;
    if (meaning != SIZE_MAX)
      PUSH(&scratch, edits,
           (Replacement){token->span, arena_format(&scratch, "%s_as%zu", token->text, meaning)});
  }
  if (loaded(source_of(path, text_replaced(&scratch, source, edits)), &errors)) return edits.count;
  Text shown = {.arena = &scratch};
  diagnostic_render(&shown, errors.items, false);
  print_error("%s", text_string(&shown));
  return SIZE_MAX;
}

static void every_proof_still_loads_with_all_its_names_changed(void **state) {
  (void)state;
  glob_t files;
  assert_false(glob("proofs/*/*.tp", 0, NULL, &files));
  size_t renamed = 0, broken = 0;
  for (size_t i = 0; i < files.gl_pathc; i++) {
    size_t count = rename_everything(files.gl_pathv[i]);
    broken += count == SIZE_MAX;
    renamed += count == SIZE_MAX ? 0 : count;
    arena_free(&scratch);
  }
  globfree(&files);
  assert_int_equal(broken, 0);
  assert_true(renamed > 1000);
}

static void every_prefix_of_a_file_can_be_completed_and_searched(void **state) {
  (void)state;
  const char *whole =
      "import \"std/prf.tp\" as P with { k = 1 };\n"
      "game A(O: P.Real) { var (k, b) = (1, 2); oracle o(k: int) { k = O.o(k); } }\n"
      "lemma k(k: int): Win(A, k) <= total(o, k) by hops { A by upto k using k; }\n"
      "exercise k worth 1: prove A ~ A; answer k by bijection { left.k = k; }";
  for (size_t length = 0; length <= strlen(whole); length++) {
    const Source *source = source_of("a.tp", arena_string(&scratch, whole, length));
    Shelf *shelf = shelf_new(&scratch, source, (LoadOptions){0});
    Span typed = suggestions_at(shelf, length).typed;
    assert_int_equal(typed.offset + typed.length, length);
    Occurrences places = occurrences_of(shelf, NULL, "k");
    EACH (i, places)
      assert_int_equal(places.items[i].span.source->text[places.items[i].span.offset], 'k');
    arena_free(&scratch);
  }
}

static void hints_become_edits_and_examples_do_not(void **state) {
  (void)state;
  const char *const rows[][2] = {
      {"fun f(key: int) -> int = kye;", "fun f(key: int) -> int = key;"},
      {"fun f(a: bool) -> bool = a&&a;", "fun f(a: bool) -> bool = a and a;"},
      {"proc p() -> int {\n  x = 1\n  return x;\n}", "proc p() -> int {\n  x = 1;\n  return x;\n}"},
      {"// A key.\ntype Key = bits[n];", "param n: size;\n// A key.\ntype Key = bits[n];"},
      {"game G { var S: set[int]; oracle o(v: int) { S.add(v); } }",
       "game G { var S: set[int]; oracle o(v: int) { S = S + {v}; } }"},
      {"proc p() { for i in range(3) { assert i < 3; } }",
       "proc p() { for i in 0..3 { assert i < 3; } }"},
      {"fun f(b: bool) -> bool = b; lemma l: f(0);",
       "fun f(b: bool) -> bool = b; lemma l: f(false);"},
      {"param n: size; fun f(m: bits[n]) -> bits[n] = m xor 0^n;",
       "param n: size; fun f(m: bits[n]) -> bits[n] = m xor zeros(n);"},
      {"proc p(x: int, e: int) -> int { y = x; y += 1; return y + e; }", NULL},
      {"fun f(c: bool, a: int, b: int) -> int = c ? 1 : 2;", NULL},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Source *source = source_of("a.tp", rows[i][0]);
    Diagnostics errors;
    assert_null(loaded(source, &errors));
    QuickFixes fixes = fixes_from_hint(&scratch, source, (LoadOptions){0}, &errors, errors.items);
    assert_string_equal(fixes.count ? text_replaced(&scratch, source, fixes.items->edits)
                                    : rows[i][0],
                        rows[i][rows[i][1] != NULL]);
  }
}

static const Result *last_result(const char *text) {
  Session *session = session_new(&scratch, NULL, 1);
  assert_true(session_load_text(session, "a.tp", text, strlen(text), (LoadOptions){0}));
  const Review *review = check_session(session, (CheckOptions){ENGINE_SYMBOLIC, .explain = true});
  return review->results.items[review->results.count - 1];
}

static void a_found_proof_still_proves_once_it_is_written(void **state) {
  (void)state;
  const char *const rows[][2] = {
      {"param n: size;\nproc otp(m: bits[n]) -> bits[n] { k <$ bits[n]; return k xor m; }\n"
       "lemma secret(a: bits[n], b: bits[n]): otp(a) ~ otp(b);\n",
       "by bijection"},
      {"param n: size;\nfun F(k: bits[n]) -> bits[n];\n"
       "game Real { oracle o() -> bits[n] { k <$ bits[n]; return F(k); } }\n"
       "game Ideal { oracle o() -> bits[n] { r <$ bits[n]; return r; } }\n"
       "assume good: Real ~~ Ideal;\n"
       "game Pad { oracle e(m: bits[n]) -> bits[n] { k <$ bits[n]; return F(k) xor m; } }\n"
       "game Noise { oracle e(m: bits[n]) -> bits[n] { r <$ bits[n]; return r; } }\n"
       "theorem hides: Pad ~~ Noise;\n",
       "by hops"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Source *source = source_of("a.tp", rows[i][0]);
    QuickFix fix = fix_from_proof(&scratch, source, (LoadOptions){0}, last_result(source->text));
    assert_non_null(fix.title);
    const char *written = text_replaced(&scratch, source, fix.edits);
    assert_contains(written, rows[i][1]);
    const Result *again = last_result(written);
    assert_int_equal(again->verdict, VERDICT_PROVED);
    assert_null(
        fix_from_proof(&scratch, source_of("a.tp", written), (LoadOptions){0}, again).title);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(completion_offers_what_fits_the_place),
      TEST(a_name_is_found_where_it_means_the_same),
      TEST(every_proof_still_loads_with_all_its_names_changed),
      TEST(every_prefix_of_a_file_can_be_completed_and_searched),
      TEST(hints_become_edits_and_examples_do_not),
      TEST(a_found_proof_still_proves_once_it_is_written),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
