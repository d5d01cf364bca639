#include "tests/sampling/harness.h"

static void fail_with(const Diagnostics *diagnostics, const char *text) {
  Text message = {.arena = &scratch};
  diagnostics_render(&message, diagnostics, false);
  fail_msg("%s\n%s", text_string(&message), text);
}

Module *loaded(const char *text) {
  Diagnostics diagnostics = {.arena = &scratch};
  Module *module =
      load_text(&scratch, "test.tp", text, strlen(text), (LoadOptions){0}, &diagnostics);
  if (!module) fail_with(&diagnostics, text);
  return module;
}

const Query *query_of(Module *module, const char *text) {
  Diagnostics diagnostics = {.arena = &scratch};
  const Query *query = load_expression(module, "<expression>", text, &diagnostics);
  if (!query) fail_with(&diagnostics, text);
  return query;
}

Settings all_params(const Module *module, unsigned value) {
  size_t count = module_program(module)->params.count;
  mpz_srcptr *values = NEW_ARRAY(&scratch, mpz_srcptr, count);
  mp_limb_t *limb = NEW(&scratch, mp_limb_t);
  *limb = value;
  for (size_t i = 0; i < count; i++)
    values[i] = mpz_roinit_n(arena_alloc(&scratch, 1, sizeof(mpz_t)), limb, 1);
  return (Settings){values};
}

const char *fraction(mpq_srcptr value) {
  Text text = {.arena = &scratch};
  if (value) text_rational(&text, value);
  return text_string(&text);
}

const Exact *exact_of(Module *module, Settings settings, const char *text, Budget budget) {
  const Query *query = query_of(module, text);
  return exact_evaluate(&scratch, module_program(module), settings, &query->frame, query->expr,
                        (Shard){0}, budget);
}

const char *value_of(Module *module, const char *text) {
  const Exact *exact = exact_of(module, (Settings){0}, text, AMPLE);
  return exact->halt ? exact->reason : fraction(exact->value);
}

const char *distribution_of(Module *module, const char *text) {
  const Exact *exact = exact_of(module, (Settings){0}, text, AMPLE);
  if (exact->halt) return exact->reason;
  Text out = {.arena = &scratch};
  EACH (i, exact->distribution)
    text_format(&out, "%s%s: %s", i ? ", " : "", exact->distribution.items[i].value,
                fraction(exact->distribution.items[i].mass));
  if (mpq_sgn(exact->failure))
    text_format(&out, "%sfailure: %s", out.length ? ", " : "", fraction(exact->failure));
  return text_string(&out);
}

const Finding *finding_of(const char *text) {
  Module *module = loaded(text);
  const Finding *finding = check_claim(&scratch, module_program(module), (Settings){0},
                                       module_claim(module, "it"), (Budget){.work = 2000000});
  assert_null(finding->defect);
  return finding;
}

const Witness *witness_of(const char *text) {
  const Finding *finding = finding_of(text);
  if (finding->kind != FINDING_REFUTED) fail_msg("not refuted:\n%s", text);
  return finding->witness;
}

const char *bindings_string(Bindings bindings) {
  Text out = {.arena = &scratch};
  EACH (i, bindings)
    text_format(&out, "%s%s = %s", i ? ", " : "", bindings.items[i].name, bindings.items[i].value);
  return text_string(&out);
}
