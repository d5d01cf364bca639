// Every .tp file under some folders, each as a test of its own.
//
// `// expect: VERDICT` stands above a claim, and `not proved` allows refuted or unproved. A claim
// with no such line must be proved. `// expect: error on line N` opens a file that must be
// rejected, and `// expect: error naming TEXT` one whose first message or its fix has that text.
#ifndef TESTS_CASES_FILES_H
#define TESTS_CASES_FILES_H

// `folders` ends with NULL. Returns the number of tests that failed.
int test_files_under(const char *const *folders);

#endif
