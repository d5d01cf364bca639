#include "cli/lsp/transport.h"

#include "workbench/json.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { MOST_MESSAGE_BYTES = 64 << 20, GLANCE_MILLISECONDS = 500 };

// A child of the editor may keep the input open after the editor has died.
static bool read_input(pid_t editor, char *bytes, size_t count) {
  while (count) {
    int ready =
        poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, GLANCE_MILLISECONDS);
    if (!ready && editor && kill(editor, 0) && errno == ESRCH) return false;
    if (!ready) continue;
    ssize_t got = ready > 0 ? read(STDIN_FILENO, bytes, count) : -1;
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) return false;
    bytes += got;
    count -= (size_t)got;
  }
  return true;
}

// The length of the body, or 0.
static size_t read_header(pid_t editor) {
  static const char field[] = "Content-Length:";
  char line[1024];
  size_t length = 0;
  for (size_t used = 0; used < sizeof line && read_input(editor, line + used, 1);) {
    if (line[used++] != '\n') continue;
    line[used - 1] = '\0';
    if (!line[strspn(line, "\r")]) return length;
    if (!strncasecmp(line, field, strlen(field))) length = strtoul(line + strlen(field), NULL, 10);
    used = 0;
  }
  return 0;
}

typedef enum { HALF_NONE, HALF_HIGH, HALF_LOW } SurrogateHalf;

static SurrogateHalf escaped_half(const char *at) {
  if (strncasecmp(at, "\\ud", 3) != 0 || at[1] != 'u' ||
      strspn(at + 3, "0123456789abcdefABCDEF") < 3)
    return HALF_NONE;
  int digit = tolower((unsigned char)at[3]);
  return digit >= 'c' ? HALF_LOW : digit >= '8' ? HALF_HIGH : HALF_NONE;
}

// An editor's text may hold half of a surrogate pair, for which Jansson refuses the whole message.
// U+FFFD is one UTF-16 unit too, so positions stay as they are.
static void replace_lone_surrogates(char *body, const char *end) {
  for (char *at = body; at < end; at++) {
    if (*at == '\xed' && at + 2 < end && (unsigned char)at[1] >= 0xa0) {
      memcpy(at, (char[]){'\xef', '\xbf', '\xbd'}, 3);
    } else if (*at == '\\') {
      SurrogateHalf half = escaped_half(at);
      if (half == HALF_HIGH && escaped_half(at + 6) == HALF_LOW)
        at += 6;
      else if (half)
        memcpy(at + 2, (char[]){'f', 'f', 'f', 'd'}, 4);
      at++;
    }
  }
}

bool rpc_receive(pid_t editor, json_t **message) {
  size_t length = read_header(editor);
  if (!length || length > MOST_MESSAGE_BYTES) return false;
  Arena arena = {0};
  char *body = arena_alloc(&arena, length + 1, 1);
  bool whole = read_input(editor, body, length);
  if (whole) replace_lone_surrogates(body, body + length);
  *message = whole ? json_loadb(body, length, JSON_ALLOW_NUL | JSON_DECODE_ANY, NULL) : NULL;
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
  send_message(
      json_pack("{sO? s{si so}}", "id", id, "error", "code", code, "message", json_text(message)));
}
