// Checks a proof from inside another program.
//   cc embed.c $(pkg-config --cflags --libs tapeproof) -o embed
#include <stdio.h>
#include <string.h>
#include <tapeproof.h>

static const char source[] =
    "param n: size;\n"
    "proc otp(m: bits[n]) -> bits[n] { k <$ bits[n]; return m xor k; }\n"
    "proc masked(m: bits[n]) -> bits[n] { k <$ bits[n]; return m & k; }\n"
    "lemma secret(a: bits[n], b: bits[n]): otp(a) ~ otp(b);\n"
    "lemma and_is_no_pad(a: bits[n], b: bits[n]): masked(a) ~ masked(b);\n";

int main(void) {
  static const char *const verdicts[] = {"proved", "refuted", "unproved"};
  TapeproofOptions options = {.forbid_files = true};
  TapeproofReport *report = tapeproof_check_text("pad.tp", source, strlen(source), &options);
  fputs(tapeproof_messages(report), stderr);
  const TapeproofClaim *claim = NULL;
  for (size_t i = 0; (claim = tapeproof_claim(report, i)); i++)
    printf("%s is %s\n%s\n", claim->name, verdicts[claim->verdict], claim->remarks);
  int status = (int)tapeproof_status(report);
  tapeproof_free(report);
  return status;
}
