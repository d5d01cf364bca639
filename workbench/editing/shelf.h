// A file and those that it imports, parsed but not checked, so that names can be looked up in text
// that has errors.
#ifndef WORKBENCH_EDITING_SHELF_H
#define WORKBENCH_EDITING_SHELF_H

#include "base/map.h"
#include "workbench/navigate.h"

typedef struct ParsedFile ParsedFile;

// A top-level name.
typedef struct {
  ParsedFile *file; // NULL if there is no such name
  HeadingKind kind;
  const char *name;
  Span mark;
  const Node *node; // its declaration
} GlobalName;

typedef VECTOR(GlobalName) GlobalNames;

struct ParsedFile {
  const Source *source;
  const Node *tree;
  GlobalNames own;
  GlobalNames visible; // these two are filled in at first need
  Map by_name[2];      // of declarations, and of claims
  bool gathered;
};

typedef struct {
  Arena *arena;
  LoadOptions options;
  ParsedFile *root;
  Map imports, files;
} Shelf;

Shelf *shelf_new(Arena *arena, const Source *source, LoadOptions options);

// The file that an import of `file` names, or NULL.
ParsedFile *shelf_import(Shelf *shelf, const ParsedFile *file, const Node *import);

// All that `file` can name without a prefix, its own names first. `file` may be NULL.
GlobalNames shelf_names(Shelf *shelf, ParsedFile *file);

// Claims have a name space of their own.
GlobalName shelf_find(Shelf *shelf, ParsedFile *file, const char *name, bool claim);

// The file that the prefix stands for in `file`, or NULL.
ParsedFile *shelf_prefixed(Shelf *shelf, ParsedFile *file, const char *prefix);

// The start of the file whose path in quotes is at the offset; or a span with no source.
Span shelf_import_at(Shelf *shelf, size_t offset);

#endif
