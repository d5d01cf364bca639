// Reading files, and instantiating them with what `with` fills in.
#include "games/check/checker.h"

#include "games/check/library.h"
#include "games/syntax/encoding.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

Scope *new_scope(Module *module, const Source *source, const char *prefix) {
  Scope *scope = NEW(module->arena, Scope);
  *scope = (Scope){.source = source, .prefix = prefix, .identity = source->path};
  return scope;
}

bool read_bytes(Arena *arena, const char *path, const char **text, size_t *length) {
  FILE *file = fopen(path, "rb");
  Text bytes = {.arena = arena};
  char chunk[BUFSIZ];
  // UTF-32 takes four bytes for one.
  for (size_t got = 1; file && got && bytes.length <= 4 * (LIMIT_SOURCE_BYTES + 1UL);) {
    got = fread(chunk, 1, sizeof chunk, file);
    text_append(&bytes, chunk, got);
  }
  bool read = file && !ferror(file);
  *text = read ? text_string(&bytes) : arena_format(arena, "%s", strerror(errno));
  *length = bytes.length;
  if (file) fclose(file);
  return read;
}

static bool is_standard(const char *path) { return !strncmp(path, "std/", strlen("std/")); }

// Takes out `.` and `folder/..`.
static const char *tidy_path(Arena *arena, const char *path) {
  char *tidy = arena_alloc(arena, strlen(path) + 2, 1);
  size_t root = *path == '/', length = root, fixed = root;
  tidy[0] = '/';
  while (*path) {
    size_t size = strcspn(path, "/");
    bool up = size == 2 && !strncmp(path, "..", 2);
    if (up && length > fixed) {
      while (length > fixed && tidy[--length] != '/') continue;
    } else if (size && !(size == 1 && *path == '.')) {
      if (length > root) tidy[length++] = '/';
      memcpy(tidy + length, path, size);
      length += size;
      if (up) fixed = length;
    }
    path += size + (path[size] == '/');
  }
  tidy[length] = '\0';
  return tidy;
}

const char *file_identity(Module *module, const char *path) {
  char *real = module->options.read || module->options.forbid_files ? NULL : realpath(path, NULL);
  const char *identity =
      arena_format(module->arena, "file:%s", real ? real : tidy_path(module->arena, path));
  free(real);
  return identity;
}

// A file to import. One of the library is known by its path alone.
typedef struct {
  const char *path, *identity;
  bool standard;
} Location;

static Location locate(Checker *checker, const char *written) {
  const char *importer = checker->scope->source->path, *slash = strrchr(importer, '/');
  int folder = slash && *written != '/' && !is_standard(written) ? (int)(slash + 1 - importer) : 0;
  const char *path = arena_format(checker->arena, "%.*s%s", folder, importer, written);
  if (is_standard(written) || is_standard(checker->scope->identity))
    return (Location){path, path, true};
  return (Location){path, file_identity(checker->module, path), false};
}

static const Source *standard_source(Checker *checker, Span span, const char *path) {
  Spelling spelling = {.wanted = path};
  for (const Source *source = standard_library; source->path; source++) {
    if (!strcmp(source->path, path))
      return count_source(checker->module, source, span) ? source : NULL;
    spelling_offer(&spelling, source->path);
  }
  return report_error(checker, span, spelling_fix(checker, &spelling, NULL),
                      "the library has no file \"%s\"", path);
}

static const Source *imported_source(Checker *checker, Span span, Location location) {
  Module *module = checker->module;
  const LoadOptions *options = &module->options;
  if (location.standard) return standard_source(checker, span, location.path);
  if (options->forbid_files)
    return report_error(checker, span, NULL, "only \"std/...\" may be imported here");
  // Reading a pipe or a terminal could wait for ever.
  struct stat status;
  if (!options->read && !stat(location.path, &status) && !S_ISREG(status.st_mode))
    return report_error(checker, span, NULL, "\"%s\" is not an ordinary file", location.path);
  const char *text = "";
  size_t length = 0;
  if (!(options->read
            ? options->read(options->context, checker->arena, location.path, &text, &length)
            : read_bytes(checker->arena, location.path, &text, &length)))
    return report_error(checker, span, "a path starts from the folder of the importing file",
                        "cannot read \"%s\": %s", location.path, text);
  return accept_source(module, location.path, text, length, span);
}

