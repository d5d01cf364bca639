// Loading text in tests. Everything lies in `scratch`.
#ifndef TESTS_GAMES_LOADING_H
#define TESTS_GAMES_LOADING_H

#include "games/load.h"
#include "games/print/print.h"
#include "tests/support/testing.h"

// Imports are read from `files`: a path, its text, and so on up to NULL.
typedef struct {
  const char *text;
  size_t length; // if the text holds zeros
  const char *const *files;
} Input;

// Each fails the test if the outcome is the other one.
Module *loaded(Input input);
const char *rejection(Input input);

// What a load that succeeds has to say.
const char *warnings(const char *text);

#define LOADED(...) loaded((Input){.text = __VA_ARGS__})
#define REJECTION(...) rejection((Input){.text = __VA_ARGS__})

Diagnostics *new_diagnostics(void);
const char *rendered(const Diagnostics *diagnostics);
const char *program_text(const Module *module);
const char *repeated(const char *text, size_t count);

#endif
