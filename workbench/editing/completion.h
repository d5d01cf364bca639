// What may be written at a place, in text that is most likely half typed.
#ifndef WORKBENCH_EDITING_COMPLETION_H
#define WORKBENCH_EDITING_COMPLETION_H

#include "workbench/editing/shelf.h"

// After those of HeadingKind.
enum { SUGGEST_VARIABLE = HEADING_CLAIM + 1, SUGGEST_WORD, SUGGEST_FILE };

typedef struct {
  const char *text;
  int kind;
  const char *detail; // the first line of its declaration, or NULL
} Suggestion;

typedef struct {
  Suggestion *items; // the nearest first; those that do not start as `typed` does are included
  size_t count, capacity;
  Span typed; // what a suggestion replaces
} Suggestions;

Suggestions suggestions_at(Shelf *shelf, size_t offset);

#endif