const Source *imported_text(Arena *arena, const Source *importer, const char *written,
                            LoadOptions options) {
  Module module = {
      .arena = arena, .options = options, .diagnostics = &(Diagnostics){.arena = arena}};
  Checker checker = checker_start(&module, new_scope(&module, importer, ""), NULL);
  return imported_source(&checker, (Span){.source = importer}, locate(&checker, written));
}

static bool may_import(Checker *checker, Span span, Location location) {
  size_t depth = 0;
  const char *chain = location.path;
  for (const Scope *scope = checker->scope; scope; scope = scope->importer, depth++) {
    chain = arena_format(checker->arena, "%s -> %s", scope->source->path, chain);
    if (!strcmp(scope->identity, location.identity))
      return report_error(checker, span, "move what they share to a file of its own",
                          "these imports form a cycle: %s", chain);
  }
  if (depth > LIMIT_IMPORT_DEPTH)
    return report_limit(checker, span, "imports are nested", LIMIT_IMPORT_DEPTH, "levels");
  return ++checker->module->imports <= LIMIT_IMPORTS ||
         report_limit(checker, span, "this is", LIMIT_IMPORTS, "imports");
}

static void fill_symbol(Checker *checker, Scope *scope, Symbol *symbol, const Node *value) {
  const Node *declaration = symbol->declaration->node;
  if (declaration->kind == NODE_PARAM) {
    symbol->value =
        small_enough_to_copy(checker, value->span, check_size(checker, value, TYPE_INT));
  } else if (declaration->kind == NODE_GROUP && strcmp(declaration->name, symbol->name) != 0) {
    symbol->value = check_expr(checker, value, NULL);
  } else if (declaration->kind == NODE_GROUP || declaration->kind == NODE_TYPE) {
    symbol->type = check_value_type(checker, value);
  } else {
    const Symbol *given = find_symbol(checker, value);
    if (given && given->kind != SYMBOL_ROUTINE)
      given = report_error(checker, value->span, NULL, "`%s` is %s, so %s cannot fill it",
                           symbol->name, symbol_noun(symbol), symbol_noun(given));
    if (!given) return;
    symbol->routine = given->routine;
    symbol->reach = given->reach;
    PUSH(checker->arena, scope->filled_routines, given->routine);
  }
}

static bool is_open(const Node *declaration) {
  if (declaration->kind == NODE_TYPE) return !declaration->items[0];
  if (declaration->kind == NODE_FUN || declaration->kind == NODE_PROC)
    return !declaration->items[2];
  return declaration->kind == NODE_PARAM || declaration->kind == NODE_GROUP;
}

// A group brings its order, where that is just a parameter.
static void fill_orders(Scope *scope) {
  EACH (i, scope->listed) {
    const Symbol *group = scope->listed.items[i];
    const Node *declaration = group->declaration->node;
    if (declaration->kind != NODE_GROUP || !group->type || group->type->kind != TYPE_GROUP ||
        declaration->items[0]->kind != NODE_NAME)
      continue;
    Symbol *order = scope_symbol(scope, declaration->items[0]->name);
    if (!order || order->filled || order->declaration->node->kind != NODE_PARAM) continue;
    order->filled = true;
    order->fill = group->fill;
    order->value = group->type->size;
  }
}

static void fill_scope(Checker *checker, Scope *scope, const Node *fills) {
  scope->has_fills = fills->count > 0;
  EACH (i, *fills) {
    const Node *fill = fills->items[i];
    Symbol *symbol = scope_symbol(scope, fill->name);
    if (!symbol) {
      report_unknown(checker, fill, scope);
    } else if (symbol->filled) {
      report_error(checker, fill->mark, NULL, "`%s` is filled in twice", fill->name);
    } else if (!symbol->declaration->node->broken && !is_open(symbol->declaration->node)) {
      report_error(
          checker, fill->mark,
          "`with` fills in parameters, groups, and types, funs and procs that have no definition",
          "`%s` is already defined in %s", fill->name, scope->source->path);
    } else if (!symbol->declaration->node->broken) {
      symbol->filled = true;
      symbol->fill = fill->span;
      fill_symbol(checker, scope, symbol, fill->items[0]);
    }
  }
  fill_orders(scope);
}

