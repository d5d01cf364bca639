#include "cli/lsp/edits.h"

#include "workbench/json.h"

void add_edits(json_t *change, const Document *document, Client client, Replacements edits) {
  json_t *list = json_array();
  EACH (i, edits)
    json_array_append_new(list, json_pack("{so so}", "range",
                                          range_of(&document->index, edits.items[i].span),
                                          "newText", json_text(edits.items[i].text)));
  const char *key = client.versioned_edits ? "documentChanges" : "changes";
  if (!json_object_get(change, key))
    json_object_set_new(change, key, client.versioned_edits ? json_array() : json_object());
  if (client.versioned_edits)
    json_array_append_new(json_object_get(change, key),
                          json_pack("{s{ss sI} so}", "textDocument", "uri", document->uri,
                                    "version", document->version, "edits", list));
  else
    json_object_set_new(json_object_get(change, key), document->uri, list);
}

static json_t *action_of(const Document *document, Client client, QuickFix fix,
                         json_t *diagnostic) {
  json_t *change = json_object();
  add_edits(change, document, client, fix.edits);
  return json_pack("{so ss s[o] so}", "title", json_text(fix.title), "kind", "quickfix",
                   "diagnostics", diagnostic, "edit", change);
}

json_t *proof_actions(Document *document, Client client, const Review *review) {
  json_t *list = json_array();
  for (size_t i = 0; review && i < review->results.count && !session_stopped(document->session);
       i++) {
    const Result *result = review->results.items[i];
    QuickFix fix = fix_from_proof(&document->arena, document->source, document->options, result);
    if (fix.title)
      json_array_append_new(list,
                            action_of(document, client, fix, document_verdict(document, result)));
  }
  return list;
}

static bool share_a_line(const json_t *a, const json_t *b) {
  return json_integer_value(json_member(a, "start.line")) <=
             json_integer_value(json_member(b, "end.line")) &&
         json_integer_value(json_member(b, "start.line")) <=
             json_integer_value(json_member(a, "end.line"));
}

// One missing declaration is an error at each of its uses.
static bool is_offered(const json_t *actions, const Document *document, Client client,
                       QuickFix fix) {
  json_t *change = json_object();
  add_edits(change, document, client, fix.edits);
  bool found = false;
  for (size_t i = 0; i < json_array_size(actions); i++)
    found |= json_equal(json_object_get(json_array_get(actions, i), "edit"), change);
  json_decref(change);
  return found;
}

json_t *actions_in(Document *document, Client client, const json_t *range, const json_t *proofs) {
  json_t *list = json_array();
  const Diagnostics *all = &document->session->diagnostics;
  for (size_t i = 0; document->source && i < all->count; i++) {
    json_t *diagnostic = document_diagnostic(document, &all->items[i]);
    QuickFixes fixes = {0};
    if (share_a_line(json_object_get(diagnostic, "range"), range))
      fixes = fixes_from_hint(&document->arena, document->source, document->options, all,
                              &all->items[i]);
    EACH (k, fixes)
      if (!is_offered(list, document, client, fixes.items[k]))
        json_array_append_new(list,
                              action_of(document, client, fixes.items[k], json_incref(diagnostic)));
    json_decref(diagnostic);
  }
  for (size_t i = 0; i < json_array_size(proofs); i++) {
    json_t *action = json_array_get(proofs, i);
    const json_t *verdict = json_array_get(json_object_get(action, "diagnostics"), 0);
    if (share_a_line(json_object_get(verdict, "range"), range)) json_array_append(list, action);
  }
  return list;
}
