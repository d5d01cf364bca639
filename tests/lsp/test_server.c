// The language server: in Neovim, and on messages that no well-behaved client sends.
#include "base/text.h"
#include "cli/lsp/positions.h"
#include "games/load.h"
#include "tests/support/process.h"

#include <sys/stat.h>
#include <unistd.h>

static void neovim_gets_errors_verdicts_types_definitions_and_the_outline(void **state) {
  (void)state;
  char root[4096];
  assert_non_null(getcwd(root, sizeof root));
  const char *folder = temporary_folder();
  Outcome outcome = RUN("env", "-C", folder, arena_format(&scratch, "HOME=%s", folder), "nvim",
                        "--headless", "--clean", "-n", "--cmd",
                        arena_format(&scratch, "let &rtp .= ',%s/editors/neovim'", root), "--cmd",
                        arena_format(&scratch, "let g:tapeproof_path = '%s'", program_path()), "-c",
                        arena_format(&scratch, "lua dofile('%s/tests/lsp/session.lua')", root));
  assert_contains(expect_status(0, outcome).out, "all steps passed");
}

static Outcome converse(const char *const *messages) {
  Text input = {.arena = &scratch};
  for (; *messages; messages++) {
    char *message = arena_string(&scratch, *messages, strlen(*messages));
    for (char *quote = message; (quote = strchr(quote, '\''));) *quote = '"';
    text_format(&input, "Content-Length: %zu\r\n\r\n%s", strlen(message), message);
  }
  return process_finish(
      process_start((Launch){.input = text_string(&input)}, WORDS(program_path(), "lsp")));
}

static void bad_messages_get_errors_and_the_server_goes_on(void **state) {
  (void)state;
  Outcome outcome = converse(WORDS(
      "{'id':1,'method':'textDocument/hover'}", "{'id':2,'method':'initialize'}", "{]", "[]",
      "{'id':3,'method':'dance'}", "{'method':'textDocument/didOpen','params':7}",
      "{'method':'textDocument/didOpen','params':{'textDocument':{'uri':'a:b','text':'\\u0000'}}}",
      "{'id':4,'method':'textDocument/hover','params':{'textDocument':{'uri':'a:b'}}}",
      "{'id':5,'method':'shutdown'}", "{'method':'exit'}"));
  const char *const parts[] = {"-32002", "hoverProvider", "-32700", "-32600",
                               "-32601", "zero byte",     "-32602"};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) assert_contains(outcome.out, parts[i]);
  expect_status(0, outcome);
  expect_status(1, converse(WORDS("{'id':1,'method':'initialize'}")));
}

static const char *opening(const char *uri, const char *text) {
  return arena_format(&scratch,
                      "{'method':'textDocument/didOpen','params':{'textDocument':"
                      "{'uri':'%s','version':7,'text':'%s'}}}",
                      uri, text);
}

static const char *request(const char *method, const char *uri, const char *more) {
  return arena_format(
      &scratch, "{'id':9,'method':'textDocument/%s','params':{'textDocument':{'uri':'%s'}%s}}",
      method, uri, more);
}

static const char *answer_to(const char *capabilities, const char *opened, const char *asked) {
  const char *start = arena_format(
      &scratch, "{'id':1,'method':'initialize','params':{'capabilities':{%s}}}", capabilities);
  const char *answer = strstr(converse(WORDS(start, opened, asked)).out, "{\"id\":9");
  assert_non_null(answer);
  return arena_string(&scratch, answer, strcspn(answer, "\r"));
}

#define AT_FIVE ",'position':{'line':0,'character':5}"

