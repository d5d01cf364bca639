// Every way of counting gives what the plain interpreter gives, tape by tape.
#include "sampling/count/shard.h"
#include "sampling/run/print.h"
#include "tests/sampling/harness.h"
#include "tests/sampling/programs.h"

#include <stdlib.h>

// $PROGRAMS asks for a longer run.
static uint64_t program_count(uint64_t usual) {
  const char *count = getenv("PROGRAMS");
  return count ? strtoull(count, NULL, 10) : usual;
}

typedef struct {
  const char *text;
  const Query *query;
  Meter meter;
  Enumerator enumerator;
  Table *expected;
} Subject;

static Table *count_by(Subject *subject, Method method) {
  Enumerator *enumerator = &subject->enumerator;
  enumerator_forget(enumerator);
  enumerator->method = method;
  enumerator->compiled = false;
  const Frame *frame = &subject->query->frame;
  Table *table = enumerate_expr(enumerator, frame, subject->query->expr,
                                interpreter_locals(&enumerator->interpreter, frame));
  if (!table)
    fail_msg("%s\nmethod %d halts: %s", subject->text, method, enumerator->interpreter.reason);
  return table;
}

static void subject_start(Subject *subject, const char *text, const char *expression) {
  Module *module = loaded(text);
  subject->text = text;
  subject->query = query_of(module, expression);
  subject->meter = meter_start((Budget){.work = WORK_UNLIMITED});
  enumerator_init(&subject->enumerator, module_program(module), (Settings){0}, &subject->meter);
  subject->expected = count_by(subject, METHOD_WALK);
}

static void subject_end(Subject *subject) {
  table_release(subject->expected);
  enumerator_reset(&subject->enumerator);
  assert_int_equal(subject->enumerator.interpreter.outside_bytes, 0);
  enumerator_free(&subject->enumerator);
  arena_free(&scratch);
}

static void expect_same(Subject *subject, Table *table, const char *how) {
  Interpreter *interpreter = &subject->enumerator.interpreter;
  const Table *expected = subject->expected;
  if (table->count != expected->count)
    fail_msg("%s\n%s: %zu outcomes, not %zu", subject->text, how, table->count, expected->count);
  EACH (i, *expected) {
    size_t at = table_find(table, table_row(expected, i));
    if (at == table->count ||
        ratio_compare(&interpreter->store, table_mass(table, at), table_mass(expected, i)))
      fail_msg("%s\n%s: another mass at %s", subject->text, how,
               value_string(&scratch, interpreter, subject->query->expr->type,
                            table_row(expected, i)[COLUMN_RESULT]));
  }
  table_release(table);
}

// Returns whether lanes took part.
static bool expect_all_methods_agree(Subject *subject) {
  expect_same(subject, count_by(subject, METHOD_MERGE), "merging");
  expect_same(subject, count_by(subject, METHOD_CHEAPEST), "the cheapest method");
  for (InstructionSet set = INSTRUCTIONS_PORTABLE; set <= instructions_available(INSTRUCTIONS_BEST);
       set++) {
    subject->meter.budget.instructions = set;
    expect_same(subject, count_by(subject, METHOD_LANES), instructions_name(set));
  }
  return subject->enumerator.compiled;
}

static void methods_agree_on_random_programs(void **state) {
  (void)state;
  uint64_t count = program_count(120), compiled = 0, varied = 0;
  for (uint64_t seed = 0; seed < count; seed++) {
    Subject subject;
    subject_start(&subject, random_program(&scratch, seed), "main(State)");
    compiled += expect_all_methods_agree(&subject);
    varied += subject.expected->count > 1;
    subject_end(&subject);
  }
  assert_true(2 * compiled > count);
  assert_true(3 * varied > count);
}

// Cells that are split between lanes and batches, in lanes of every width.
static void methods_agree_across_batches(void **state) {
  (void)state;
  static const char *const expressions[] = {
      "Pr[x <$ Z[5003]; y <$ bool: (x * x + (y as Z[5003])) as int < 77]",
      "Mean[x <$ bits[7]; y <$ bits[7]: ((x * y) xor (x + 3)) as int % 3]",
      "Mean[x <$ -1500..1700; y <$ 1..4: (x * x * x * 1000003 / y) % 11 - x / 700]",
      "Pr[x <$ Z[1021] \\ {5}; y <$ Z[7]: 1 / x == (y as Z[1021])]",
      "Pr[a <$ array[Z[7], 5]: a[0] * a[1] + a[2] == a[3] * a[4]]",
      "Pr[x <$ Z[35]; y <$ Z[35]: forall(z: Z[3]): y / (x + (z as Z[35])) != 2]",
      "Mean[x <$ -90..90; y <$ 0..13: x / y + 100 * (x % y) + x * (y - 7)]",
      "Pr[x <$ Z[35]; y <$ 0..9: forall(i in 2..5): (x + (i as Z[35])) as int > y]",
      "Pr[x <$ bits[13]: (x[5..13] || x[0..5]) + x == 66]",
  };
  for (size_t i = 0; i < sizeof expressions / sizeof *expressions; i++) {
    Subject subject;
    subject_start(&subject, "", expressions[i]);
    assert_true(expect_all_methods_agree(&subject));
    subject_end(&subject);
  }
}

