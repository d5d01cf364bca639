// The claims that must be proved, refuted or left open, and the files that must be rejected.
#include "tests/cases/files.h"
#include "tests/support/process.h"

int main(void) { return test_files_under(WORDS("tests/cases")); }