static void answers_keep_to_what_the_client_can_show(void **state) {
  (void)state;
  const char *rich = "'textDocument':{'hover':{'contentFormat':['markdown']},'documentSymbol':"
                     "{'hierarchicalDocumentSymbolSupport':true,'symbolKind':{'valueSet':[23]}}},"
                     "'workspace':{'workspaceEdit':{'documentChanges':true}}";
  const char *opened = opening("untitled:1", "type T; game G { oracle o() { } }");
  const char *const rows[][4] = {
      {"hover", AT_FIVE, "\"plaintext\",\"value\":\"type T;", "```tapeproof"},
      {"documentSymbol", "", "\"containerName\":\"G\"", "\"children\""},
      {"documentSymbol", "", "\"kind\":11", "\"kind\":23"},
      {"rename", AT_FIVE ",'newName':'U'", "\"changes\"", "\"version\":7"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    for (size_t able = 0; able < 2; able++) {
      const char *answer =
          answer_to(able ? rich : "", opened, request(rows[i][0], "untitled:1", rows[i][1]));
      assert_contains(answer, rows[i][2 + able]);
      assert_lacks(answer, rows[i][3 - able]);
    }
  }
}

static void bad_parameters_and_bad_names_are_refused_with_the_reason(void **state) {
  (void)state;
  const char *opened =
      opening("a:b", "type T; type U; import \\\"std/prg.tp\\\" as P; type V = P.Seed;");
  const char *const rows[][4] = {
      {"hover", "a:c", AT_FIVE, "-32602,\"message\":\"that document is not open"},
      {"definition", "a:b", ",'position':{'line':-1,'character':0}", "-32602"},
      {"completion", "a:b", ",'position':{'line':'0','character':0}", "-32602"},
      {"codeAction", "a:b", ",'range':{}", "-32602"},
      {"rename", "a:b", AT_FIVE, "-32602"},
      {"rename", "a:b", AT_FIVE ",'newName':'if'", "-32803"},
      {"rename", "a:b", AT_FIVE ",'newName':'a b'", "not a name"},
      {"rename", "a:b", AT_FIVE ",'newName':'U'", "would have an error"},
      {"prepareRename", "a:b", ",'position':{'line':0,'character':55}", "is built in"},
      {"prepareRename", "a:b", ",'position':{'line':0,'character':1}", "no declared name"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    assert_contains(answer_to("", opened, request(rows[i][0], rows[i][1], rows[i][2])), rows[i][3]);
  assert_contains(answer_to("",
                            opening("a:b", "fun  f(x: int) -> int = x; lemma l: abs(1) == f(1);"),
                            request("rename", "a:b", AT_FIVE ",'newName':'abs'")),
                  "already means something else");
  assert_contains(converse(WORDS("{'id':1,'method':'initialize','params':{'processId':'x'}}")).out,
                  "-32602");
}

static void half_a_surrogate_pair_loses_no_text_and_moves_no_position(void **state) {
  (void)state;
  const char *const halves[] = {"\\ud835x\\udc00", "\\ud835\\ud835\\udd3e", "\xed\xa0\xb5xy",
                                "\\\\ud"};
  for (size_t i = 0; i < sizeof halves / sizeof *halves; i++)
    assert_contains(answer_to("",
                              opening("a:b", arena_format(&scratch, "/*%s*/type T;", halves[i])),
                              request("documentSymbol", "a:b", "")),
                    "\"start\":{\"line\":0,\"character\":7}");
}

static void only_a_uri_of_this_machine_has_a_path(void **state) {
  (void)state;
  const char *const rows[][2] = {
      {"file:/a/b.tp", "/a/b.tp"},          {"FILE:///a%20b.tp", "/a b.tp"},
      {"file://localhost/a.tp", "/a.tp"},   {"file:///a.tp?x=/1#y", "/a.tp"},
      {"file:///a%23%3F.tp#/y", "/a#?.tp"}, {"file://other/a.tp", "none"},
      {"untitled:/a/b.tp", "none"},         {"file:///a%00.tp", "none"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const char *path = path_of_uri(&scratch, rows[i][0]);
    assert_string_equal(path ? path : "none", rows[i][1]);
  }
  assert_contains(converse(WORDS("{'id':1,'method':'initialize'}",
                                 opening("untitled:1", "import \\\"examples/two_time_pad.tp\\\";")))
                      .out,
                  "may be imported here");
}

// The server holds both ends of its input, which therefore never ends.
static void the_server_ends_when_its_editor_is_gone(void **state) {
  (void)state;
  Process editor = process_start((Launch){0}, WORDS("true"));
  process_finish(editor);
  const char *pipe = arena_format(&scratch, "%s/input", temporary_folder());
  assert_false(mkfifo(pipe, 0600));
  const char *body = arena_format(
      &scratch, "{\"id\":1,\"method\":\"initialize\",\"params\":{\"processId\":%d}}", editor.id);
  Outcome outcome =
      RUN("sh", "-c", "exec <>\"$1\"; printf %s \"$2\" >\"$1\"; exec timeout 60 \"$0\" lsp",
          program_path(), pipe,
          arena_format(&scratch, "Content-Length: %zu\r\n\r\n%s", strlen(body), body));
  assert_contains(expect_status(1, outcome).out, "hoverProvider");
}

static void offsets_and_positions_agree_on_every_kind_of_line_end(void **state) {
  (void)state;
  const char *text = "\xef\xbb\xbf"
                     "a\r\nb\rc\xe2\x80\xa8"
                     "d \xf0\x9d\x94\xbe e\nf";
  const int places[][3] = {{'a', 0, 1}, {'b', 1, 0}, {'d', 2, 2}, {'e', 2, 7}, {'f', 3, 0}};
  const Source *source =
      source_decode(&scratch, "", text, strlen(text), &(Diagnostics){.arena = &scratch});
  LineIndex index = index_lines(&scratch, text, strlen(text));
  for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
    uint32_t offset = (uint32_t)(strchr(source->text, places[i][0]) - source->text);
    json_t *range = range_of(&index, (Span){source, offset, 1});
    assert_int_equal(json_integer_value(json_at(range, "start.line")), places[i][1]);
    assert_int_equal(json_integer_value(json_at(range, "start.character")), places[i][2]);
    assert_int_equal(offset_of(&index, json_at(range, "start")), offset);
    json_decref(range);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(neovim_gets_errors_verdicts_types_definitions_and_the_outline),
      TEST(bad_messages_get_errors_and_the_server_goes_on),
      TEST(answers_keep_to_what_the_client_can_show),
      TEST(bad_parameters_and_bad_names_are_refused_with_the_reason),
      TEST(half_a_surrogate_pair_loses_no_text_and_moves_no_position),
      TEST(only_a_uri_of_this_machine_has_a_path),
      TEST(the_server_ends_when_its_editor_is_gone),
      TEST(offsets_and_positions_agree_on_every_kind_of_line_end),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
