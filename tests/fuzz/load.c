// For libFuzzer: any bytes either load or get an error, and what loads can be printed and loaded
// again.
#include "games/load.h"
#include "games/print/print.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Every imported file is this one, so that `with` has something to fill in.
static const char imported[] =
    "param n: size where n >= 2; param q: prime; group G of order q generator g; type Key;"
    "fun F(k: Key, x: bits[n]) -> bits[n]; proc keygen() -> Key; axiom a(k: Key): F(k, 0) != 2;"
    "game Real { var k = keygen(); oracle f(x: bits[n]) -> bits[n] { return F(k, x); } }"
    "game Random { var H <$ bits[n] -> bits[n]; oracle f(x: bits[n]) -> bits[n] { return H(x); } }"
    "assume prf: Real ~~ Random;";

static bool read_import(void *context, Arena *arena, const char *path, const char **text,
                        size_t *length) {
  (void)context, (void)arena, (void)path;
  *text = imported;
  *length = strlen(imported);
  return true;
}

static void require(bool holds, const char *what, const char *text) {
  if (holds) return;
  fprintf(stderr, "%s:\n%s\n", what, text);
  abort();
}

static Module *load(Arena *arena, const char *text, size_t length, Text *messages) {
  Diagnostics diagnostics = {.arena = arena};
  Module *module =
      load_text(arena, "fuzz.tp", text, length, (LoadOptions){.read = read_import}, &diagnostics);
  diagnostics_render(messages, &diagnostics, false);
  require(!module == (diagnostics.error_count > 0), "errors do not match the outcome",
          text_string(messages));
  return module;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Arena arena = {0};
  Text messages = {.arena = &arena}, printed = {.arena = &arena};
  const Module *module = load(&arena, (const char *)data, size, &messages);
  if (module) print_program(&printed, module_program(module));
  // Imported names have no declaration of their own, and added parentheses may pass a limit.
  if (module && !memmem(data, size, "import", strlen("import"))) {
    bool loads = load(&arena, text_string(&printed), printed.length, &messages);
    require(loads || strstr(text_string(&messages), "past the limit"), text_string(&messages),
            text_string(&printed));
  }
  arena_free(&arena);
  return 0;
}
