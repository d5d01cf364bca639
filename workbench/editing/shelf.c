#include "workbench/editing/shelf.h"

#include <string.h>

static void add_own(Arena *arena, ParsedFile *file, HeadingKind kind, const Node *named,
                    const Node *node) {
  if (named && named->name && *named->name && named->mark.source)
    PUSH(arena, file->own, (GlobalName){file, kind, named->name, named->mark, node});
}

static void add_declared(Arena *arena, ParsedFile *file, const Node *node) {
  const Node *first = node_child(node, 0);
  switch (node->kind) {
  case NODE_PARAM:
    for (size_t i = 0; node_child(first, i); i++)
      add_own(arena, file, HEADING_PARAM, first->items[i], node);
    break;
  case NODE_GROUP:
    add_own(arena, file, HEADING_TYPE, node, node);
    add_own(arena, file, HEADING_PARAM, node_child(node, 1), node);
    break;
  case NODE_IMPORT: add_own(arena, file, HEADING_IMPORT, node, node); break;
  case NODE_TYPE: add_own(arena, file, HEADING_TYPE, node, node); break;
  case NODE_FUN:
  case NODE_PROC: add_own(arena, file, HEADING_ROUTINE, node, node); break;
  case NODE_GAME: add_own(arena, file, HEADING_GAME, node, node); break;
  case NODE_ANSWER: break;
  default: add_own(arena, file, HEADING_CLAIM, node, node);
  }
}

static ParsedFile *parsed(Shelf *shelf, const Source *source) {
  Arena *arena = shelf->arena;
  ParsedFile *file = map_get(&shelf->files, source->path, strlen(source->path));
  if (file) return file;
  file = NEW(arena, ParsedFile);
  file->source = source;
  file->tree = parse_file(arena, source, &(Diagnostics){.arena = arena});
  EACH (i, *file->tree)
    if (file->tree->items[i]) add_declared(arena, file, file->tree->items[i]);
  *map_slot(arena, &shelf->files, source->path, strlen(source->path)) = file;
  return file;
}

Shelf *shelf_new(Arena *arena, const Source *source, LoadOptions options) {
  Shelf *shelf = NEW(arena, Shelf);
  *shelf = (Shelf){.arena = arena, .options = options};
  shelf->root = parsed(shelf, source);
  return shelf;
}

ParsedFile *shelf_import(Shelf *shelf, const ParsedFile *file, const Node *import) {
  const Node *path = node_child(import, 0);
  ParsedFile *found = map_get(&shelf->imports, &import, sizeof(const Node *));
  if (found || !path || !path->name || shelf->imports.count >= LIMIT_IMPORTS) return found;
  const Source *source = imported_text(shelf->arena, file->source, path->name, shelf->options);
  found = source ? parsed(shelf, source) : NULL;
  *map_slot(shelf->arena, &shelf->imports, &import, sizeof(const Node *)) = found;
  return found;
}

static void make_visible(Arena *arena, ParsedFile *file, GlobalNames names) {
  EACH (i, names) {
    GlobalName *name = &names.items[i];
    void **slot = map_slot(arena, &file->by_name[name->kind == HEADING_CLAIM], name->name,
                           strlen(name->name));
    if (*slot) continue;
    *slot = name;
    PUSH(arena, file->visible, *name);
  }
}

GlobalNames shelf_names(Shelf *shelf, ParsedFile *file) {
  if (!file) return (GlobalNames){0};
  if (file->gathered) return file->visible;
  file->gathered = true; // first, since imports may form a cycle
  make_visible(shelf->arena, file, file->own);
  EACH (i, *file->tree) {
    const Node *node = file->tree->items[i];
    if (node && node->kind == NODE_IMPORT && !node->name)
      make_visible(shelf->arena, file, shelf_names(shelf, shelf_import(shelf, file, node)));
  }
  return file->visible;
}

GlobalName shelf_find(Shelf *shelf, ParsedFile *file, const char *name, bool claim) {
  if (!shelf_names(shelf, file).count) return (GlobalName){0};
  const GlobalName *found = map_get(&file->by_name[claim], name, strlen(name));
  return found ? *found : (GlobalName){0};
}

ParsedFile *shelf_prefixed(Shelf *shelf, ParsedFile *file, const char *prefix) {
  GlobalName name = shelf_find(shelf, file, prefix, false);
  return name.file && name.kind == HEADING_IMPORT ? shelf_import(shelf, name.file, name.node)
                                                  : NULL;
}

Span shelf_import_at(Shelf *shelf, size_t offset) {
  EACH (i, *shelf->root->tree) {
    const Node *node = shelf->root->tree->items[i], *path = node_child(node, 0);
    if (!path || node->kind != NODE_IMPORT || offset < node->span.offset ||
        offset > path->span.offset + path->span.length)
      continue;
    const ParsedFile *file = shelf_import(shelf, shelf->root, node);
    return (Span){.source = file ? file->source : NULL};
  }
  return (Span){0};
}
