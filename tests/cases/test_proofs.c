// Everything that ships as a proof or an example has the verdicts that it says.
#include "tests/cases/files.h"
#include "tests/support/process.h"

int main(void) { return test_files_under(WORDS("proofs", "examples")); }
