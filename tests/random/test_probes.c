// Random masked circuits over Z[3], probed at two wires. The truth is counted here, wire by wire.
#include "tests/random/writer.h"
#include "tests/support/testing.h"
#include "workbench/check.h"

enum { CIRCUITS = 40, CELLS = 4, TAPES = 81, WIRES = 16 };

// The first wires are the cells. The next is the secret minus two of them, and then come gates.
typedef struct {
  char operation;
  size_t left, right;
} Gate;

static void run(const Gate *gates, int secret, int tape, int *wires) {
  for (size_t i = 0; i < CELLS; i++, tape /= 3) wires[i] = tape % 3;
  wires[CELLS] = (secret + 6 - wires[0] - wires[1]) % 3;
  for (size_t i = CELLS + 1; i < WIRES; i++) {
    int a = wires[gates[i].left], b = wires[gates[i].right];
    wires[i] = (gates[i].operation == '*' ? a * b : a + b) % 3;
  }
}

static bool is_secure(const Gate *gates) {
  int counts[3][WIRES][WIRES][9] = {0}, wires[WIRES];
  for (int secret = 0; secret < 3; secret++)
    for (int tape = 0; tape < TAPES; tape++) {
      run(gates, secret, tape, wires);
      for (size_t i = 0; i < WIRES; i++)
        for (size_t j = i + 1; j < WIRES; j++) counts[secret][i][j][3 * wires[i] + wires[j]]++;
    }
  return !memcmp(counts[0], counts[1], sizeof counts[0]) &&
         !memcmp(counts[0], counts[2], sizeof counts[0]);
}

static Gate random_gate(Writer *writer, size_t wire) {
  Gate gate = {.operation = writer_pick(writer, 4) ? '+' : '*'};
  gate.left = writer_pick(writer, wire);
  gate.right = writer_pick(writer, CELLS + 1);
  return gate;
}

// Secure, since each gate is drawn again until it is. A mutation then draws one without that care.
static void write_gates(Writer *writer, Gate *gates, bool mutated) {
  for (size_t i = 0; i < WIRES; i++) gates[i] = (Gate){'+', CELLS - 1, CELLS - 1};
  for (size_t i = CELLS + 1; i < WIRES; i++) do
      gates[i] = random_gate(writer, i);
    while (!is_secure(gates));
  for (int tries = 0; mutated && tries < 20 && is_secure(gates); tries++) {
    size_t wire = CELLS + 1 + writer_pick(writer, WIRES - CELLS - 1);
    gates[wire] = random_gate(writer, wire);
  }
}

static const char *source_of(const Gate *gates) {
  Text text = {.arena = &scratch};
  text_add(&text, "proc probe(x: Z[3], i, j: int) -> (Z[3], Z[3]) {\n");
  for (size_t i = 0; i < CELLS; i++) text_format(&text, "  w%zu <$ Z[3];\n", i);
  text_format(&text, "  w%d = x - w0 - w1;\n", CELLS);
  for (size_t i = CELLS + 1; i < WIRES; i++)
    text_format(&text, "  w%zu = w%zu %c w%zu;\n", i, gates[i].left, gates[i].operation,
                gates[i].right);
  for (size_t i = 0; i < WIRES; i++) text_format(&text, i ? ", w%zu" : "  w = [w%zu", i);
  text_format(&text,
              "];\n  return (w[i], w[j]);\n}\n"
              "lemma probing(x: Z[3], i, j: int) requires 0 <= i and i < j and j < %d:\n"
              "  probe(x, i, j) ~ probe(0, i, j);\n",
              WIRES);
  return text_string(&text);
}

static bool is_proved(const char *text) {
  Session *session = session_new(&scratch, NULL, 1);
  if (!session_load_text(session, "probes.tp", text, strlen(text), (LoadOptions){0}))
    fail_msg("%s in:\n%s", session->diagnostics.items[0].message, text);
  return check_session(session, (CheckOptions){.engine = ENGINE_SYMBOLIC})->counts[VERDICT_PROVED];
}

static void only_secure_circuits_are_proved(void **state) {
  (void)state;
  size_t secure = 0, proved = 0;
  for (uint64_t number = 0; number < CIRCUITS; number++) {
    Writer writer = {.random = number + 1};
    Gate gates[WIRES];
    write_gates(&writer, gates, number % 3 == 2);
    bool truth = is_secure(gates), verdict = is_proved(source_of(gates));
    if (verdict && !truth) fail_msg("a circuit that leaks is proved:\n%s", source_of(gates));
    secure += truth;
    proved += verdict;
    arena_free(&scratch);
  }
  print_message("%zu of %zu secure circuits proved; %zu leak\n", proved, secure, CIRCUITS - secure);
  assert_true(5 * (CIRCUITS - secure) >= CIRCUITS);
  assert_true(4 * proved >= 3 * secure);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(only_secure_circuits_are_proved)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
