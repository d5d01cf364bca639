#include "workbench/json.h"

#include "games/program.h"
#include "sampling/refute/states.h"
#include "workbench/remarks.h"
#include "workbench/witness.h"

#include <string.h>

json_t *json_text(const char *string) {
  if (!string) return json_null();
  json_t *json = json_string(string);
  if (json) return json;
  Arena arena = {0};
  char *plain = arena_string(&arena, string, strlen(string));
  for (char *at = plain; *at; at++)
    if ((unsigned char)*at > 0x7f) *at = '?';
  json = json_string(plain);
  arena_free(&arena);
  return json;
}

const char *json_source(Arena *arena, const json_t *json, size_t flags) {
  size_t length = json_dumpb(json, NULL, 0, flags);
  char *text = arena_alloc(arena, length + 1, 1);
  json_dumpb(json, text, length, flags);
  return text;
}

static void put(json_t *object, const char *key, json_t *value) {
  if (value) json_object_set_new(object, key, value);
}

static void put_text(json_t *object, const char *key, const char *string) {
  if (string) put(object, key, json_text(string));
}

static json_t *json_rational(mpq_srcptr value) {
  if (!value) return json_null();
  Arena arena = {0};
  json_t *json = json_string(rational_string(&arena, value));
  arena_free(&arena);
  return json;
}

static json_t *json_pair(const mpq_srcptr values[2]) {
  return json_pack("[oo]", json_rational(values[0]), json_rational(values[1]));
}

static json_t *json_place(Span span) {
  Position position = span_position(span);
  return json_pack("{so sI sI}", "file", json_text(span.source->path), "line",
                   (json_int_t)position.line, "column", (json_int_t)position.column);
}

void json_diagnostics(const Diagnostics *diagnostics, json_t *errors, json_t *warnings) {
  EACH (i, *diagnostics) {
    const Diagnostic *diagnostic = &diagnostics->items[i];
    json_t *json = diagnostic_has_place(diagnostic)
                       ? json_place(diagnostic->span)
                       : json_pack("{ss si si}", "file", "", "line", 0, "column", 0);
    put_text(json, "message", diagnostic->message);
    put_text(json, "fix", diagnostic->fix);
    json_array_append_new(diagnostic->severity == SEVERITY_ERROR ? errors : warnings, json);
  }
}

static json_t *json_bindings(Bindings bindings) {
  json_t *json = json_object();
  EACH (i, bindings) put_text(json, bindings.items[i].name, bindings.items[i].value);
  return json;
}

// A list, because names repeat.
static json_t *json_tape(Bindings tape) {
  json_t *json = json_array();
  EACH (i, tape)
    json_array_append_new(json, json_pack("{so so}", "name", json_text(tape.items[i].name), "value",
                                          json_text(tape.items[i].value)));
  return json;
}

static json_t *json_situation(const Situation *situation) {
  json_t *tables = json_array();
  EACH (i, situation->tables) {
    const InstanceTable *table = &situation->tables.items[i];
    json_t *rows = json_array();
    EACH (k, table->rows)
      json_array_append_new(rows, json_pack("{so so}", "arguments",
                                            json_text(table->rows.items[k].arguments), "result",
                                            json_text(table->rows.items[k].result)));
    json_array_append_new(tables, json_pack("{so so sb}", "name", json_text(table->routine->name),
                                            "rows", rows, "whole", table->whole));
  }
  json_t *json = json_pack("{so so so so}", "params", json_bindings(situation->params), "types",
                           json_bindings(situation->type_sizes), "tables", tables, "inputs",
                           json_bindings(situation->inputs));
  if (situation->order) put_text(json, "order", situation->order);
  return json;
}

static json_t *with_longest_list(json_t *json, unsigned list_lengths) {
  if (list_lengths) put(json, "longest_list", json_integer(list_lengths - 1));
  return json;
}

