// Requests that are answered with changes to the text: quick fixes and renaming. References are
// here too, as the places that renaming would change.
#ifndef CLI_LSP_EDITS_H
#define CLI_LSP_EDITS_H

#include "cli/lsp/desk.h"
#include "workbench/editing/fixes.h"

// Adds the edits to a WorkspaceEdit.
void add_edits(json_t *change, const Document *document, Client client, Replacements edits);

// The code actions that write down what the check found.
json_t *proof_actions(Document *document, Client client, const Review *review);

// Those for the errors in the range, and those of `proofs` whose claim's name is on its lines.
json_t *actions_in(Document *document, Client client, const json_t *range, const json_t *proofs);

// In all open documents.
json_t *references_to(const Desk *desk, Document *document, const json_t *position,
                      bool declarations);

// Each gives NULL and a reason, which lies in the document's arena, if the name cannot be changed.
json_t *rename_range(const Desk *desk, Document *document, const json_t *position,
                     const char **refusal);
json_t *rename_edit(const Desk *desk, Document *document, const json_t *position, const char *name,
                    const char **refusal);

#endif
