// JSON-RPC on standard input and output, framed as the Language Server Protocol frames it.
#ifndef CLI_LSP_TRANSPORT_H
#define CLI_LSP_TRANSPORT_H

#include <jansson.h>
#include <stdbool.h>

enum {
  RPC_PARSE_ERROR = -32700,
  RPC_INVALID_REQUEST = -32600,
  RPC_METHOD_NOT_FOUND = -32601,
  RPC_NOT_INITIALIZED = -32002,
};

// False at the end of the input, or if its framing is lost. `*message` is NULL if it is not JSON.
bool rpc_receive(json_t **message);

// Each takes over its last argument. Threads may call them at once.
void rpc_notify(const char *method, json_t *params);
void rpc_answer(json_t *id, json_t *result);
void rpc_refuse(json_t *id, int code, const char *message);

#endif
