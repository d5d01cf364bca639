#include "cli/lsp/desk.h"

#include "cli/lsp/edits.h"
#include "cli/lsp/transport.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { TYPING_NANOSECONDS = 150 * 1000 * 1000 }; // an edit within this time spares a check

Buffer *desk_find(const Desk *desk, const char *uri) {
  Buffer *sheet = desk->sheets;
  while (sheet && strcmp(sheet->document->uri, uri) != 0) sheet = sheet->next;
  return sheet;
}

// Under the lock, so that an older list cannot overtake a newer one.
static void publish(Buffer *sheet, json_t *diagnostics, json_t *proofs) {
  json_decref(sheet->diagnostics);
  json_decref(sheet->proofs);
  sheet->proofs = proofs;
  sheet->diagnostics = diagnostics;
  rpc_notify("textDocument/publishDiagnostics",
             json_pack("{ss sI sO}", "uri", sheet->document->uri, "version",
                       sheet->document->version, "diagnostics", diagnostics));
}

void desk_put(Desk *desk, Document *document) {
  document_load(document, NULL, 1);
  Buffer *sheet = desk_find(desk, document->uri);
  pthread_mutex_lock(&desk->lock);
  if (!sheet) {
    sheet = calloc(1, sizeof *sheet);
    if (!sheet) abort();
    sheet->next = desk->sheets;
    desk->sheets = sheet;
  }
  if (desk->checking == sheet) desk->monitor.stop = true;
  document_free(sheet->document);
  sheet->document = document;
  sheet->unchecked = document->session->module;
  publish(sheet, document_diagnostics(document, NULL), NULL);
  pthread_cond_signal(&desk->changed);
  pthread_mutex_unlock(&desk->lock);
}

void desk_remove(Desk *desk, Buffer *sheet) {
  pthread_mutex_lock(&desk->lock);
  if (desk->checking == sheet) desk->monitor.stop = true;
  if (!desk->closing) publish(sheet, json_array(), NULL);
  Buffer **link = &desk->sheets;
  while (*link != sheet) link = &(*link)->next;
  *link = sheet->next;
  json_decref(sheet->diagnostics);
  json_decref(sheet->proofs);
  document_free(sheet->document);
  free(sheet);
  pthread_mutex_unlock(&desk->lock);
}

json_t *desk_diagnostics(Desk *desk, const Buffer *sheet) {
  pthread_mutex_lock(&desk->lock);
  json_t *copy = json_deep_copy(sheet->diagnostics);
  pthread_mutex_unlock(&desk->lock);
  return copy;
}

json_t *desk_proofs(Desk *desk, const Buffer *sheet) {
  pthread_mutex_lock(&desk->lock);
  json_t *copy = json_deep_copy(sheet->proofs);
  pthread_mutex_unlock(&desk->lock);
  return copy;
}

// On a copy of its own, because a check adds to the program.
static json_t *check_copy(Desk *desk, Document *copy, json_t **proofs) {
  nanosleep(&(struct timespec){.tv_nsec = TYPING_NANOSECONDS}, NULL);
  if (desk->monitor.stop) return NULL;
  document_load(copy, &desk->monitor, desk->jobs);
  CheckOptions options = CHECK_DEFAULTS;
  options.explain = desk->client.action_literals;
  const Review *review = copy->session->module ? check_session(copy->session, options) : NULL;
  if (options.explain) *proofs = proof_actions(copy, desk->client, review);
  return document_diagnostics(copy, review);
}

void desk_work(void *context) {
  Desk *desk = context;
  pthread_mutex_lock(&desk->lock);
  while (!desk->closing) {
    Buffer *sheet = desk->sheets;
    while (sheet && !sheet->unchecked) sheet = sheet->next;
    if (!sheet) {
      pthread_cond_wait(&desk->changed, &desk->lock);
      continue;
    }
    const Document *shown = sheet->document;
    Document *copy =
        document_new(shown->uri, shown->version, shown->index.text, shown->index.length);
    sheet->unchecked = false;
    desk->monitor.stop = false;
    desk->checking = sheet;
    pthread_mutex_unlock(&desk->lock);
    json_t *proofs = NULL, *diagnostics = check_copy(desk, copy, &proofs);
    document_free(copy);
    pthread_mutex_lock(&desk->lock);
    if (desk->monitor.stop) {
      json_decref(diagnostics);
      json_decref(proofs);
    } else {
      publish(sheet, diagnostics, proofs);
    }
    desk->checking = NULL;
  }
  pthread_mutex_unlock(&desk->lock);
}

void desk_close(Desk *desk) {
  pthread_mutex_lock(&desk->lock);
  desk->closing = true;
  desk->monitor.stop = true;
  pthread_cond_signal(&desk->changed);
  pthread_mutex_unlock(&desk->lock);
  while (desk->sheets) desk_remove(desk, desk->sheets);
}
