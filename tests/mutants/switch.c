// Part of the library only under `make mutants`. $MUTANT names the side condition that is off.
// Each one that refuses something is written to $MUTANT_LOG, so that tests which never meet it
// need not be run against it.
#include "prhl/kernel/terms/seal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool side_condition_is_off(const char *name);

bool side_condition_is_off(const char *name) {
  const char *off = getenv("MUTANT"), *path = getenv("MUTANT_LOG");
  FILE *log = path ? fopen(path, "a") : NULL;
  if (log) {
    fprintf(log, "%s\n", name);
    fclose(log);
  }
  return off && !strcmp(off, name);
}
