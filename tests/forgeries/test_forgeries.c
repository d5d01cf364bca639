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
  return !RUN("cc", "-std=c11", "-I.", "-fsyntax-only", "-Werror=implicit-function-declaration",
              write_file(NULL, "forgery.c", text))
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

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(forgeries_do_not_compile, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
