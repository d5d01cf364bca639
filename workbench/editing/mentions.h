// Where a name is written, and which of those places mean the same thing.
#ifndef WORKBENCH_EDITING_MENTIONS_H
#define WORKBENCH_EDITING_MENTIONS_H

#include "workbench/editing/shelf.h"

// Places with one meaning must keep one name. So the oracles of one name have one meaning, as have
// all the fields that one `upto bad` names, and all the draws that one `left.k` names.
typedef struct {
  Span span;
  bool declares;
  size_t meaning;
} Occurrence;

typedef VECTOR(Occurrence) Occurrences;

// The name that the offset is in or just after, or a span with no source.
Span name_at(Arena *arena, const Source *source, size_t offset);

// The places of the name in the shelf's root, and the declarations in other files that they mean.
// A built-in name has none. `module` is the root, loaded; if it is NULL, `left.x` is taken for
// every field `x` in reach.
Occurrences occurrences_of(Shelf *shelf, const Module *module, const char *name);

// Those that mean the same as the name at the offset.
Occurrences occurrences_at(Shelf *shelf, const Module *module, size_t offset);

#endif
