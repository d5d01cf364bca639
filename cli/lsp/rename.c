#include "cli/lsp/edits.h"

#include "workbench/editing/mentions.h"

#include <stdlib.h>
#include <string.h>

// The places of one meaning in one open document.
typedef struct {
  const Document *document;
  Occurrences places;
  Replacements edits;
  const char *renamed;
} Share;

typedef struct {
  Arena *arena;
  VECTOR(Share) shares;
  Occurrences elsewhere; // declarations in files that are not open
  const char *unsaved;   // an open file that differs from what another imports
} Usage;

static bool same_file(const char *a, const char *b) {
  if (!strcmp(a, b)) return true;
  char *first = *a == '/' ? realpath(a, NULL) : NULL,
       *second = *b == '/' ? realpath(b, NULL) : NULL;
  bool same = first && second && !strcmp(first, second);
  free(first);
  free(second);
  return same;
}

static const Document *open_at(const Desk *desk, const char *path) {
  for (const Buffer *sheet = desk->sheets; sheet; sheet = sheet->next)
    if (sheet->document->source && same_file(sheet->document->path, path)) return sheet->document;
  return NULL;
}

static bool declares_one_of(const Occurrence *place, Occurrences known) {
  for (size_t i = 0; place->declares && i < known.count; i++)
    if (known.items[i].span.offset == place->span.offset &&
        same_file(known.items[i].span.source->path, place->span.source->path))
      return true;
  return false;
}

static void add_share(Usage *usage, const Desk *desk, const Document *document, const char *name,
                      Occurrences known) {
  Arena *arena = usage->arena;
  Occurrences all = occurrences_of(shelf_new(arena, document->source, document->options),
                                   document->session->module, name);
  bool *wanted = NEW_ARRAY(arena, bool, all.count);
  EACH (i, all) {
    const Source *source = all.items[i].span.source;
    const Document *open = all.items[i].declares ? open_at(desk, source->path) : NULL;
    if (open && open != document && strcmp(open->source->text, source->text) != 0)
      usage->unsaved = open->path;
    else
      wanted[all.items[i].meaning] |= declares_one_of(&all.items[i], known);
  }
  Share share = {.document = document};
  EACH (i, all) {
    Occurrence place = all.items[i];
    if (!wanted[place.meaning]) continue;
    if (document_holds(document, place.span))
      PUSH(arena, share.places, place);
    else if (!open_at(desk, place.span.source->path) && !declares_one_of(&place, usage->elsewhere))
      PUSH(arena, usage->elsewhere, place);
  }
  PUSH(arena, usage->shares, share);
}

// It has no shares if there is no declared name at the position.
static Usage usage_at(const Desk *desk, Document *document, const json_t *position) {
  Usage usage = {.arena = &document->arena};
  if (!document->source) return usage;
  Occurrences known = occurrences_at(document_shelf(document), document->session->module,
                                     offset_of(&document->index, position));
  if (!known.count) return usage;
  Span word = known.items[0].span;
  const char *name = arena_string(usage.arena, word.source->text + word.offset, word.length);
  for (const Buffer *sheet = desk->sheets; sheet; sheet = sheet->next)
    if (sheet->document->source) add_share(&usage, desk, sheet->document, name, known);
  return usage;
}

json_t *references_to(const Desk *desk, Document *document, const json_t *position,
                      bool declarations) {
  Usage usage = usage_at(desk, document, position);
  json_t *list = json_array();
  EACH (i, usage.shares) {
    const Share *share = &usage.shares.items[i];
    EACH (k, share->places)
      if (declarations || !share->places.items[k].declares)
        json_array_append_new(
            list, document_location(share->document, share->places.items[k].span, NULL));
  }
  for (size_t i = 0; declarations && i < usage.elsewhere.count; i++) {
    Span span = usage.elsewhere.items[i].span;
    if (*span.source->path == '/')
      json_array_append_new(list, document_location(document, span, span.source->path));
  }
  return list;
}

