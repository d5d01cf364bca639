#include "tests/games/loading.h"

static bool read_listed(void *context, Arena *arena, const char *path, const char **text,
                        size_t *length) {
  (void)arena;
  const char *const *files = context;
  while (files && *files && strcmp(*files, path) != 0) files += 2;
  *text = files && *files ? files[1] : "it is not listed";
  *length = strlen(*text);
  return files && *files;
}

Diagnostics *new_diagnostics(void) {
  return arena_copy(&scratch, &(Diagnostics){.arena = &scratch}, 1, sizeof(Diagnostics));
}

const char *rendered(const Diagnostics *diagnostics) {
  Text text = {.arena = &scratch};
  diagnostics_render(&text, diagnostics, false);
  return text_string(&text);
}

static Module *load(Input input, Diagnostics *diagnostics) {
  LoadOptions options = {.read = read_listed, .context = (void *)input.files};
  return load_text(&scratch, "main.tp", input.text,
                   input.length ? input.length : strlen(input.text), options, diagnostics);
}

Module *loaded(Input input) {
  Diagnostics *diagnostics = new_diagnostics();
  Module *module = load(input, diagnostics);
  if (!module) fail_msg("%s", rendered(diagnostics));
  return module;
}

const char *rejection(Input input) {
  Diagnostics *diagnostics = new_diagnostics();
  if (load(input, diagnostics)) fail_msg("this was accepted: %.200s", input.text);
  return rendered(diagnostics);
}

const char *warnings(const char *text) {
  Diagnostics *diagnostics = new_diagnostics();
  assert_non_null(load((Input){.text = text}, diagnostics));
  return rendered(diagnostics);
}

const char *program_text(const Module *module) {
  Text text = {.arena = &scratch};
  print_program(&text, module_program(module));
  return text_string(&text);
}

const char *repeated(const char *text, size_t count) {
  Text all = {.arena = &scratch};
  for (size_t i = 0; i < count; i++) text_add(&all, text);
  return text_string(&all);
}
