#include "tests/support/testing.h"

Arena scratch;

int release_scratch(void **state) {
  (void)state;
  arena_free(&scratch);
  return 0;
}
