// `tapeproof lsp`: the requests and notifications of the Language Server Protocol.
#include "cli/command.h"
#include "cli/lsp/desk.h"
#include "cli/lsp/transport.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  Arena *arena;
  Desk desk;
  enum { SERVER_NEW, SERVER_RUNNING, SERVER_SHUT_DOWN } stage;
  char *library_folder; // holds copies of the built-in files that the editor was sent to
  Strings library_files;
} Server;

static json_t *initialize(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet, (void)params;
  server->stage = SERVER_RUNNING;
  enum { WHOLE_TEXT = 1 };
  return json_pack("{s{s{sb si sb} sb sb sb} s{ss ss}}", "capabilities", "textDocumentSync",
                   "openClose", true, "change", WHOLE_TEXT, "save", true, "hoverProvider", true,
                   "definitionProvider", true, "documentSymbolProvider", true, "serverInfo", "name",
                   "tapeproof", "version", WORKBENCH_VERSION);
}

static json_t *shut_down(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet, (void)params;
  server->stage = SERVER_SHUT_DOWN;
  desk_close(&server->desk);
  return NULL;
}

static json_t *take_text(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet;
  const json_t *item = json_object_get(params, "textDocument");
  const json_t *changes = json_object_get(params, "contentChanges");
  const json_t *text = json_object_get(
      changes ? json_array_get(changes, json_array_size(changes) - 1) : item, "text");
  const char *uri = json_string_value(json_object_get(item, "uri"));
  if (uri && json_is_string(text))
    desk_put(&server->desk, document_new(uri, json_integer_value(json_object_get(item, "version")),
                                         json_string_value(text), json_string_length(text)));
  return NULL;
}

static bool has_imports(const Document *document) {
  EACH (i, document->outline)
    if (document->outline.items[i]->kind == HEADING_IMPORT) return true;
  return false;
}

// Imports are read from disk, so a save may change what the other documents mean.
static json_t *reload_others(Server *server, Buffer *saved, const json_t *params) {
  (void)params;
  for (Buffer *sheet = server->desk.sheets; sheet; sheet = sheet->next) {
    const Document *old = sheet->document;
    if (sheet != saved && has_imports(old))
      desk_put(&server->desk,
               document_new(old->uri, old->version, old->index.text, old->index.length));
  }
  return NULL;
}

static json_t *close_document(Server *server, Buffer *sheet, const json_t *params) {
  (void)params;
  desk_remove(&server->desk, sheet);
  return NULL;
}

static json_t *hover(Server *server, Buffer *sheet, const json_t *params) {
  ArenaMark mark = arena_mark(&sheet->document->arena);
  json_t *diagnostics = desk_diagnostics(&server->desk, sheet);
  json_t *result =
      document_hover(sheet->document, json_object_get(params, "position"), diagnostics);
  json_decref(diagnostics);
  arena_rewind(&sheet->document->arena, mark);
  return result;
}

// A path at which an editor can open the source, or NULL.
static const char *file_of(Server *server, const Source *source) {
  Arena *arena = server->arena;
  if (strncmp(source->path, "std/", strlen("std/")) != 0) return source->path;
  if (!server->library_folder) {
    const char *parent = getenv("TMPDIR");
    const char *pattern = arena_format(arena, "%s/tapeproof-std-XXXXXX", parent ? parent : "/tmp");
    server->library_folder = mkdtemp(arena_string(arena, pattern, strlen(pattern)));
  }
  if (!server->library_folder) return NULL;
  const char *path = arena_format(arena, "%s/%s", server->library_folder, basename(source->path));
  FILE *file = fopen(path, "w");
  if (!file) return NULL;
  PUSH(arena, server->library_files, path);
  fputs(source->text, file);
  return fclose(file) ? NULL : path;
}

static json_t *definition(Server *server, Buffer *sheet, const json_t *params) {
  ArenaMark mark = arena_mark(&sheet->document->arena);
  Span span = document_definition(sheet->document, json_object_get(params, "position"));
  const char *path = span.source ? file_of(server, span.source) : NULL;
  json_t *result = path ? document_location(sheet->document, span, path) : NULL;
  arena_rewind(&sheet->document->arena, mark);
  return result;
}

static json_t *symbols(Server *server, Buffer *sheet, const json_t *params) {
  (void)server, (void)params;
  return document_symbols(sheet->document);
}

typedef struct {
  const char *name;
  json_t *(*handle)(Server *server, Buffer *sheet, const json_t *params);
  bool needs_sheet;
} Handler;

static const Handler methods[] = {
    {"initialize", initialize, false},
    {"shutdown", shut_down, false},
    {"textDocument/didOpen", take_text, false},
    {"textDocument/didChange", take_text, true},
    {"textDocument/didSave", reload_others, false},
    {"textDocument/didClose", close_document, true},
    {"textDocument/hover", hover, true},
    {"textDocument/definition", definition, true},
    {"textDocument/documentSymbol", symbols, true},
};

static void dispatch(Server *server, const char *name, json_t *id, const json_t *params) {
  const Handler *method = NULL;
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
    if (!strcmp(methods[i].name, name)) method = &methods[i];
  bool opens = method && method->handle == initialize;
  if (server->stage != (opens ? SERVER_NEW : SERVER_RUNNING)) {
    if (id)
      rpc_refuse(id, server->stage == SERVER_NEW ? RPC_NOT_INITIALIZED : RPC_INVALID_REQUEST,
                 "initialize comes first and once, and nothing but exit follows shutdown");
    return;
  }
  if (!method) {
    if (id) rpc_refuse(id, RPC_METHOD_NOT_FOUND, "there is no such method");
    return;
  }
  const char *uri =
      json_string_value(json_object_get(json_object_get(params, "textDocument"), "uri"));
  Buffer *sheet = uri ? desk_find(&server->desk, uri) : NULL;
  json_t *result = sheet || !method->needs_sheet ? method->handle(server, sheet, params) : NULL;
  if (id)
    rpc_answer(id, result);
  else
    json_decref(result);
}

static void serve(void *context) {
  Server *server = context;
  json_t *message = NULL;
  for (bool ended = false; !ended && rpc_receive(&message); json_decref(message)) {
    const char *name = json_string_value(json_object_get(message, "method"));
    json_t *id = json_object_get(message, "id");
    ended = name && !strcmp(name, "exit");
    if (!message)
      rpc_refuse(NULL, RPC_PARSE_ERROR, "the message is not JSON");
    else if (!name)
      rpc_refuse(id, RPC_INVALID_REQUEST, "the message names no method");
    else if (!ended)
      dispatch(server, name, id, json_object_get(message, "params"));
  }
  desk_close(&server->desk);
}

void command_lsp(Invocation *invocation) {
  Server server = {.arena = invocation->arena, .desk = DESK_EMPTY};
  server.desk.jobs = (unsigned)invocation->arguments.jobs;
  Task serving = {.run = serve, .data = &server},
       checking = {.run = desk_work, .data = &server.desk};
  Pool pool = POOL_EMPTY;
  pool_add(&pool, &serving);
  pool_add(&pool, &checking);
  pool_run(&pool, 2, 0);
  EACH (i, server.library_files) unlink(server.library_files.items[i]);
  if (server.library_folder) rmdir(server.library_folder);
  drop_answer(invocation);
  // The protocol asks for 1 if the end comes without a shutdown.
  invocation->status = server.stage == SERVER_SHUT_DOWN ? STATUS_PROVED : STATUS_NOT_PROVED;
}
