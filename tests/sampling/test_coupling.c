#include "sampling/run/visit.h"
#include "tests/sampling/harness.h"

// Each side is one call of a proc without loops or calls, whose draws are its cells.
typedef struct {
  const Expr *call;
  NamedCells cells;
} Lister;

static bool list_cell(void *context, const Stmt *stmt) {
  Lister *lister = context;
  if (stmt->kind != STMT_SAMPLE) return true;
  NamedCell cell = {stmt->name, lister->call->routine->name, stmt->target->type, {0}};
  PUSH(&scratch, cell.sites, site_enter(site_enter(0, lister->call, 0), stmt, 0));
  PUSH(&scratch, lister->cells, cell);
  return true;
}

static const Fault *fault_of(const char *claim_text) {
  Module *module = loaded(arena_format(
      &scratch,
      "param n: size; type B = bits[n];\n"
      "proc pad(m: B) -> B { k <$ B; return m xor k; }\n"
      "proc twice() -> B { a <$ B; b <$ B; return a xor b; }\n"
      "proc spare() -> bool { a <$ B; b <$ B; return a == a or b == b; }\n"
      "proc quiet() -> bool { k <$ B; return k == k; }\n"
      "proc quiet_nonzero() -> bool { k <$ B \\ {0}; return k == k; }\n"
      "proc maybe(m: B) -> B { c <$ bool; if c { j <$ B; return j; } l <$ B; return l xor m; }\n"
      "lemma it%s",
      claim_text));
  const Claim *claim = module_claim(module, "it");
  NamedCells cells[2];
  for (size_t side = 0; side < 2; side++) {
    Lister lister = {.call = claim->sides[side]};
    visit_block(&(Tour){.stmt = list_cell, .context = &lister}, lister.call->routine->body);
    cells[side] = lister.cells;
  }
  const Finding *finding = check_bijection(&scratch, module_program(module), (Settings){0}, claim,
                                           cells, (Budget){.work = 200000});
  assert_int_equal(finding->kind, finding->fault ? FINDING_REFUTED : FINDING_HELD);
  assert_true(finding->fault || finding->coverage.count > 1);
  return finding->fault;
}

static void a_right_map_has_no_fault(void **state) {
  (void)state;
  assert_null(
      fault_of("(a: B, b: B): pad(a) ~ pad(b) by bijection { right.k = left.k xor a xor b; }"));
  assert_null(fault_of(": twice() ~ pad(0) by bijection { right.k = left.a xor left.b; }"));
  assert_null(fault_of(": quiet() ~ spare() by bijection { right.a = left.k; }"));
  assert_null(fault_of("(m: B): maybe(m) ~ maybe(0) by bijection { right.l = left.l xor m; }"));
  assert_null(fault_of(": maybe(0) ~ maybe(0) by bijection { right.c = not left.c; right.j = "
                       "left.l; right.l = left.j; }"));
}

static void a_map_may_go_from_right_to_left(void **state) {
  (void)state;
  assert_null(fault_of(": pad(0) ~ twice() by bijection { left.k = right.a xor right.b; }"));
  const Fault *fault =
      fault_of(": pad(1) ~ twice() by bijection { left.k = right.a xor right.b; }");
  assert_true(fault->reversed);
  assert_string_equal(bindings_string(fault->tapes[0]), "a = 0, b = 0");
  assert_string_equal(fault->results[SIDE_LEFT], "1");
}

static void results_that_differ_are_shown(void **state) {
  (void)state;
  const Fault *fault =
      fault_of("(a: B, b: B): pad(a) ~ pad(b) by bijection { right.k = left.k xor a; }");
  assert_int_equal(fault->kind, FAULT_RESULTS);
  assert_string_equal(bindings_string(fault->situation.inputs), "a = 0, b = 1");
  assert_string_equal(bindings_string(fault->tapes[0]), "k = 0");
  assert_string_equal(fault->results[0], "0");
  assert_string_equal(fault->results[1], "1");
}

static void two_tapes_collide(void **state) {
  (void)state;
  const Fault *fault = fault_of(": quiet() ~ quiet() by bijection { right.k = left.k + left.k; }");
  assert_int_equal(fault->kind, FAULT_COLLISION);
  assert_string_equal(bindings_string(fault->tapes[0]), "k = 0");
  assert_string_equal(bindings_string(fault->tapes[1]), "k = 1");
  assert_string_equal(bindings_string(fault->image), "k = 0");
}

static void a_map_may_leave_the_range_or_fail(void **state) {
  (void)state;
  const Fault *fault =
      fault_of(": quiet_nonzero() ~ quiet_nonzero() by bijection { right.k = left.k + 1; }");
  assert_int_equal(fault->kind, FAULT_RANGE);
  assert_string_equal(fault->value, "0");
  fault = fault_of(": quiet() ~ quiet() by bijection { right.k = (1 / (left.k as int)) as B; }");
  assert_int_equal(fault->kind, FAULT_UNDEFINED);
  assert_string_equal(fault->cell, "k");
  assert_int_equal(fault_of(": quiet_nonzero() ~ quiet() by bijection { right.k = left.k; }")->kind,
                   FAULT_SIZE);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(a_right_map_has_no_fault),
                                     TEST(results_that_differ_are_shown),
                                     TEST(a_map_may_go_from_right_to_left), TEST(two_tapes_collide),
                                     TEST(a_map_may_leave_the_range_or_fail)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
