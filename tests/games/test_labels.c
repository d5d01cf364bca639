// Illegal flows, and the monitor that stops at them.
#include "tests/games/loading.h"

#include "games/tree/labels.h"

static const char helpers[] = "fun plain(x: int) -> int = x;"
                              "proc open(high a: int, b: int) -> int { return b; }"
                              "proc dark(b: int) -> high int { return b; }"
                              "proc leaky(high a: int) -> int { return a; }";

static Module *with_body(const char *body) {
  return LOADED(
      arena_format(&scratch,
                   "%s proc p(high h: int, l: int, a: array[int, 2]) -> int { %s return l; }"
                   "lemma secure: noninterference(monitored p);",
                   helpers, body));
}

static void each_kind_of_flow_is_found(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"l = h + 1;", "`l` gets a high value"},
      {"l = if h > 0 then 1 else 1;", "`l` gets a high value"},
      {"(h, l) = (l, h);", "`l` gets a high value"},
      {"l = plain(h);", "`l` gets a high value"},
      {"l = dark(l);", "`l` gets a high value"},
      {"l <$ 0..h;", "`l` gets a high value"},
      {"b <$ bool \\ {h > 0};", "`b` gets a high value"},
      {"a[h] = 0;", "`a` is written at a high position"},
      {"if h > 0 { } else { if l > 0 { l = 0; } }", "under a high condition"},
      {"while h > 0 { l = 0; }", "under a high condition"},
      {"for i in h..0 { l <$ 0..2; }", "under a high condition"},
      {"return h;", "returns a high value"},
      {"if h > 0 { return 0; }", "returns under a high condition"},
      {"assert open(0, h) == 0;", "the low input `b` of `open`"},
      {"l = leaky(h);", "`leaky` has a low result"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const Module *module = with_body(cases[i][0]);
    Flows flows = illegal_flows(&scratch, module_routine(module, "p"));
    assert_int_equal(flows.count, 1);
    assert_contains(flows.items[0].cause, cases[i][1]);
    assert_int_equal(illegal_flows(&scratch, module_claim(module, "secure")->secured).count, 0);
  }
}

static void legal_flows_pass(void **state) {
  (void)state;
  const Module *module = with_body("(h, l) = (l + h, open(h, l)); high t = dark(l); ghost _g = h;"
                                   "while h > 0 { h = h - t; } assert h == 0; a[l] = plain(l);");
  assert_int_equal(illegal_flows(&scratch, module_routine(module, "p")).count, 0);
}

static void the_monitor_stops_only_at_the_flow(void **state) {
  (void)state;
  const Claim *claim =
      module_claim(with_body("if h > 0 { h = 0; x = 0; l = x; } l = l + 1;"), "secure");
  Text text = {.arena = &scratch};
  print_block(&text, claim->secured->body, 0);
  assert_string_equal(text_string(&text),
                      "if h > 0 {\n  h = 0;\n  assert false;\n}\nl = l + 1;\nreturn l;\n");
  assert_contains(claim->secured->body.items[0]->body.items[1]->flow, "`x`");
  assert_true(claim->partial);
  assert_int_equal(claim->frame.input_count, 4);
  assert_string_equal(expr_string(&scratch, claim->sides[SIDE_LEFT]), "monitored p(h, l, a)");
  assert_string_equal(expr_string(&scratch, claim->sides[SIDE_RIGHT]), "monitored p(h', l, a)");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(each_kind_of_flow_is_found), TEST(legal_flows_pass),
                                     TEST(the_monitor_stops_only_at_the_flow)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