json_t *json_attack(const Attack *attack) {
  json_t *json = json_pack("{so so so so so sb}", "advantage", json_rational(attack->advantage),
                           "adversary", json_text(attack->source), "accepts",
                           json_pair(attack->accepts), "advice", json_bindings(attack->advice),
                           "calls", json_bindings(attack->calls), "optimal", attack->optimal);
  put_text(json, "wins", attack->prizes[SIDE_LEFT].flag);
  return with_longest_list(json, attack->list_lengths);
}

static json_t *json_witness(const Witness *witness) {
  static const char *const kinds[] = {"false", "comparison", "distribution", "coupling", "attack"};
  if (!witness) return NULL;
  json_t *json = json_situation(&witness->situation), *rows = json_array();
  put_text(json, "kind", kinds[witness->kind]);
  put(json, "values", json_pair(witness->values));
  put_text(json, "outcome", witness->outcome);
  if (witness->results[SIDE_LEFT])
    put(json, "results",
        json_pack("[oo]", json_text(witness->results[0]), json_text(witness->results[1])));
  put_text(json, "failure", witness->failure);
  if (witness->kind == WITNESS_FALSE) put(json, "tape", json_tape(witness->tape));
  if (witness->attack) put(json, "attack", json_attack(witness->attack));
  if (witness->budgets.count) put(json, "calls", json_bindings(witness->budgets));
  if (witness->totals.count) put(json, "totals", json_bindings(witness->totals));
  EACH (i, witness->distributions) {
    const Contrast *contrast = &witness->distributions.items[i];
    json_array_append_new(rows, json_pack("{so so}", "value", json_text(contrast->value), "masses",
                                          json_pair(contrast->masses)));
  }
  put(json, "distributions", rows);
  return json;
}

static json_t *json_misfit(const Misfit *misfit) {
  static const char *const kinds[] = {"invariant", "weak", "flag"};
  json_t *json = json_situation(&misfit->situation), *calls = json_array();
  put_text(json, "kind", kinds[misfit->kind]);
  put_text(json, "side", misfit->side == SIDE_LEFT ? "left" : "right");
  EACH (i, misfit->calls) {
    json_t *call = json_object();
    put_text(call, "call", misfit->calls.items[i].name);
    put_text(call, "answer", misfit->calls.items[i].value);
    json_array_append_new(calls, call);
  }
  put(json, "calls", calls);
  Arena arena = {0};
  if (misfit->kind == MISFIT_FLAG)
    put(json, "masses",
        json_pack("[ss]", rational_string(&arena, misfit->masses[0]),
                  rational_string(&arena, misfit->masses[1])));
  else
    put(json, "states",
        json_pack("[oo]", json_bindings(misfit->states[0]), json_bindings(misfit->states[1])));
  if (misfit->conjunct) put_text(json, "conjunct", expr_string(&arena, misfit->conjunct));
  arena_free(&arena);
  if (misfit->kind == MISFIT_WEAK)
    put(json, "results",
        json_pack("[oo]", json_text(misfit->answers[0]), json_text(misfit->answers[1])));
  return json;
}

static json_t *json_fault(const Fault *fault) {
  static const char *const kinds[] = {"results", "collision", "range", "undefined", "size"};
  if (!fault) return NULL;
  json_t *json = json_situation(&fault->situation);
  put_text(json, "kind", kinds[fault->kind]);
  put_text(json, "side", fault->reversed ? "right" : "left");
  put(json, "tape", json_tape(fault->tapes[0]));
  if (fault->kind == FAULT_COLLISION) put(json, "other_tape", json_tape(fault->tapes[1]));
  put(json, "image", json_tape(fault->image));
  if (fault->kind == FAULT_RESULTS)
    put(json, "results",
        json_pack("[oo]", json_text(fault->results[0]), json_text(fault->results[1])));
  put_text(json, "cell", fault->cell);
  put_text(json, "value", fault->value);
  return json;
}

