// JSON-RPC on standard input and output, framed as the Language Server Protocol frames it.
#ifndef CLI_LSP_TRANSPORT_H
#define CLI_LSP_TRANSPORT_H

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>

enum {
  RPC_PARSE_ERROR = -32700,
  RPC_INVALID_REQUEST = -32600,
  RPC_METHOD_NOT_FOUND = -32601,
  RPC_INVALID_PARAMS = -32602,
  RPC_NOT_INITIALIZED = -32002,
  RPC_REQUEST_FAILED = -32803,
};

// False at the end of the input, if its framing is lost, or if the process `editor` is gone (0 for
// none). `*message` is NULL if it is not JSON.
bool rpc_receive(pid_t editor, json_t **message);

// Each takes over its last argument. Threads may call them at once.
void rpc_notify(const char *method, json_t *params);
void rpc_answer(json_t *id, json_t *result);
void rpc_refuse(json_t *id, int code, const char *message);

#endif
