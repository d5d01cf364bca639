// cmocka with the headers that it needs first, and assertions that several folders share.
#ifndef TESTS_SUPPORT_TESTING_H
#define TESTS_SUPPORT_TESTING_H

#include "base/arena.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define assert_contains(text, part)                                                                \
  do {                                                                                             \
    const char *whole_ = (text);                                                                   \
    if (!whole_ || !strstr(whole_, (part)))                                                        \
      fail_msg("expected \"%s\" in:\n%s", (part), whole_ ? whole_ : "(nothing)");                  \
  } while (0)

#define assert_lacks(text, part)                                                                   \
  do {                                                                                             \
    const char *whole_ = (text);                                                                   \
    if (strstr(whole_, (part))) fail_msg("did not expect \"%s\" in:\n%s", (part), whole_);         \
  } while (0)

// The arena of the running test, given back by `release_scratch` as a cmocka teardown.
extern Arena scratch;
int release_scratch(void **state);

// Whether a sweep over files takes this one: all, or about one in TEST_SHARE if that is set.
bool is_in_share(const char *path);

#define TEST(function) cmocka_unit_test_teardown(function, release_scratch)

#endif