// The obligation that a `where` became is that condition and nothing more.
static bool is_condition_of(const Claim *claim, const Source *source) {
  return claim->role == ROLE_OBLIGATION && claim->span.source == source && claim->formula &&
         claim->span.offset == claim->formula->span.offset;
}

// The file's axioms and assumptions are made under its `where`. So each of them requires the
// conditions that `with` has left to be proved.
static void require_conditions(Checker *checker, const Source *source, size_t first_claim) {
  Claims claims = checker->module->program.claims;
  for (size_t i = first_claim; i < claims.count; i++) {
    if (!is_condition_of(claims.items[i], source)) continue;
    const Expr *condition = claims.items[i]->formula;
    for (size_t j = first_claim; j < claims.count; j++) {
      Claim *given = (Claim *)claims.items[j];
      if (given->span.source != source ||
          (given->role != ROLE_AXIOM && given->role != ROLE_ASSUMPTION))
        continue;
      given->requires = given->requires ? typed_binary(checker, EXPR_AND, given->requires->span,
                                                       condition->type, condition, given->requires)
                                        : condition;
    }
  }
}

static const Scope *instantiate(Checker *checker, const Node *node, Location location) {
  Module *module = checker->module;
  Span span = node->items[0]->span;
  const Source *source =
      may_import(checker, span, location) ? imported_source(checker, span, location) : NULL;
  if (!source) return NULL;
  Scope *scope = new_scope(
      module, source,
      node->name ? arena_format(checker->arena, "%s%s.", checker->scope->prefix, node->name)
                 : checker->scope->prefix);
  scope->importer = checker->scope;
  scope->identity = location.identity;
  declare_file(module, scope, parse_file(checker->arena, source, module->diagnostics));
  fill_scope(checker, scope, node->items[1]);
  scope->first_param = module->program.params.count;
  scope->first_type = module->program.types.count;
  scope->first_routine = module->program.routines.count;
  size_t first_claim = module->program.claims.count;
  check_file(module, scope);
  require_conditions(checker, source, first_claim);
  return scope;
}

static void merge_names(Checker *checker, const Node *node, const Scope *imported) {
  Scope *scope = checker->scope;
  const char *fix = "import it under a prefix: `as P`", *path = imported->source->path;
  scope->incomplete |= imported->incomplete;
  EACH (i, imported->listed) {
    Symbol *symbol = imported->listed.items[i];
    const Symbol *taken = name_get(&scope->symbols, symbol->name);
    if (taken && taken != symbol && !symbol->filled) {
      bool later =
          taken->span.source == node->span.source && taken->span.offset > node->span.offset;
      report_error(checker, later ? taken->span : node->span, fix,
                   "`%s` is declared both here and in %s", symbol->name, path);
    }
    if (taken) continue;
    name_set(checker->arena, &scope->symbols, symbol->name, symbol);
    PUSH(checker->arena, scope->listed, symbol);
  }
  EACH (i, imported->claim_names) {
    const char *name = imported->claim_names.items[i];
    const Claim *claim = name_get(&imported->claims, name), *taken = name_get(&scope->claims, name);
    if (taken && taken != claim)
      report_error(checker, node->span, fix, "there is a claim `%s` both here and in %s", name,
                   path);
    if (taken) continue;
    name_set(checker->arena, &scope->claims, name, claim);
    PUSH(checker->arena, scope->claim_names, name);
  }
}

// Imports of one file under one prefix, with nothing filled in, share their declarations.
void check_import(Checker *checker, const Node *node, Symbol *prefix) {
  Module *module = checker->module;
  Location location = locate(checker, node->items[0]->name);
  const char *key =
      node->items[1]->count
          ? NULL
          : arena_format(checker->arena, "%s %s", node->name ? node->name : "", location.identity);
  const Scope *scope = key ? name_get(&module->instantiations, key) : NULL;
  if (!scope) scope = instantiate(checker, node, location);
  if (key) name_set(checker->arena, &module->instantiations, key, scope);
  if (!scope) {
    checker->scope->incomplete |= !prefix;
  } else if (prefix) {
    prefix->import = scope;
    prefix->kind = SYMBOL_IMPORT;
  } else {
    merge_names(checker, node, scope);
  }
}
