#include "cli/lsp/client.h"

#include <string.h>

json_t *json_member(const json_t *json, const char *path) {
  char key[64];
  size_t length = strcspn(path, ".");
  snprintf(key, sizeof key, "%.*s", (int)length, path);
  json_t *member = json_object_get(json, key);
  return path[length] ? json_member(member, path + length + 1) : member;
}

// The formats come in the order of the editor's preference.
static bool prefers_markdown(const json_t *formats) {
  for (size_t i = 0; i < json_array_size(formats); i++) {
    const char *format = json_string_value(json_array_get(formats, i));
    if (format && !strcmp(format, "markdown")) return true;
    if (format && !strcmp(format, "plaintext")) return false;
  }
  return false;
}

// An editor that lists the kinds it knows promises to cope with any other.
Client client_of(const json_t *capabilities) {
  const json_t *text = json_object_get(capabilities, "textDocument");
  return (Client){
      .markdown = prefers_markdown(json_member(text, "hover.contentFormat")),
      .nested_symbols =
          json_is_true(json_member(text, "documentSymbol.hierarchicalDocumentSymbolSupport")),
      .action_literals = json_is_object(json_member(text, "codeAction.codeActionLiteralSupport")),
      .prepares_rename = json_is_true(json_member(text, "rename.prepareSupport")),
      .versioned_edits =
          json_is_true(json_member(capabilities, "workspace.workspaceEdit.documentChanges")),
      .later_symbol_kinds = json_is_array(json_member(text, "documentSymbol.symbolKind.valueSet")),
  };
}
