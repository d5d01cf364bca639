// The open documents, and the thread that checks them. A newer version of a document stops the
// check of the older one, whose verdicts are then never published.
#ifndef CLI_LSP_DESK_H
#define CLI_LSP_DESK_H

#include "cli/lsp/document.h"

typedef struct Buffer {
  Document *document;
  json_t *diagnostics; // as last published
  json_t *proofs;      // the code actions that came with them, or NULL
  bool unchecked;
  struct Buffer *next;
} Buffer;

// The thread that reads requests is the only one to change `sheets` and their documents.
typedef struct {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  Buffer *sheets, *checking;
  Monitor monitor;
  Client client; // set before the first document is put
  unsigned jobs;
  bool closing;
} Desk;

#define DESK_EMPTY                                                                                 \
  { .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER }

// NULL if no such document is open.
Buffer *desk_find(const Desk *desk, const char *uri);

// Takes over a document that is not loaded yet, publishes its errors, and has it checked.
void desk_put(Desk *desk, Document *document);
void desk_remove(Desk *desk, Buffer *sheet);

// Copies, for the caller to free.
json_t *desk_diagnostics(Desk *desk, const Buffer *sheet);
json_t *desk_proofs(Desk *desk, const Buffer *sheet);

// The checking thread. It returns after `desk_close`.
void desk_work(void *context);
void desk_close(Desk *desk);

#endif
