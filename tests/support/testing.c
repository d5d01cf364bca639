#include "tests/support/testing.h"

#include <stdlib.h>

Arena scratch;

int release_scratch(void **state) {
  (void)state;
  arena_free(&scratch);
  return 0;
}

bool is_in_share(const char *path) {
  const char *text = getenv("TEST_SHARE");
  unsigned long share = text ? strtoul(text, NULL, 10) : 0, sum = 0;
  for (; *path; path++) sum += (unsigned char)*path;
  return !share || sum % share == 0;
}
