// What reports hold. tests/documents opens them in a browser and in LaTeX.
#include "tests/course/grading.h"

#define SHOWN "tests/course/shown.tp"

static const char *page_of(const char *claim, int status) {
  return expect_status(status, TAPEPROOF("report", SHOWN, "--only", claim)).out;
}

static size_t count_of(const char *text, const char *part) {
  size_t count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

static void a_bijection_is_drawn(void **state) {
  (void)state;
  const char *page = page_of("secret", 0);
  assert_contains(page, "<span class=\"verdict proved\">proved</span> secret");
  assert_contains(page, "at <code>n = 2, m0 = 0b00, m1 = 0b01</code>");
  assert_int_equal(count_of(page, "<path d="), 4);
  // k goes to k xor 1: rows are 22 apart, and the first two cross.
  assert_contains(page, "<path d=\"M160 37C205 37 205 59 250 59\"/>");
  assert_contains(page, "<path d=\"M160 59C205 59 205 37 250 37\"/>");
  assert_contains(page, ">k = 0b10<tspan class=note> gives 0b11<");
  assert_contains(page_of("wrong_map", 1), "<path class=broken");
}

static void a_refutation_has_a_chart_and_the_attack(void **state) {
  (void)state;
  const char *page = page_of("masked", 1);
  assert_contains(
      page, "style=\"width:72%\"></i>1<br><i class=\"bar right\" style=\"width:36%\"></i>1/2");
  assert_contains(page, "style=\"width:0%\"></i>0<br>");
  const char *const attacked[] = {page_of("reuse", 1), page_of("false_hop", 1)};
  for (size_t i = 0; i < 2; i++) {
    assert_contains(attacked[i], "proc Attack(");
    assert_contains(attacked[i], "What the attack returns against each game");
  }
}

static void hops_are_compared_and_bounded(void **state) {
  (void)state;
  const char *page = expect_status(0, TAPEPROOF("report", "proofs/textbook/switching.tp")).out;
  assert_contains(page, "<div class=old>game Lazy(permutation = <mark>true</mark>) {</div>"
                        "<div class=new>game Lazy(permutation = <mark>false</mark>) {</div>");
  assert_contains(page, "<div class=new style=--indent:2>  <mark>var bad = false;</mark></div>");
  assert_contains(page, "identical until bad, with advantage at most calls(eval)");
  assert_contains(page, "assume prp: PRP.Real ~~ PRP.Random");
  assert_int_equal(count_of(page, "<div class=pair>"), count_of(page, "<h4 id=\"hop-"));
}

static void a_chain_under_win_ends_in_a_bound(void **state) {
  (void)state;
  const char *path = "proofs/textbook/lamport.tp";
  const char *page = expect_status(0, TAPEPROOF("report", path)).out;
  assert_contains(page, "won no later in one of the cases");
  assert_contains(page, "hard to win by the assumption one_way");
  assert_lacks(page, "indistinguishable");
  const char *paper = expect_status(0, TAPEPROOF("report", path, "--latex")).out;
  assert_contains(paper, "\\item Winning ");
  assert_lacks(paper, "\\sim");
}

static void text_stays_text(void **state) {
  (void)state;
  const char *path = write_file(NULL, "<img src=x>\\input{x}%$\xff.tp", read_file(SHOWN));
  const char *page = expect_status(1, TAPEPROOF("report", path)).out;
  assert_contains(page, "<title>&#60;img src=x&#62;\\input{x}%$?.tp</title>");
  assert_contains(page, "&#60;/pre&#62;&#60;script&#62;");
  const char *const loads[] = {"<script", "<img", "<link", "url(", "@import", "http:", "https:"};
  for (size_t i = 0; i < sizeof loads / sizeof *loads; i++) assert_lacks(page, loads[i]);
  const char *paper = expect_status(1, TAPEPROOF("report", path, "--latex")).out;
  assert_contains(paper, "\\texttt{\\char92}input\\{x\\}\\%\\$?.tp");
  assert_contains(paper, "\\ensuremath{\\lambda}\\_\\'{e} (refuted)");
  for (const char *at = paper; *at; at++) assert_true((unsigned char)*at < 0x80);
}

static void latex_has_the_games_and_the_bound(void **state) {
  (void)state;
  const char *paper =
      expect_status(0, TAPEPROOF("report", "proofs/textbook/prf_encryption.tp", "--latex")).out;
  assert_contains(paper, "\\procedure{Game $\\textsf{\\upshape Nonces}(O)$}");
  assert_contains(paper, "r \\sample \\{0, 1\\}^{n}");
  assert_contains(paper,
                  "\\mathsf{Adv}_{\\textit{prf}}(A \\circ \\textsf{\\upshape Nonces}(\\cdot ))");
  assert_contains(paper, " / 2^{n + 1}\n\\end{aligned}");
}

static void theorems_and_projections_are_shown_as_such(void **state) {
  (void)state;
  const char *path = write_file(NULL, "pair.tp",
                                "param q: prime; group G of order q generator g;\n"
                                "theorem opens(c: (G, (G, G)), s: Z[q]): c.1.0 / c.0^s * c.0^s == "
                                "c.1.0;\nlemma plain: g == g;\n");
  const char *page = expect_status(0, TAPEPROOF("report", path, "--effort=quick")).out;
  assert_contains(page, "theorem opens(");
  assert_contains(page, "lemma plain:");
  assert_contains(expect_status(0, TAPEPROOF("report", path, "--latex", "--effort=quick")).out,
                  "c{}_{[1, 0]} / c{}_{[0]}{}^{s}");
}

static void lists_and_fields_are_shown(void **state) {
  (void)state;
  const char *path =
      write_file(NULL, "lists.tp",
                 "param n: size;\n"
                 "game G(real: bool) { var S = {0, 1};\n"
                 "  oracle f(m: list[GF[2^n]]) -> list[int] {\n"
                 "    for x in S { return [if real then x else 0 for _y in m]; } return []; } }\n"
                 "lemma close: Adv(G(true), G(false)) <= total(f, len(m)) / 2^n;\n"
                 "lemma some(xs: list[GF[2^n]]): exists(x in xs): x == 0;\n");
  const char *paper = expect_status(1, TAPEPROOF("report", path, "--latex", "--effort=quick")).out;
  assert_contains(paper, "\\pcfor x \\in S \\pcdo");
  assert_contains(paper, "\\mathbb{F}_{2^{n}}");
  assert_contains(paper, "\\exists (x \\in ");
  assert_int_equal(count_of(paper, "\\procedure{"), 2);
  const char *page = expect_status(1, TAPEPROOF("report", path, "--effort=quick")).out;
  assert_contains(page, "for x in S {");
  assert_contains(page, "sets and maps in descending order");
  const char *json = expect_status(1, TAPEPROOF("check", path, "--json", "--effort=quick")).out;
  assert_contains(json, "\"descending\"");
  assert_contains(json, "\"totals\"");
  assert_contains(json, "\"longest_list\"");
}

static void a_file_with_errors_gives_no_report(void **state) {
  (void)state;
  Outcome outcome = expect_status(2, TAPEPROOF("report", write_file(NULL, "a.tp", "lemma")));
  assert_string_equal(outcome.out, "");
  assert_contains(outcome.err, "a.tp:1:");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_bijection_is_drawn),
      TEST(a_refutation_has_a_chart_and_the_attack),
      TEST(hops_are_compared_and_bounded),
      TEST(a_chain_under_win_ends_in_a_bound),
      TEST(text_stays_text),
      TEST(latex_has_the_games_and_the_bound),
      TEST(theorems_and_projections_are_shown_as_such),
      TEST(lists_and_fields_are_shown),
      TEST(a_file_with_errors_gives_no_report),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
