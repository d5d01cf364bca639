// Tests that call the kernel directly, each in a store of its own.
#ifndef TESTS_SOUNDNESS_FIXTURE_H
#define TESTS_SOUNDNESS_FIXTURE_H

#include "prhl/kernel/claims/statement.h"
#include "prhl/kernel/reify/reify.h"
#include "tests/support/testing.h"

// Of the running test.
extern Store *store;

typedef struct {
  void (*body)(void);
} KernelTest;

void run_kernel_test(void **state);
int release_store(void **state);
int release_solver(void **state);

#define RULE(function)                                                                             \
  { #function, run_kernel_test, NULL, release_store, &(KernelTest){function }, }
#define RUN_RULES(tests) cmocka_run_group_tests(tests, NULL, release_solver)

// A test fails if the kernel gives up, unless it has called this: then the kernel must give up,
// with these words in its reason. The bad proposal therefore comes last.
void expect_give_up(const char *reason);

Term integer(long value);
Term fraction(long above, long below);
Term chance_of(Term condition); // its indicator, as a real
Term parameter(const char *name, long least);
Sort bits(long width);
Sort modulo(long modulus);
Term any(Sort sort);
Term set_of(Term member);

const Context *nothing(void);
const Context *given(Term fact);
bool valid(Term formula);

Tape tape_of(size_t count, const Cell *cells);
#define TAPE(...) tape_of(sizeof((Cell[]){__VA_ARGS__}) / sizeof(Cell), (Cell[]){__VA_ARGS__})
#define NO_TAPE ((Tape){0})
#define FULL(value) cell_over_sort(value)
#define LIST(...) TUPLE(store, __VA_ARGS__)
#define NO_TERMS term_tuple(store, 0, NULL)

// Loads the source, once in a test. The functions after it speak of that program.
Signature *load_program(const char *source);
const Claim *claim_called(const char *name);
const Statement *statement_of(const Claim *claim); // with no earlier theorems
const Statement *statement_called(const char *name);
// A game as source text, such as `Lazy(true)`.
Term game_called(const char *text);
const Machine *machine_called(const Context *context, const char *text, const char *flag);

#endif
