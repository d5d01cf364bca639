#include "workbench/report/html.h"

#include "games/program.h"
#include "workbench/remarks.h"
#include "workbench/report/report.h"
#include "workbench/witness.h"

#include <string.h>

static void add_verdict(Text *out, Verdict verdict) {
  text_format(out, "<span class=\"verdict %s\">%s</span> ", verdict_name(verdict),
              verdict_name(verdict));
}

static void add_overview(Text *out, const Review *review, const char *title) {
  html_element(out, "h1", title);
  text_add(out, "\n<p class=note>");
  size_t listed = 0;
  for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
    if (review->counts[verdict])
      text_format(out, "%s%zu %s", listed++ ? ", " : "", review->counts[verdict],
                  verdict_name(verdict));
  text_format(out, "%s. Checked by tapeproof " WORKBENCH_VERSION ".</p>\n<nav><ul>\n",
              listed ? "" : "No claims");
  EACH (i, review->results) {
    const Result *result = review->results.items[i];
    if (!result_is_shown(result)) continue;
    text_add(out, "<li>");
    add_verdict(out, result->verdict);
    html_element(out, arena_format(out->arena, "a href=\"#claim-%zu\"", result->claim->index),
                 result->claim->name);
    text_add(out, "</li>\n");
  }
  text_add(out, "</ul></nav>\n");
}

static void add_premises(Text *out, const Result *result) {
  if (!result->rests_on.count) return;
  text_add(out, "<h3>What it rests on</h3>\n<pre>");
  EACH (i, result->rests_on) {
    html_text(out, statement_string(out->arena, result->rests_on.items[i]));
    text_add(out, "\n");
  }
  text_add(out, "</pre>\n");
}

static void add_chain(Text *out, const Result *result) {
  Arena *arena = out->arena;
  text_add(out, "<p class=chain>");
  const char *last = "";
  EACH (i, result->hops) {
    const Hop *hop = result->hops.items[i].hop;
    const char *from = expr_string(arena, hop->from);
    if (strcmp(from, last) != 0) {
      text_add(out, i ? "<span>&hellip;</span>" : "");
      html_element(out, "code", from);
    }
    text_format(out, "<a href=\"#hop-%zu-%zu\" title=\"hop %zu\">%s</a>", result->claim->index,
                i + 1, i + 1,
                !hop->proved                                                  ? "?"
                : hop_ends_proof(hop)                                         ? "&#8718;"
                : hop->prizes[0].flag && !hop->cited && hop->kind != HOP_UPTO ? "&le;"
                : hop->kind == HOP_PERFECT                                    ? "&equiv;"
                                                                              : "&asymp;");
    if (!hop_ends_proof(hop)) html_element(out, "code", last = expr_string(arena, hop->to));
  }
  text_add(out, "</p>\n");
}

static const char *programs_of(Arena *arena, const Expr *expr) {
  Cast cast = {0};
  Text code = {.arena = arena};
  cast_add(arena, &cast, expr);
  EACH (i, cast.instances) print_game(&code, cast.instances.items[i]->game);
  EACH (i, cast.routines) print_routine(&code, cast.routines.items[i]);
  return text_string(&code);
}

static void add_hop(Text *out, const Result *result, size_t index) {
  Arena *arena = out->arena;
  const Hop *hop = result->hops.items[index].hop;
  const Finding *finding = result->hops.items[index].finding;
  const Witness *witness = finding && finding->kind == FINDING_REFUTED ? finding->witness : NULL;
  Text words = {.arena = arena};
  text_format(out, "<h4 id=\"hop-%zu-%zu\">Hop %zu ", result->claim->index, index + 1, index + 1);
  if (!hop->proved) add_verdict(out, witness ? VERDICT_REFUTED : VERDICT_UNPROVED);
  text_format(&words, "%s%s", hop->proved ? "" : "claimed: ", hop_reason(arena, hop));
  if (hop->proved && hop->bound && strcmp(hop->bound, "0") != 0)
    text_format(&words, ", with %s at most %s", hop_ends_proof(hop) ? "chance" : "advantage",
                hop->bound);
  EACH (i, hop->hybrids) {
    const Step *hybrid = hop->hybrids.items[i];
    text_format(&words, ", for each %s in %s..%s", hybrid->variable->name,
                expr_string(arena, hybrid->low), expr_string(arena, hybrid->high));
  }
  html_element(out, "small", text_string(&words));
  text_add(out, "</h4>\n");
  if (hop_ends_proof(hop))
    html_element(out, "pre", programs_of(arena, hop->from));
  else
    html_comparison(out, hop->from, hop->to);
  if (witness) html_chart(out, witness, (const Expr *const[]){hop->from, hop->to});
}

