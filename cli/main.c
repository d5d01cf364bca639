#include "cli/command.h"

#include <unistd.h>

int main(int count, char **words) {
  Arena arena = {0};
  int status = cli_main(&arena, count, words);
#if defined(__SANITIZE_ADDRESS__)
  arena_free(&arena);
  return status;
#else
  // All is written by now, and taking Z3 apart would cost as much as a small proof.
  _exit(status);
#endif
}