// Lanes decline these, and must leave nothing behind.
static void methods_agree_on_lists_and_fields(void **state) {
  (void)state;
  static const char *const program =
      "proc coin() -> int { b <$ bool; return b as int; }\n"
      "game Log { var seen: list[Z[3]];\n"
      "  oracle add() -> int { x <$ Z[3]; seen = seen || [x]; return len(seen); }\n"
      "  oracle all() -> list[Z[3]] { return seen; } }\n"
      "proc logged(O: Log) -> list[Z[3]] { _sizes = [O.add() for _i in 0..2 + coin()]; return "
      "O.all(); }\n"
      "proc found(S: set[Z[5]]) -> int {\n"
      "  seen = 0; for x in S { y <$ Z[5]; if x == y { return seen; } seen = seen + 1; } return "
      "-1;\n"
      "}\n";
  static const char *const expressions[] = {
      "logged(Log)",
      "Mean[a <$ Z[5]; b <$ Z[5]: found({a, b, 0})]",
      "Mean[k <$ -1..4; x <$ list[Z[7], k]; t = 0; for y in x { t = t + (y as int); }: t]",
      "Mean[a <$ array[Z[7], 4]; t = 0; for y in a { t = 2 * t + (y as int); }: t]",
      "Pr[x <$ list[bits[4], 3]; i <$ 0..4; x[i] = 0: x[0..i] == x[3 - i..3]]",
      "Pr[x <$ Z[600]: [x * (i as Z[600]) for i in 0..3][2] == x]",
      "Pr[x <$ Z[600]: exists(y in {x, 2 * x}): 1 / y == y]",
      "Pr[a <$ array[Z[9], 3]: forall(y in a): y != 0]",
      "Pr[a <$ array[Z[9], 3]; x <$ Z[9]: poly(a, x) == 0]",
      "Mean[x <$ GF[2^5]; y <$ (GF[2^5], bool): (x / y.0 + x^3) as int]",
      "Pr[x <$ bits[9]: ((x as GF[2^9]) * 3) as bits[9] == x]",
      "Pr[x <$ bits[9]; k <$ 0..3: x[0..2 + 0 * (1 / k)] == 0]",
      "Mean[a <$ array[bool, 9]: len(if a[0] then a else a) + (a[1] as int)]",
  };
  for (size_t i = 0; i < sizeof expressions / sizeof *expressions; i++) {
    Subject subject;
    subject_start(&subject, program, expressions[i]);
    expect_all_methods_agree(&subject);
    assert_true(subject.expected->count > 1);
    subject_end(&subject);
  }
}

static void shards_add_up(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < program_count(120) / 4; seed++) {
    Subject subject;
    subject_start(&subject, random_program(&scratch, ~seed), "main(State)");
    Enumerator *enumerator = &subject.enumerator;
    const Frame *frame = &subject.query->frame;
    Table *sum = table_new(&enumerator->keep, JOB_COLUMNS, VALUE_ONE);
    uint64_t parts = 2 + seed % 6;
    for (uint64_t part = 0; part < parts; part++) {
      enumerator->method = (Method)((seed + part) % (METHOD_LANES + 1));
      Table *table =
          enumerate_shard(enumerator, frame, subject.query->expr,
                          interpreter_locals(&enumerator->interpreter, frame), part, parts);
      assert_non_null(table);
      EACH (i, *table)
        table_add(sum, (Value[]){table_row(table, i)[0], VALUE_EMPTY}, table_mass(table, i));
      table_release(table);
    }
    table_close(sum);
    expect_same(&subject, sum, "shards");
    subject_end(&subject);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(methods_agree_on_random_programs),
                                     TEST(methods_agree_across_batches),
                                     TEST(methods_agree_on_lists_and_fields), TEST(shards_add_up)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
