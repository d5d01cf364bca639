// What an editor asks about a file: its declarations, and the meaning of the text at a place.
#ifndef WORKBENCH_NAVIGATE_H
#define WORKBENCH_NAVIGATE_H

#include "games/load.h"

typedef enum {
  HEADING_IMPORT,
  HEADING_PARAM,
  HEADING_TYPE,
  HEADING_ROUTINE,
  HEADING_GAME,
  HEADING_FIELD,
  HEADING_ORACLE,
  HEADING_CLAIM,
} HeadingKind;

typedef struct Heading Heading;
typedef VECTOR(const Heading *) Outline;

struct Heading {
  HeadingKind kind;
  const char *name; // of an import, its path
  Span span, mark;  // the declaration, and the name in it
  Outline members;
};

// Also of a file with errors.
Outline outline_of(Arena *arena, const Source *source);
Outline members_of(Arena *arena, const Node *game);

// NULL if the node is, or if an error has left it without that child.
static inline const Node *node_child(const Node *node, size_t index) {
  return node && index < node->count ? node->items[index] : NULL;
}

typedef struct {
  Span span;               // of the text that is explained; its source is NULL if there is none
  const char *description; // as source: a type, a variable with its type, or a declaration
  Span definition;         // its source may be NULL
} Sense;

// `source` holds the text that `module` was loaded from. Without a module, only the names that the
// outline lists are known.
Sense sense_at(Arena *arena, const Module *module, const Source *source, size_t offset);

#endif