static json_t *json_coverage(const Finding *finding) {
  if (!finding) return NULL;
  json_t *json = json_array();
  EACH (i, finding->coverage) {
    const Coverage *coverage = &finding->coverage.items[i];
    json_array_append_new(
        json, with_longest_list(
                  json_pack("{so sI sI sb si sb si}", "params", json_bindings(coverage->params),
                            "instances", (json_int_t)coverage->instances, "inputs",
                            (json_int_t)coverage->inputs, "every_input", coverage->every_input,
                            "calls", (int)coverage->calls, "any_calls", coverage->any_calls,
                            "tried_calls", (int)coverage->tried_calls),
                  coverage->list_lengths));
  }
  return json;
}

static json_t *json_hop(Arena *arena, const HopResult *result) {
  static const char *const kinds[] = {"perfect", "upto", "cited", "guess", "risk"};
  const Hop *hop = result->hop;
  json_t *json = json_pack("{ss so so sb}", "kind", kinds[hop->kind], "from",
                           json_text(expr_string(arena, hop->from)), "to",
                           json_text(expr_string(arena, hop->to)), "proved", hop->proved);
  if (hop->span.source) put(json, "line", json_integer((json_int_t)span_position(hop->span).line));
  put_text(json, "cited", hop->cited ? hop->cited->name : NULL);
  put_text(json, "wins", hop->prizes[SIDE_LEFT].flag);
  put_text(json, "bound", hop->bound);
  put(json, "coverage", json_coverage(result->finding));
  if (result->finding) put(json, "witness", json_witness(result->finding->witness));
  if (result->finding) put_text(json, "evidence", result->finding->evidence);
  return json;
}

static json_t *json_trial(const Trial *trial) {
  static const char *const kinds[] = {"skipped", "agreed", "alarm", "false", "bad tape"};
  static const char *const methods[] = {"runs", "coupling", "statistics"};
  if (!trial) return NULL;
  json_t *json =
      json_pack("{ss ss sI so}", "outcome", kinds[trial->kind], "method", methods[trial->method],
                "runs", (json_int_t)trial->runs, "params", json_bindings(trial->situation.params));
  if (trial->method == TRIAL_BY_STATISTICS)
    put(json, "false_alarm_rate", json_real(FALSE_ALARM_RATE));
  put_text(json, "note", trial->note);
  put(json, "witness", json_witness(trial->witness));
  put(json, "fault", json_fault(trial->fault));
  return json;
}

static void put_names(json_t *json, const char *key, Lines names) {
  if (!names.count) return;
  json_t *array = json_array();
  EACH (i, names) json_array_append_new(array, json_text(names.items[i]));
  put(json, key, array);
}

static void put_attempt(json_t *json, const Result *result, bool explain) {
  const Attempt *attempt = result->attempt;
  if (!attempt) return;
  if (result->verdict == VERDICT_UNPROVED) put_text(json, "reason", attempt->reason);
  if (result->ground == GROUND_KERNEL) put_text(json, "bound", attempt->bound);
  if (result->found)
    put(json, "found_proof",
        json_pack("{so so}", "games", json_text(result->found->games), "proof",
                  json_text(result->found->proof)));
  put_names(json, "given", attempt->given);
  put_names(json, "efficient", attempt->efficient);
  if (!explain) return;
  json_t *steps = json_array();
  EACH (i, attempt->derivation)
    json_array_append_new(steps, json_text(attempt->derivation.items[i]));
  put(json, "derivation", steps);
  put_text(json, "coupling", attempt->coupling);
}

static json_t *json_breach(const FoundAttack *breach) {
  const AttackText *text = &breach->proved->text;
  return json_pack("{so so so so}", "claim", json_text(breach->claim->name), "adversary",
                   json_text(text->adversary), "advantage", json_text(text->advantage), "sizes",
                   json_text(text->sizes));
}

static void put_breaches(json_t *json, const Result *result) {
  if (result->breach) put(json, "found_attack", json_breach(result->breach));
  if (!result->false_assumptions.count) return;
  json_t *all = json_array();
  EACH (i, result->false_assumptions)
    json_array_append_new(all, json_breach(result->false_assumptions.items[i]));
  put(json, "false_assumptions", all);
}

