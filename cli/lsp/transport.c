#include "cli/lsp/transport.h"

#include "workbench/json.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_MESSAGE_BYTES = 64 << 20 };

bool rpc_receive(json_t **message) {
  static const char field[] = "Content-Length:";
  char line[1024] = "";
  size_t length = 0;
  while (fgets(line, sizeof line, stdin) && line[strspn(line, "\r\n")])
    if (!strncasecmp(line, field, strlen(field))) length = strtoul(line + strlen(field), NULL, 10);
  if (!length || length > MOST_MESSAGE_BYTES) return false;
  Arena arena = {0};
  char *body = arena_alloc(&arena, length, 1);
  bool whole = fread(body, 1, length, stdin) == length;
  *message = whole ? json_loadb(body, length, JSON_ALLOW_NUL, NULL) : NULL;
  arena_free(&arena);
  return whole;
}

static void send_message(json_t *message) {
  Arena arena = {0};
  json_object_set_new(message, "jsonrpc", json_string("2.0"));
  const char *body = json_source(&arena, message, JSON_COMPACT);
  printf("Content-Length: %zu\r\n\r\n%s", strlen(body), body);
  fflush(stdout);
  json_decref(message);
  arena_free(&arena);
}

void rpc_notify(const char *method, json_t *params) {
  send_message(json_pack("{ss so}", "method", method, "params", params));
}

void rpc_answer(json_t *id, json_t *result) {
  send_message(json_pack("{sO so?}", "id", id, "result", result));
}

void rpc_refuse(json_t *id, int code, const char *message) {
  send_message(json_pack("{sO? s{si ss}}", "id", id, "error", "code", code, "message", message));
}
