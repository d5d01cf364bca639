// In place of what runs programs at real sizes, which needs libcrypto.
#include "workbench/grade/evidence.h"
#include "workbench/real.h"

#include <stdlib.h>

const Stand *stand_for_claims(Session *session, Strings bind, const char *seed) {
  (void)bind, (void)seed;
  session_error(session, (Span){0}, "runs at real sizes need the installed program", NULL);
  return NULL;
}

const Trial *stand_try(Arena *arena, const Stand *stand, TrialRequest request) {
  (void)arena, (void)stand, (void)request;
  abort(); // there is no stand
}

bool attack_has_evidence(Session *session, const Result *result, const char *seed, Text *out) {
  (void)session, (void)seed;
  if (result->ground == GROUND_OPEN && result->finding && result->finding->kind == FINDING_HELD)
    text_add(out, "It may still earn the points on evidence, but sampling needs the installed "
                  "program.\n");
  return false;
}
