// What the editor has said that it can show. Without a word from it, each has the protocol's
// default.
#ifndef CLI_LSP_CLIENT_H
#define CLI_LSP_CLIENT_H

#include <jansson.h>
#include <stdbool.h>

typedef struct {
  bool markdown, nested_symbols, action_literals, prepares_rename, versioned_edits;
  bool later_symbol_kinds; // than those of the protocol's first version
} Client;

Client client_of(const json_t *capabilities);

// Follows keys that are joined by dots; NULL if they lead nowhere.
json_t *json_member(const json_t *json, const char *path);

#endif