static void add_code(Text *out, const Result *result) {
  const Claim *claim = result->claim;
  if (result->hops.count && (!result->witness || claim->proof.kind == PROOF_HOPS)) {
    text_add(out, "<h3>The chain of games</h3>\n");
    add_chain(out, result);
    EACH (i, result->hops) add_hop(out, result, i);
  } else if (claim->sides[SIDE_LEFT] && claim->kind != CLAIM_WIN) {
    text_add(out, "<h3>The two sides</h3>\n");
    html_comparison(out, claim->sides[SIDE_LEFT], claim->sides[SIDE_RIGHT]);
  } else {
    const char *code = programs_of(out->arena, claim->kind == CLAIM_WIN ? claim->sides[SIDE_LEFT]
                                                                        : claim->formula);
    if (!*code) return;
    text_add(out, "<h3>The programs</h3>\n");
    html_element(out, "pre", code);
  }
}

static void add_coupling(Text *out, Session *session, const Result *result) {
  Arena *arena = out->arena;
  const Attempt *attempt = result->attempt;
  const Claim *claim = result->claim;
  Span proof = claim->proof.span;
  bool written = claim->proof.kind == PROOF_BIJECTION;
  if (!attempt || (!written && !attempt->coupling)) return;
  text_add(out, attempt->proved ? "<h3>The coupling</h3>\n" : "<h3>The attempted coupling</h3>\n");
  html_element(out, "pre",
               written ? arena_string(arena, proof.source->text + proof.offset, proof.length)
                       : attempt->coupling);
  if (!written)
    claim = load_proof(session->module, claim, "<coupling>", attempt->coupling,
                       &(Diagnostics){.arena = session->arena});
  if (!claim || claim->proof.kind != PROOF_BIJECTION) return;
  const Portrait *portrait =
      portray_bijection(arena, module_program(session->module), session->settings, claim,
                        attempt->cells, result->fault);
  if (portrait)
    html_portrait(out, portrait);
  else
    text_format(out,
                "<p class=note>No picture: the map leaves a cell free, or no size that was tried "
                "has at most %d tapes.</p>\n",
                PORTRAIT_MOST_TAPES);
}

static void add_derivation(Text *out, const Attempt *attempt) {
  if (!attempt || !attempt->derivation.count) return;
  text_format(out, "<details><summary>The derivation%s</summary><pre>",
              attempt->proved ? "" : ", as far as it got");
  EACH (i, attempt->derivation) {
    html_text(out, attempt->derivation.items[i]);
    text_add(out, "\n");
  }
  text_add(out, "</pre></details>\n");
}

static void add_claim_section(Text *out, Session *session, const Result *result) {
  Arena *arena = out->arena;
  const Claim *claim = result->claim;
  text_format(out, "<section id=\"claim-%zu\"><h2>", claim->index);
  add_verdict(out, result->verdict);
  html_text(out, claim->name);
  text_add(out, "</h2>\n");
  html_element(out, "p class=note",
               arena_format(arena, "%s, line %zu", file_name(claim->span.source->path),
                            span_position(claim->span).line));
  html_element(out, "pre", statement_string(arena, claim));
  Text remarks = {.arena = arena};
  describe_result(&remarks, result);
  html_remarks(out, text_string(&remarks));
  if (result->witness) html_chart(out, result->witness, claim->sides);
  add_premises(out, result);
  add_code(out, result);
  add_coupling(out, session, result);
  if (result->found) {
    text_add(out, "<h3>The proof that was found</h3>\n");
    html_element(out, "pre",
                 arena_format(arena, "%s%s", result->found->games, result->found->proof));
  }
  add_derivation(out, result->attempt);
  text_add(out, "</section>\n");
}

void report_html(Text *out, Session *session, const Review *review, const char *title) {
  text_add(out, "<!DOCTYPE html>\n<html lang=en>\n<head>\n<meta charset=utf-8>\n"
                "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
                "<meta http-equiv=Content-Security-Policy "
                "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n");
  html_element(out, "title", title);
  text_format(out, "\n<style>\n%s</style>\n</head>\n<body>\n", html_style);
  add_overview(out, review, title);
  EACH (i, review->results)
    if (result_is_shown(review->results.items[i]))
      add_claim_section(out, session, review->results.items[i]);
  text_add(out, "</body>\n</html>\n");
}
