// Forgeries that must not compile in a file of the search. Each has an honest twin that must, so
// that it is known to fail for the reason meant.
#include "base/text.h"
#include "tests/support/process.h"

static const struct {
  const char *honest, *forged;
} ATTEMPTS[] = {
    {"sort_set(term->sort)", "sort_modular(term, true)"},
    {"sort_card(term->sort)", "sort_bits(term)"},
    {"term_variable(term->sort, \"x\")", "term_symbol(term->sort, \"x\", ORIGIN_SIZE)"},
    {"term_add(term, term)", "term_bounded(term->sort, \"x\", NULL, store->one, true)"},
    {"term_not(term)", "term_intern(OP_AND, term->sort, 0, NULL, NULL, NULL)"},
    {"(void)stated->claim->formula->operands.items[0]",
     "stated->claim->formula->operands.items[0] = stated->claim->requires"},
    {"(void)stated->claim->uses.axioms.items[0]",
     "stated->claim->uses.axioms.items[0] = stated->claim"},
    {"(void)machine->procedures.items[1].oracle->body.items[0]",
     "machine->procedures.items[1].oracle->body.items[0] = NULL"},
    {"const Term *frame = stated->frame", "Term *frame = stated->frame"},
    {"memcmp(stated->frame, &term, sizeof term)", "memcpy(stated->frame, &term, sizeof term)"},
    {"const MachineView *same = machine", "const Theorem *theorem = machine"},
    {"mpz_get_ui(mpq_numref(store->one->value))", "mpq_numref(store->one->value)->_mp_d[0] = 2"},
    {"mpq_sgn(store->one->value)", "mpq_set_ui(store->one->value, 2, 1)"},
    {"(void)store->arena.used", "store->arena.used = 0"},
    {"Arena own = store->scratch", "store->arena = store->scratch"},
    {"Terms own = {0}; PUSH(&store->arena, own, term)",
     "PUSH(&store->arena, store->nonnegative, term)"},
    {"term = store->no", "store->no = store->yes"},
    {"term = term->args[0]", "term->notes->simple = store->yes"},
    {"Term copy = term; term = copy", "struct TermNode copy = *term; term = &copy"},
    {"term = term_select(term, term)", "*store_result(OP_SELECT, term, term, NULL) = term"},
    {"context_assume(stated->context, term)", "Context copy = *stated->context"},
    {"term = context_rules(stated->context).items[0].value",
     "context_rules(stated->context).items[0].value = term"},
    {"signature_store(stated->signature)", "stated->signature->conditions = store->no"},
    {"term = stated->frame[0]", "stated->frame[0] = term"},
    {"term = stated->means.items[0].outcome.value", "stated->means.items[0].outcome.value = term"},
    {"term = goal_view(stated->goal)->tapes[0].items[0].size",
     "goal_view(stated->goal)->tapes[0].items[0].size = term"},
    {"term = machine->procedures.items[1].next", "machine->procedures.items[1].next = term"},
    {"term = machine->world.tables.items[0]", "machine->world.tables.items[0] = term"},
    {"term = apart->advantages.items[0].times", "apart->advantages.items[0].times = term"},
    {"(void)apart->rests_on.items[0]", "apart->rests_on.items[0] = stated->claim"},
    {"mass_constant(stated->context, term)", "mass_define(stated->context, term, (Tape){0}, term)"},
    {"(void)machine->game", "machine_make(*machine)"},
    {"(void)apart->slack", "distance_make(*apart)"},
    {"const Theorem *none = NULL", "Theorem made = {stated->claim}"},
};

static bool compiles(const char *statement) {
  const char *text = arena_format(
      &scratch,
      "#include \"prhl/search/search.h\"\n"
      "void f(Store *store, Term term, const StatementView *stated, const MachineView *machine,\n"
      "       const DistanceView *apart) { %s; }\n",
      statement);
  return !RUN("cc", "-std=c11", "-I.", "-fsyntax-only", "-D_GNU_SOURCE", "-include",
              "prhl/kernel/terms/outside.h", write_file(NULL, "forgery.c", text))
              .status;
}

static void forgeries_do_not_compile(void **state) {
  (void)state;
  Text honest = {.arena = &scratch};
  for (size_t i = 0; i < sizeof ATTEMPTS / sizeof *ATTEMPTS; i++) {
    text_format(&honest, "{ %s; }", ATTEMPTS[i].honest);
    if (compiles(ATTEMPTS[i].forged)) fail_msg("this compiles: %s", ATTEMPTS[i].forged);
  }
  assert_true(compiles(text_string(&honest)));
}

static void forgeries_that_compile_do_not_pass_the_lint(void **state) {
  (void)state;
  const char *const lines[] = {
      "Term honest(Term term) { return term_not(term); }",
      "Sort sort_modular(Term modulus, bool prime);", "struct Distance { DistanceView is; };",
      "typedef union { const Term *sealed; Term *open; } Pun;",
      "void f(Store *store) { arena_rewind(&store->arena, (ArenaMark){0}); }"};
  for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
    expect_status(i > 0, RUN("scripts/check-seal", write_file(NULL, "forgery.c", lines[i])));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(forgeries_do_not_compile, release_scratch),
      cmocka_unit_test_teardown(forgeries_that_compile_do_not_pass_the_lint, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
