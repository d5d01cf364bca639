// `tapeproof lsp`: the requests and notifications of the Language Server Protocol.
#include "cli/command.h"
#include "cli/lsp/edits.h"
#include "cli/lsp/transport.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  Arena *arena;
  Desk desk;
  enum { SERVER_NEW, SERVER_RUNNING, SERVER_SHUT_DOWN } stage;
  pid_t editor;         // or 0
  const char *refusal;  // why the request at hand has failed
  char *library_folder; // holds copies of the built-in files that the editor was sent to
  Strings library_files;
} Server;

static json_t *initialize(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet;
  server->stage = SERVER_RUNNING;
  server->editor = (pid_t)json_integer_value(json_object_get(params, "processId"));
  Client client = server->desk.client = client_of(json_object_get(params, "capabilities"));
  enum { WHOLE_TEXT = 1 };
  json_t *offers =
      json_pack("{s{sb si sb} sb sb sb sb s{s[ss]} so}", "textDocumentSync", "openClose", true,
                "change", WHOLE_TEXT, "save", true, "hoverProvider", true, "definitionProvider",
                true, "documentSymbolProvider", true, "referencesProvider", true,
                "completionProvider", "triggerCharacters", ".", "\"", "renameProvider",
                client.prepares_rename ? json_pack("{sb}", "prepareProvider", true) : json_true());
  if (client.action_literals)
    json_object_set_new(offers, "codeActionProvider",
                        json_pack("{s[s]}", "codeActionKinds", "quickfix"));
  return json_pack("{so s{ss ss}}", "capabilities", offers, "serverInfo", "name", "tapeproof",
                   "version", WORKBENCH_VERSION);
}

static json_t *shut_down(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet, (void)params;
  server->stage = SERVER_SHUT_DOWN;
  desk_close(&server->desk);
  return NULL;
}

// Of the last change, which must be to the whole; or of the document that is opened.
static const json_t *text_in(const json_t *params) {
  const json_t *changes = json_object_get(params, "contentChanges");
  const json_t *holder = changes ? json_array_get(changes, json_array_size(changes) - 1)
                                 : json_object_get(params, "textDocument");
  return json_is_object(json_object_get(holder, "range")) ? NULL : json_object_get(holder, "text");
}

