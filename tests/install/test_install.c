// What `make install` and `make deb` give works outside the checkout.
#include "base/text.h"
#include "tests/support/process.h"

#include <stdlib.h>

// Runs a script with $1 as its folder.
static Outcome shell(const char *folder, const char *script) {
  return RUN("bash", "-euo", "pipefail", "-c", script, "script", folder);
}

static const char *installed(void) {
  const char *folder = temporary_folder();
  expect_status(0, shell(folder, "make -s install DESTDIR=\"$1\" PREFIX=/usr"));
  return folder;
}

static void expect_the_pad_proved(const char *folder) {
  Outcome outcome = shell(
      folder, "cd \"$1\"; usr/bin/tapeproof check usr/share/tapeproof/proofs/paper/crypto*.tp");
  assert_contains(expect_status(0, outcome).out, "proved   otp_secure");
}

static void the_program_works_and_can_be_removed(void **state) {
  (void)state;
  const char *folder = installed();
  expect_the_pad_proved(folder);
  Outcome left =
      shell(folder, "make -s uninstall DESTDIR=\"$1\" PREFIX=/usr; find \"$1\" ! -type d");
  assert_string_equal(expect_status(0, left).out, "");
}

static void the_example_embeds_the_library_which_exports_only_its_header(void **state) {
  (void)state;
  const char *folder = installed();
  Outcome outcome = shell(folder, "cd \"$1\"; export PKG_CONFIG_PATH=$1/usr/lib/pkgconfig\n"
                                  "export PKG_CONFIG_SYSROOT_DIR=$1 LD_LIBRARY_PATH=$1/usr/lib\n"
                                  "cc -std=c99 -Wall -Werror usr/share/tapeproof/examples/embed.c "
                                  "$(pkg-config --cflags --libs tapeproof); ./a.out");
  assert_contains(expect_status(1, outcome).out, "secret is proved\nHolds for every n");
  assert_contains(outcome.out, "and_is_no_pad is refuted\nTake n = 1");
  assert_string_equal(
      shell(folder, "nm -D --defined-only -j \"$1/usr/lib/libtapeproof.so\" | sort").out,
      shell(folder, "grep -o 'tapeproof_[a-z_]*(' include/tapeproof.h | tr -d '(' | sort").out);
}

static void the_man_page_renders_without_warnings(void **state) {
  (void)state;
  Outcome outcome =
      shell(installed(), "groff -man -ww -Tascii -P-cbou \"$1/usr/share/man/man1/tapeproof.1\"");
  assert_contains(outcome.out, "tapeproof attack FILE G0 G1");
  assert_contains(outcome.out, "--emit-smt DIR");
  assert_lacks(outcome.out, "@");
  assert_string_equal(outcome.err, "");
}

static void bash_completes_commands_options_choices_and_files(void **state) {
  (void)state;
  Outcome outcome =
      shell(installed(), "set +e; cd \"$1\"; PATH=$1/usr/bin:$PATH; touch 'a b.tp' a.txt\n"
                         "source usr/share/bash-completion/completions/tapeproof\n"
                         "try() { COMP_WORDS=(tapeproof \"$@\"); COMP_CWORD=$#\n"
                         "  _tapeproof tapeproof \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"\n"
                         "  printf '%s|' \"${COMPREPLY[@]}\"; }\n"
                         "try ch; try check --em; try check --engine s; try check --json a");
  assert_string_equal(outcome.out, "check|--emit-smt|symbolic|a b.tp|");
}

static void the_package_holds_a_working_program_and_names_its_libraries(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  if (shell(folder, "command -v dpkg-shlibdeps").status) skip();
  Outcome outcome = shell(folder, "make -s deb >/dev/null; deb=$(ls -t build/*.deb | head -1)\n"
                                  "dpkg-deb -x \"$deb\" \"$1\"; dpkg-deb -f \"$deb\" Depends");
  assert_contains(expect_status(0, outcome).out, "libz3-4");
  expect_the_pad_proved(folder);
}

int main(void) {
  // These makes stand alone, and are not part of the one that runs the test.
  unsetenv("MAKEFLAGS");
  const struct CMUnitTest tests[] = {
      TEST(the_program_works_and_can_be_removed),
      TEST(the_example_embeds_the_library_which_exports_only_its_header),
      TEST(the_man_page_renders_without_warnings),
      TEST(bash_completes_commands_options_choices_and_files),
      TEST(the_package_holds_a_working_program_and_names_its_libraries),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