static const char *obstacle(const Usage *usage) {
  if (!usage->shares.count) return "there is no declared name here";
  if (usage->unsaved)
    return arena_format(usage->arena, "save %s first: another open file imports it",
                        usage->unsaved);
  if (usage->elsewhere.count) {
    const char *path = usage->elsewhere.items[0].span.source->path;
    return arena_format(usage->arena, "this name is declared in %s, which %s", path,
                        *path == '/' ? "is not open" : "is built in");
  }
  EACH (i, usage->shares) {
    const Share *share = &usage->shares.items[i];
    if (share->places.count && !share->document->session->module)
      return arena_format(usage->arena, "mend the errors in %s first", share->document->path);
  }
  return NULL;
}

json_t *rename_range(const Desk *desk, Document *document, const json_t *position,
                     const char **refusal) {
  Usage usage = usage_at(desk, document, position);
  *refusal = obstacle(&usage);
  if (*refusal) return NULL;
  return range_of(&document->index,
                  name_at(usage.arena, document->source, offset_of(&document->index, position)));
}

// Imports as they will be once the renamed documents are saved.
static bool read_renamed(void *context, Arena *arena, const char *path, const char **text,
                         size_t *length) {
  const Usage *usage = context;
  const Source *source = imported_text(arena, &(Source){.path = ""}, path, (LoadOptions){0});
  *text = source ? source->text : NULL;
  EACH (i, usage->shares)
    if (same_file(usage->shares.items[i].document->path, path))
      *text = usage->shares.items[i].renamed;
  bool read = *text;
  if (!read) *text = "it cannot be read";
  *length = strlen(*text);
  return read;
}

// A document that loaded must still load, and the new name must take over no other.
static const char *damage(Usage *usage, const Share *share, const char *name) {
  const Document *document = share->document;
  if (!document->session->module) return NULL;
  LoadOptions options = {document->options.forbid_files, .read = read_renamed, .context = usage};
  Diagnostics errors = {.arena = usage->arena};
  Source source = {document->path, share->renamed, strlen(share->renamed)};
  Module *module =
      load_text(usage->arena, source.path, source.text, source.length, options, &errors);
  if (!module)
    return arena_format(usage->arena, "with that name, %s would have an error: %s", document->path,
                        errors.items[0].message);
  if (!share->places.count) return NULL;
  Occurrences after = occurrences_at(shelf_new(usage->arena, &source, options), module,
                                     share->places.items[0].span.offset);
  size_t count = 0;
  EACH (i, after) count += document_holds(document, after.items[i].span);
  return count > share->places.count || !count
             ? arena_format(usage->arena, "`%s` already means something else in %s", name,
                            document->path)
             : NULL;
}

json_t *rename_edit(const Desk *desk, Document *document, const json_t *position, const char *name,
                    const char **refusal) {
  Usage usage = usage_at(desk, document, position);
  Source written = {"", name, strlen(name)};
  *refusal = written.length && name_at(usage.arena, &written, 0).length == written.length
                 ? obstacle(&usage)
                 : "that is not a name, or it is a reserved word";
  if (*refusal) return NULL;
  EACH (i, usage.shares) {
    Share *share = &usage.shares.items[i];
    EACH (k, share->places)
      PUSH(usage.arena, share->edits, (Replacement){share->places.items[k].span, name});
    share->renamed = text_replaced(usage.arena, share->document->source, share->edits);
  }
  for (size_t i = 0; !*refusal && i < usage.shares.count; i++)
    *refusal = damage(&usage, &usage.shares.items[i], name);
  if (*refusal) return NULL;
  json_t *change = json_object();
  EACH (i, usage.shares)
    if (usage.shares.items[i].edits.count)
      add_edits(change, usage.shares.items[i].document, desk->client, usage.shares.items[i].edits);
  return change;
}
