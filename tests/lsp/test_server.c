// The language server: in Neovim, and on messages that no well-behaved client sends.
#include "base/text.h"
#include "cli/lsp/positions.h"
#include "games/load.h"
#include "tests/support/process.h"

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
      TEST(offsets_and_positions_agree_on_every_kind_of_line_end),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
