#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

#include "games/load.h"
#include "prhl/kernel/decide/solver.h"

Store *store;

static Solver *solver; // shared, since Z3 is slow to start
static const char *expected;
static Module *module;
static Signature *signature;

static void run_body(void *data) { ((const KernelTest *)data)->body(); }

void run_kernel_test(void **state) {
  if (!solver) solver = solver_new(NULL, NULL);
  store = store_new(solver, NULL);
  expected = NULL;
  bool finished = store_try(store, UINT64_MAX, run_body, *state);
  if (!finished && !expected) fail_msg("the kernel gave up: %s", store->trouble);
  if (finished && expected) fail_msg("the kernel did not give up with \"%s\"", expected);
  if (expected) assert_contains(store->trouble, expected);
}

int release_store(void **state) {
  store_free(store);
  return release_scratch(state);
}

int release_solver(void **state) {
  (void)state;
  if (solver) solver_free(solver);
  return 0;
}

void expect_give_up(const char *reason) { expected = reason; }

Term integer(long value) { return term_number(store->integer, value); }

Term fraction(long above, long below) {
  return term_multiply(term_number(store->real, above),
                       term_inverse(term_number(store->real, below)));
}

Term chance_of(Term condition) { return term_indicator(store->real, condition); }

Term parameter(const char *name, long least) {
  return term_bounded(store->integer, name, ORIGIN_SIZE, number_from_long(store, least), true);
}

Sort bits(long width) { return sort_bits(integer(width)); }
Sort modulo(long modulus) { return sort_modular(integer(modulus), false); }
Term any(Sort sort) { return term_variable(sort, "x"); }

Term set_of(Term member) {
  return term_update(term_zero(sort_set(member->sort)), member, store->yes);
}

const Context *nothing(void) { return context_empty(store); }
const Context *given(Term fact) { return context_assume(nothing(), fact); }
bool valid(Term formula) { return context_proves(nothing(), formula, EFFORT_FULL); }

Tape tape_of(size_t count, const Cell *cells) {
  return (Tape){arena_copy(&store->arena, cells, count, sizeof *cells), count, count};
}

static void require_loaded(const void *result, const Diagnostics *diagnostics) {
  if (result) return;
  Text errors = {.arena = &scratch};
  diagnostics_render(&errors, diagnostics, false);
  fail_msg("%s", text_string(&errors));
}

Signature *load_program(const char *source) {
  Diagnostics diagnostics = {.arena = &scratch};
  module = load_text(&scratch, "test.tp", source, strlen(source), (LoadOptions){0}, &diagnostics);
  require_loaded(module, &diagnostics);
  return signature = signature_new(store, module_program(module), (Settings){0},
                                   module_program(module)->conditions);
}

const Claim *claim_called(const char *name) {
  const Claim *claim = module_claim(module, name);
  assert_non_null(claim);
  return claim;
}

static const Theorem *find_nothing(void *data, const Claim *claim) {
  (void)data;
  (void)claim;
  return NULL;
}

const Statement *statement_of(const Claim *claim) {
  return statement_new(signature, claim, (Theorems){find_nothing, NULL});
}

const Statement *statement_called(const char *name) { return statement_of(claim_called(name)); }

Term game_called(const char *text) {
  Diagnostics diagnostics = {.arena = &scratch};
  const Query *query = load_expression(module, "game", text, &diagnostics);
  require_loaded(query, &diagnostics);
  return game_reify((Reader){signature, .frame_size = query->frame.variables.count}, nothing(),
                    query->expr);
}

const Machine *machine_called(const Context *context, const char *text, const char *flag) {
  return machine_new(signature, context, game_called(text), flag, true);
}