static json_t *take_text(Server *server, Buffer *sheet, const json_t *params) {
  (void)sheet;
  const json_t *text = text_in(params);
  desk_put(&server->desk,
           document_new(json_string_value(json_member(params, "textDocument.uri")),
                        json_integer_value(json_member(params, "textDocument.version")),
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
  json_t *diagnostics = desk_diagnostics(&server->desk, sheet);
  json_t *result = document_hover(sheet->document, server->desk.client,
                                  json_object_get(params, "position"), diagnostics);
  json_decref(diagnostics);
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
  const char *path = arena_format(arena, "%s/%s", server->library_folder, file_name(source->path));
  FILE *file = fopen(path, "w");
  if (!file) return NULL;
  PUSH(arena, server->library_files, path);
  fputs(source->text, file);
  return fclose(file) ? NULL : path;
}

static json_t *definition(Server *server, Buffer *sheet, const json_t *params) {
  Span span = document_definition(sheet->document, json_object_get(params, "position"));
  const char *path = span.source ? file_of(server, span.source) : NULL;
  return path ? document_location(sheet->document, span, path) : NULL;
}

static json_t *symbols(Server *server, Buffer *sheet, const json_t *params) {
  (void)params;
  return document_symbols(sheet->document, server->desk.client);
}

static json_t *completion(Server *server, Buffer *sheet, const json_t *params) {
  (void)server;
  return document_completions(sheet->document, json_object_get(params, "position"));
}

static json_t *references(Server *server, Buffer *sheet, const json_t *params) {
  return references_to(&server->desk, sheet->document, json_object_get(params, "position"),
                       json_is_true(json_member(params, "context.includeDeclaration")));
}

static json_t *prepare_rename(Server *server, Buffer *sheet, const json_t *params) {
  return rename_range(&server->desk, sheet->document, json_object_get(params, "position"),
                      &server->refusal);
}

static json_t *rename_name(Server *server, Buffer *sheet, const json_t *params) {
  return rename_edit(&server->desk, sheet->document, json_object_get(params, "position"),
                     json_string_value(json_object_get(params, "newName")), &server->refusal);
}

static json_t *code_actions(Server *server, Buffer *sheet, const json_t *params) {
  const json_t *only = json_member(params, "context.only");
  bool wanted = !json_is_array(only);
  for (size_t i = 0; i < json_array_size(only); i++) {
    const char *kind = json_string_value(json_array_get(only, i));
    wanted |= kind && (!*kind || !strcmp(kind, "quickfix"));
  }
  if (!wanted || !server->desk.client.action_literals) return json_array();
  json_t *proofs = desk_proofs(&server->desk, sheet);
  json_t *list =
      actions_in(sheet->document, server->desk.client, json_object_get(params, "range"), proofs);
  json_decref(proofs);
  return list;
}

enum {
  NEEDS_URI = 1,
  NEEDS_SHEET = 2,
  NEEDS_TEXT = 4,
  NEEDS_POSITION = 8,
  NEEDS_RANGE = 16,
  NEEDS_NAME = 32,
  NEEDS_CLIENT = 64,
};

typedef struct {
  const char *name;
  json_t *(*handle)(Server *server, Buffer *sheet, const json_t *params);
  unsigned needs;
  bool changes_desk; // so that its document may be gone afterwards
} Handler;

static const Handler methods[] = {
    {"initialize", initialize, NEEDS_CLIENT, true},
    {"shutdown", shut_down, 0, true},
    {"textDocument/didOpen", take_text, NEEDS_URI | NEEDS_TEXT, true},
    {"textDocument/didChange", take_text, NEEDS_SHEET | NEEDS_TEXT, true},
    {"textDocument/didSave", reload_others, NEEDS_URI, true},
    {"textDocument/didClose", close_document, NEEDS_SHEET, true},
    {"textDocument/hover", hover, NEEDS_SHEET | NEEDS_POSITION, false},
    {"textDocument/definition", definition, NEEDS_SHEET | NEEDS_POSITION, false},
    {"textDocument/documentSymbol", symbols, NEEDS_SHEET, false},
    {"textDocument/completion", completion, NEEDS_SHEET | NEEDS_POSITION, false},
    {"textDocument/references", references, NEEDS_SHEET | NEEDS_POSITION, false},
    {"textDocument/prepareRename", prepare_rename, NEEDS_SHEET | NEEDS_POSITION, false},
    {"textDocument/rename", rename_name, NEEDS_SHEET | NEEDS_POSITION | NEEDS_NAME, false},
    {"textDocument/codeAction", code_actions, NEEDS_SHEET | NEEDS_RANGE, false},
};

static const char *fault_in_client(const json_t *params) {
  const json_t *process = json_object_get(params, "processId");
  const json_t *capabilities = json_object_get(params, "capabilities");
  if (params && !json_is_object(params)) return "params must be an object";
  if (process && !json_is_null(process) &&
      (json_integer_value(process) < 1 || json_integer_value(process) > INT_MAX))
    return "processId must be the id of a process, or null";
  return capabilities && !json_is_object(capabilities) ? "capabilities must be an object" : NULL;
}

// What is wrong with the parameters, or NULL.
static const char *fault_in(const json_t *params, unsigned needs, const Buffer *sheet) {
  if (needs & NEEDS_CLIENT) return fault_in_client(params);
  if (needs && !json_is_string(json_member(params, "textDocument.uri")))
    return "textDocument.uri must be a string";
  if (needs & NEEDS_SHEET && !sheet) return "that document is not open";
  if (needs & NEEDS_TEXT && !json_is_string(text_in(params)))
    return "text must be a string, and the whole document";
  if (needs & NEEDS_POSITION && !is_position(json_object_get(params, "position")))
    return "position must have a line and a character, from 0 up";
  if (needs & NEEDS_RANGE && !(is_position(json_member(params, "range.start")) &&
                               is_position(json_member(params, "range.end"))))
    return "range must have a start and an end";
  if (needs & NEEDS_NAME && !json_is_string(json_object_get(params, "newName")))
    return "newName must be a string";
  return NULL;
}

static void run_method(Server *server, const Handler *method, json_t *id, const json_t *params) {
  const char *uri = json_string_value(json_member(params, "textDocument.uri"));
  Buffer *sheet = uri ? desk_find(&server->desk, uri) : NULL;
  const char *fault = fault_in(params, method->needs, sheet);
  if (fault) {
    enum { LOG_ERROR = 1 };
    if (id)
      rpc_refuse(id, RPC_INVALID_PARAMS, fault);
    else
      rpc_notify("window/logMessage", json_pack("{si so}", "type", LOG_ERROR, "message",
                                                json_sprintf("%s: %s", method->name, fault)));
    return;
  }
  Arena *scratch = sheet && !method->changes_desk ? &sheet->document->arena : NULL;
  ArenaMark mark = scratch ? arena_mark(scratch) : (ArenaMark){0};
  server->refusal = NULL;
  json_t *result = method->handle(server, sheet, params);
  if (!id)
    json_decref(result);
  else if (server->refusal)
    rpc_refuse(id, RPC_REQUEST_FAILED, server->refusal);
  else
    rpc_answer(id, result);
  if (scratch) arena_rewind(scratch, mark);
}

static void dispatch(Server *server, const char *name, json_t *id, const json_t *params) {
  const Handler *method = NULL;
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
    if (!strcmp(methods[i].name, name)) method = &methods[i];
  bool opens = method && method->handle == initialize;
  if (server->stage != (opens ? SERVER_NEW : SERVER_RUNNING)) {
    if (id)
      rpc_refuse(id, server->stage == SERVER_NEW ? RPC_NOT_INITIALIZED : RPC_INVALID_REQUEST,
                 "initialize comes first and once, and nothing but exit follows shutdown");
  } else if (method) {
    run_method(server, method, id, params);
  } else if (id) {
    rpc_refuse(id, RPC_METHOD_NOT_FOUND, "there is no such method");
  }
}

static void serve(void *context) {
  Server *server = context;
  json_t *message = NULL;
  for (bool ended = false; !ended && rpc_receive(server->editor, &message); json_decref(message)) {
    const char *name = json_string_value(json_object_get(message, "method"));
    json_t *id = json_object_get(message, "id");
    if (!name && (json_object_get(message, "result") || json_object_get(message, "error")))
      continue; // an answer gets none
    if (!message)
      rpc_refuse(NULL, RPC_PARSE_ERROR, "the message is not JSON");
    else if (id && !json_is_integer(id) && !json_is_string(id))
      rpc_refuse(NULL, RPC_INVALID_REQUEST, "an id is an integer or a string");
    else if (!name)
      rpc_refuse(id, RPC_INVALID_REQUEST, "the message names no method");
    else if (!strcmp(name, "exit"))
      ended = true;
    else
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
