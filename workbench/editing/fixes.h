// Edits that do what a hint says, or that write down a proof that search found. None is offered
// before the edited text has been loaded.
#ifndef WORKBENCH_EDITING_FIXES_H
#define WORKBENCH_EDITING_FIXES_H

#include "workbench/check.h"

typedef struct {
  Span span;
  const char *text;
} Replacement;

typedef VECTOR(Replacement) Replacements; // in the order of the source, and apart

typedef struct {
  const char *title;
  Replacements edits;
} QuickFix;

typedef VECTOR(QuickFix) QuickFixes;

const char *text_replaced(Arena *arena, const Source *source, Replacements edits);

// `all` are the errors and warnings of the source, and `mended` is one of them.
QuickFixes fixes_from_hint(Arena *arena, const Source *source, LoadOptions options,
                           const Diagnostics *all, const Diagnostic *mended);

// For a claim of the source with no proof. Couplings are known only to a check with `explain`. The
// title is NULL if there is nothing to write.
QuickFix fix_from_proof(Arena *arena, const Source *source, LoadOptions options,
                        const Result *result);

#endif