json_t *json_result(const Result *result, bool explain) {
  static const char *const grounds[] = {"kernel",  "enumeration", "witness",      "open",
                                        "vacuous", "premise",     "disagreement", "interrupted"};
  const Claim *claim = result->claim;
  Arena arena = {0};
  Text remarks = {.arena = &arena};
  describe_result(&remarks, result);
  json_t *json = json_pack("{so ss}", "name", json_text(claim->name), "verdict",
                           verdict_name(result->verdict));
  json_object_update_new(json, json_place(claim->span));
  put_text(json, "role", role_name(claim->role));
  put(json, "imported", json_boolean(claim->imported));
  put_text(json, "ground", grounds[result->ground]);
  put_text(json, "remarks", text_string(&remarks));
  put_text(json, "disagreement", result->disagreement);
  put(json, "fixed", json_bindings(result->fixed));
  json_t *premises = json_array(), *hops = json_array();
  EACH (i, result->rests_on) {
    const Claim *premise = result->rests_on.items[i];
    json_array_append_new(premises, json_pack("{so ss}", "name", json_text(premise->name), "role",
                                              role_name(premise->role)));
  }
  EACH (i, result->hops) json_array_append_new(hops, json_hop(&arena, &result->hops.items[i]));
  put(json, "rests_on", premises);
  put(json, "hops", hops);
  put_attempt(json, result, explain);
  put(json, "witness", json_witness(result->witness));
  put_breaches(json, result);
  put(json, "fault", result->misfit ? json_misfit(result->misfit) : json_fault(result->fault));
  put(json, "coverage", json_coverage(result->finding));
  if (result->finding) put_text(json, "evidence", result->finding->evidence);
  put(json, "sample", json_trial(result->trial));
  arena_free(&arena);
  return json;
}

json_t *json_exact(const Exact *exact) {
  if (exact->value) return json_pack("{so}", "value", json_rational(exact->value));
  json_t *shares = json_array();
  EACH (i, exact->distribution) {
    const Share *share = &exact->distribution.items[i];
    json_array_append_new(shares, json_pack("{so so}", "value", json_text(share->value), "mass",
                                            json_rational(share->mass)));
  }
  return json_pack("{so so}", "distribution", shares, "failure", json_rational(exact->failure));
}

json_t *json_run(const Execution *run) {
  json_t *tape = json_array();
  EACH (i, run->tape) {
    const GivenCell *cell = &run->tape.items[i];
    json_array_append_new(tape,
                          json_pack("{so so so}", "name", json_text(cell->name), "value",
                                    json_text(cell->value), "number", json_text(cell->number)));
  }
  return json_pack("{so so so sI}", "result", json_text(run->result), "failure",
                   json_text(run->failure), "tape", tape, "unread", (json_int_t)run->unread);
}

static json_t *json_interval(Interval interval) {
  interval = interval_rounded(interval, JSON_DIGITS);
  return json_pack("{sf sf sf}", "estimate", interval.estimate, "low", interval.low, "high",
                   interval.high);
}

static json_t *json_frequency(const Frequency *frequency) {
  json_t *json = json_pack("{so sI}", "value", json_text(frequency->value), "hits",
                           (json_int_t)frequency->hits);
  json_object_update_new(json, json_interval(frequency->share));
  return json;
}

json_t *json_estimate(const Estimate *estimate) {
  json_t *json = estimate->numeric ? json_interval(estimate->interval) : json_object();
  if (estimate->trusts_range) put(json, "trusts_range", json_true());
  if (!estimate->is_distribution) return json;
  json_t *frequencies = json_array();
  EACH (i, estimate->frequencies)
    json_array_append_new(frequencies, json_frequency(&estimate->frequencies.items[i]));
  put(json, "distribution", frequencies);
  put(json, "others", json_frequency(&estimate->others));
  put(json, "failure", json_frequency(&estimate->failure));
  return json;
}
