#include "workbench/remarks.h"

#include "games/program.h"
#include "workbench/breach.h"
#include "workbench/steps.h"
#include "workbench/verdict.h"
#include "workbench/witness.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SIZES = 8, MOST_DIGITS = 30 }; // that are shown in full

const char *role_name(Role role) {
  static const char *const names[] = {"lemma", "obligation", "axiom", "assumption"};
  return names[role];
}

const char *claim_noun(const Claim *claim) {
  const Source *source = claim->span.source;
  bool theorem = claim->role == ROLE_LEMMA && source &&
                 !strncmp(source->text + claim->span.offset, "theorem", strlen("theorem"));
  return theorem ? "theorem" : role_name(claim->role);
}

static const char *plural(uint64_t count) { return count == 1 ? "" : "s"; }

static const char *joint(size_t position, size_t count) {
  return !position ? "" : position + 1 == count ? " and " : ", ";
}

// The engines' reasons may end in a full stop, or go on for more lines.
static void add_clause(Text *out, const char *opening, const char *clause) {
  size_t length = strcspn(clause, "\n");
  bool closed = length && strchr(".:", clause[length - 1]);
  text_format(out, "%s%.*s%s\n", opening, (int)length, clause, closed ? "" : ".");
  if (clause[length]) describe_verbatim(out, clause + length + 1);
}

static void add_tuple(Text *out, Bindings params, bool names) {
  text_add(out, params.count > 1 ? "(" : "");
  EACH (i, params)
    text_format(out, "%s%s", i ? ", " : "", names ? params.items[i].name : params.items[i].value);
  text_add(out, params.count > 1 ? ")" : "");
}

static bool counts_up(const Coverage *first, size_t count) {
  if (first->params.count != 1 || count < 3) return false;
  for (size_t i = 1; i < count; i++)
    if (strtoull(first[i].params.items->value, NULL, 10) !=
        strtoull(first->params.items->value, NULL, 10) + i)
      return false;
  return true;
}

static void describe_sizes(Text *out, const Coverage *first, size_t count) {
  if (!first->params.count) return;
  text_add(out, " at ");
  add_tuple(out, first->params, true);
  text_add(out, " = ");
  if (counts_up(first, count)) {
    text_format(out, "%s to %s", first->params.items->value, first[count - 1].params.items->value);
    return;
  }
  size_t listed = count > MOST_SIZES ? MOST_SIZES / 2 : count;
  for (size_t i = 0; i < listed; i++) {
    text_add(out, i ? ", " : "");
    add_tuple(out, first[i].params, false);
  }
  if (listed == count) return;
  text_format(out, " and %zu more up to ", count - listed);
  add_tuple(out, first[count - 1].params, false);
}

// The calls of the random adversaries, where they went further than the best one; else 0.
static unsigned further_calls(const Coverage *coverage) {
  return !coverage->any_calls && coverage->tried_calls > coverage->calls && coverage->calls < 3
             ? coverage->tried_calls
             : 0;
}

static void describe_coverage(Text *out, const Finding *finding, const Claim *claim) {
  const Coverage *all = finding->coverage.items;
  uint64_t instances = 0;
  unsigned lengths = 0;
  for (size_t start = 0, end = 0; start < finding->coverage.count; start = end) {
    uint64_t inputs = 0;
    for (; end < finding->coverage.count && all[end].calls == all[start].calls &&
           all[end].every_input == all[start].every_input &&
           further_calls(&all[end]) == further_calls(&all[start]);
         end++) {
      inputs += all[end].inputs;
      instances += all[end].instances;
      if (all[end].list_lengths > lengths) lengths = all[end].list_lengths;
    }
    text_add(out, start ? ";" : "");
    describe_sizes(out, all + start, end - start);
    if (all[start].any_calls)
      text_add(out, " against any number of calls");
    else if (all[start].calls)
      text_format(out, " against %u call%s", all[start].calls, plural(all[start].calls));
    if (further_calls(&all[start]))
      text_format(out, "%s some adversaries with %u", all[start].calls ? ", and" : " against only",
                  further_calls(&all[start]));
    if (further_calls(&all[start]) && !all[start].calls)
      text_format(out, " call%s", plural(further_calls(&all[start])));
    if (!all[start].every_input)
      text_format(out, " on %" PRIu64 " chosen input%s", inputs, plural(inputs));
    else if (claim->frame.input_count)
      text_add(out, " on every input");
  }
  if (lengths)
    text_format(out, ", with lists of up to %u element%s", lengths - 1, plural(lengths - 1));
  if (instances)
    text_format(out, ", in %" PRIu64 " instance%s of what is abstract", instances,
                plural(instances));
}

static bool is_fixed(const Result *result, const Param *param) {
  EACH (i, result->fixed)
    if (!strcmp(result->fixed.items[i].name, param->name)) return true;
  return false;
}

// What a search that found nothing did not try.
static void describe_omissions(Text *out, const Result *result, const Finding *finding) {
  const Uses *uses = &result->claim->uses;
  bool sizes = false, inputs = false, adversaries = false;
  EACH (i, uses->params) sizes = sizes || !is_fixed(result, uses->params.items[i]);
  EACH (i, finding->coverage) {
    const Coverage *coverage = &finding->coverage.items[i];
    inputs = inputs || !coverage->every_input;
    adversaries = adversaries || (coverage->tried_calls && !coverage->any_calls);
  }
  const char *omitted[] = {sizes ? "sizes" : NULL,
                           uses->abstract_types.count || uses->abstract_routines.count ? "instances"
                                                                                       : NULL,
                           inputs ? "inputs" : NULL, adversaries ? "adversaries" : NULL};
  size_t count = 0, listed = 0;
  for (size_t i = 0; i < sizeof omitted / sizeof *omitted; i++) count += omitted[i] != NULL;
  for (size_t i = 0; i < sizeof omitted / sizeof *omitted; i++) {
    if (!omitted[i]) continue;
    listed++;
    text_add(out, listed == 1 ? "That leaves out all other " : listed == count ? " and " : ", ");
    text_add(out, omitted[i]);
  }
  text_add(out, count ? ".\n" : "");
}

static void describe_enumeration(Text *out, const Result *result) {
  const Finding *finding = result->finding;
  if (!finding || finding->kind == FINDING_REFUTED || result->ground == GROUND_VACUOUS) return;
  bool proved = result->verdict == VERDICT_PROVED;
  if (finding->kind == FINDING_COMPLETE) {
    if (result->ground == GROUND_KERNEL)
      text_add(out, "Cross-checked on every tape and input.\n");
    else if (!proved)
      text_add(out, "The claim itself is true on every tape and input, but a written proof is "
                    "checked as written.\n");
  } else if (finding->kind == FINDING_VACUOUS) {
    if (finding->note) add_clause(out, "Enumeration had nothing to try: ", finding->note);
  } else if (finding->evidence) {
    if (!result->disagreement) add_clause(out, "It is very likely false: ", finding->evidence);
  } else if (finding->coverage.count) {
    text_add(out, proved                            ? "Cross-checked by enumeration"
                  : result->misfit || result->fault ? "The claim itself held when enumerated"
                                                    : "It held when enumerated");
    describe_coverage(out, finding, result->claim);
    text_add(out, finding->stopped ? ", and then interrupted.\n" : ".\n");
    if (!proved) describe_omissions(out, result, finding);
  } else if (finding->stopped) {
    text_add(out, "Enumeration was interrupted.\n");
  } else {
    text_add(out, "Enumeration covered no size; a higher --effort may reach one.\n");
  }
}

static const char *proof_name(const Proof *proof) {
  switch (proof->kind) {
  case PROOF_SEARCH: break;
  case PROOF_BIJECTION: return "by the written bijection";
  case PROOF_INVARIANT: return "by the written invariant";
  case PROOF_UPTO: return "up to the bad flag";
  case PROOF_HOPS: return "by the written hops";
  case PROOF_ENUMERATION: return "by enumeration";
  case PROOF_LEMMAS: return proof->measure ? "by induction" : "by the lemmas that it calls";
  case PROOF_TYPING: return "by the types of its labels";
  }
  return "by a proof that search found";
}

static void describe_scope(Text *out, const Result *result) {
  const Uses *uses = &result->claim->uses;
  size_t open = uses->params.count - result->fixed.count, listed = 0;
  text_add(out, open ? "Holds for every " : "Holds");
  EACH (i, uses->params)
    if (!is_fixed(result, uses->params.items[i]))
      text_format(out, "%s%s", joint(listed++, open), uses->params.items[i]->name);
  if (open)
    EACH (i, uses->conditions)
      text_format(out, "%s%s", i ? " and " : " with ",
                  expr_string(out->arena, uses->conditions.items[i]));
  if (result->fixed.count) text_add(out, " at ");
  describe_bindings(out, result->fixed);
  text_format(out, "%s %s.\n", uses->params.count ? "," : "",
              result->ground == GROUND_ENUMERATION ? "by enumeration of every tape and input"
                                                   : proof_name(&result->claim->proof));
}

static void describe_premises(Text *out, Claims premises) {
  if (!premises.count) return;
  text_add(out, "Rests on ");
  EACH (i, premises)
    text_format(out, "%sthe %s %s", joint(i, premises.count), claim_noun(premises.items[i]),
                premises.items[i]->name);
  text_add(out, ".\n");
}

static void describe_names(Text *out, const char *before, Lines names, const char *after) {
  EACH (i, names)
    text_format(out, "%s%s%s", i ? "" : before, joint(i, names.count), names.items[i]);
  if (names.count) text_add(out, after);
}

static void describe_proof(Text *out, const Result *result) {
  ProofKind written = result->claim->proof.kind;
  describe_scope(out, result);
  if (result->ground == GROUND_KERNEL && result->attempt->bound) {
    text_add(out, "The bound:\n");
    describe_verbatim(out, result->attempt->bound);
    describe_names(out, "The reduction is given ", result->attempt->given, ".\n");
    describe_names(out, "Takes ", result->attempt->efficient, " to be efficient.\n");
  }
  if (result->ground == GROUND_ENUMERATION && written != PROOF_SEARCH &&
      written != PROOF_ENUMERATION)
    text_add(out, "Its written proof was not read, which takes the symbolic engine.\n");
  describe_premises(out, result->rests_on);
  describe_false_assumptions(out, result);
}

static void describe_open_step(Text *out, const Result *result) {
  const Attempt *attempt = result->attempt;
  const Finding *finding = result->finding;
  if (result->claim->proof.kind == PROOF_ENUMERATION || !attempt) {
    add_clause(out, "Enumeration does not settle it: ",
               result->claim->kind == CLAIM_COMPUTATIONAL ? "a `~~` claim needs the symbolic engine"
               : result->claim->negligible ? "a negligible bound needs the symbolic engine"
               : !finding                  ? "only the symbolic engine was run"
               : finding->note             ? finding->note
                                           : "not everything was covered");
    return;
  }
  add_clause(out, attempt->refused ? "Past a limit: " : "The proof is stuck: ",
             attempt->reason ? attempt->reason : "it rests on a claim that was not checked");
  describe_place(out, result->claim, attempt->where);
}

// Of every adversary, or else of some.
static unsigned most_calls(const Finding *finding, bool every) {
  unsigned most = 0;
  EACH (i, finding->coverage) {
    const Coverage *coverage = &finding->coverage.items[i];
    if (coverage->any_calls) return UINT_MAX;
    unsigned calls = every ? coverage->calls : coverage->tried_calls;
    if (calls > most) most = calls;
  }
  return most;
}

static bool is_false(const HopResult *hop) {
  return hop->finding && hop->finding->kind == FINDING_REFUTED;
}

// What shows a step to be wrong. It comes before where the proof is stuck.
static void describe_false_hops(Text *out, const Result *result) {
  bool shown = false;
  EACH (i, result->hops) {
    const Hop *hop = result->hops.items[i].hop;
    if (!is_false(&result->hops.items[i])) continue;
    text_format(out, "%s is false", hop_title(out->arena, result->claim, hop));
    if (hop->kind == HOP_UPTO && !hop->proved)
      text_format(out, ": the games differ before %s is set", written_for(result->claim, hop).flag);
    text_add(out, ".\n");
    describe_witness(out, result->hops.items[i].finding->witness,
                     (const Expr *[]){hop->from, hop->to});
    shown = true;
  }
  if (result->misfit && !shown)
    describe_misfit(out, result->misfit, result->claim,
                    result->hops.items[result->hops.count - 1].hop);
}

static void describe_hop(Text *out, const Result *result, const HopResult *hop) {
  const char *title = hop_title(out->arena, result->claim, hop->hop);
  if (hop->untried)
    add_clause(out, arena_format(out->arena, "%s was not cross-checked: ", title), hop->untried);
  if (!hop->finding || is_false(hop) || hop->hop->proved) return;
  if (hop->finding->evidence) {
    add_clause(out, arena_format(out->arena, "%s is very likely false: ", title),
               hop->finding->evidence);
  } else if (hop->finding->coverage.count && !result->witness) {
    text_format(out, "%s%s held when enumerated", title, result->misfit ? " itself" : "");
    describe_coverage(out, hop->finding, result->claim);
    text_add(out, ".\n");
    describe_omissions(out, result, hop->finding);
  }
}

static void describe_hops(Text *out, const Result *result) {
  // The claim's own witness or coverage says all there is to say about a single hop.
  if (result->hops.count == 1 && result->finding && !result->disagreement &&
      result->claim->proof.kind != PROOF_HOPS)
    return;
  size_t held = 0, tried = 0;
  unsigned calls = UINT_MAX, tried_calls = UINT_MAX; // that every hop was tried with
  EACH (i, result->hops) {
    const Finding *finding = result->hops.items[i].finding;
    describe_hop(out, result, &result->hops.items[i]);
    tried += finding != NULL;
    if (!finding || !finding->coverage.count) continue;
    held++;
    if (most_calls(finding, true) < calls) calls = most_calls(finding, true);
    if (most_calls(finding, false) < tried_calls) tried_calls = most_calls(finding, false);
  }
  if (result->verdict != VERDICT_PROVED || !tried) return;
  if (!held) {
    text_add(out, "No hop was small enough to cross-check; a higher --effort may reach one.\n");
    return;
  }
  text_add(out, "Cross-checked ");
  if (held < tried) text_format(out, "%zu of ", held);
  text_format(out, "the %zu perfect or statistical hop%s at small sizes, against ", tried,
              plural(tried));
  if (calls == UINT_MAX)
    text_add(out, "any number of calls.\n");
  else if (!calls)
    text_format(out, "some adversaries with at least %u call%s.\n", tried_calls,
                plural(tried_calls));
  else if (calls < 3 && tried_calls > calls)
    text_format(out, "at least %u call%s, and some adversaries with %u.\n", calls, plural(calls),
                tried_calls);
  else
    text_format(out, "at least %u call%s.\n", calls, plural(calls));
}

// The digits of a real group's order would fill the line.
static Bindings abridged(Arena *arena, Bindings params) {
  Bindings shorter = {0};
  EACH (i, params) {
    Binding param = params.items[i];
    size_t digits = strlen(param.value);
    if (digits > MOST_DIGITS)
      param.value = arena_format(arena, "%.6s...%s (%zu digits)", param.value,
                                 param.value + digits - 6, digits);
    PUSH(arena, shorter, param);
  }
  return shorter;
}

static void describe_trial(Text *out, const Result *result) {
  static const char *const methods[] = {[TRIAL_BY_RUNS] = "runs",
                                        [TRIAL_BY_COUPLING] = "pairs of coupled tapes",
                                        [TRIAL_BY_STATISTICS] = "runs of each experiment"};
  const Trial *trial = result->trial;
  if (!trial || (trial->witness && trial->witness == result->witness)) return;
  if (trial->kind == TRIAL_SKIPPED) {
    add_clause(out, "Not sampled: ", trial->note);
    return;
  }
  text_add(out, "Sampled");
  if (trial->situation.params.count) text_add(out, " at ");
  describe_bindings(out, abridged(out->arena, trial->situation.params));
  if (trial->kind == TRIAL_AGREED) {
    text_format(out, ": nothing against it in %" PRIu64 " %s", trial->runs, methods[trial->method]);
    if (trial->method == TRIAL_BY_STATISTICS)
      text_format(out, ", at a false-alarm rate of %g", FALSE_ALARM_RATE);
    add_clause(out, trial->note ? "; then " : "", trial->note ? trial->note : "");
    return;
  }
  if (trial->kind == TRIAL_ALARM) {
    if (trial->situation.inputs.count) text_add(out, " with ");
    describe_bindings(out, trial->situation.inputs);
    text_format(out, ": %s. That speaks against the claim, at a false-alarm rate of %g.\n",
                trial->note, FALSE_ALARM_RATE);
  } else if (trial->fault) {
    text_add(out, ": the coupling breaks.\n");
    describe_fault(out, trial->fault);
  } else {
    text_add(out, ": one run contradicts it.\n");
    describe_witness(out, trial->witness, result->claim->sides);
  }
  if (!trial_is_conclusive(result->claim))
    text_add(out, "The cause may also be an axiom or assumption that is false in this instance.\n");
}

static void describe_ground(Text *out, const Result *result) {
  const Attempt *attempt = result->attempt;
  switch (result->ground) {
  case GROUND_KERNEL:
  case GROUND_ENUMERATION: describe_proof(out, result); break;
  case GROUND_WITNESS:
    if (result->breach)
      describe_breach(out, result->breach);
    else
      describe_witness(out, result->witness, result->claim->sides);
    describe_leak(out, result->claim);
    break;
  case GROUND_OPEN: describe_open_step(out, result); break;
  case GROUND_VACUOUS: {
    const char *why = attempt && attempt->vacuous ? attempt->reason : result->finding->note;
    add_clause(out, "The claim says nothing: ", why ? why : "its conditions contradict each other");
    break;
  }
  case GROUND_PREMISE:
    text_format(out, "It rests on the %s %s, which is %s.\n", claim_noun(result->premise->claim),
                result->premise->claim->name, verdict_name(result->premise->verdict));
    break;
  case GROUND_DISAGREEMENT: break;
  case GROUND_INTERRUPTED: text_add(out, "The check was interrupted.\n"); break;
  }
}

void describe_result(Text *out, const Result *result) {
  if (result->disagreement) {
    add_clause(out, "The engines disagree: ", result->disagreement);
    text_add(out, "This is a bug in tapeproof. Please report it with this file.\n");
  }
  if (result->claim->role == ROLE_OBLIGATION)
    text_add(out, "The imported file asks this of what `with` filled in.\n");
  if (result->witness || result->ground == GROUND_INTERRUPTED) describe_ground(out, result);
  if (result->ground == GROUND_INTERRUPTED) return;
  if (result->fault) {
    text_add(out, "Here is where the written bijection breaks.\n");
    describe_fault(out, result->fault);
  }
  if (!result->witness || result->claim->proof.kind == PROOF_HOPS) describe_false_hops(out, result);
  if (!result->witness) describe_ground(out, result);
  describe_hops(out, result);
  describe_enumeration(out, result);
  describe_trial(out, result);
}

void describe_derivation(Text *out, const Result *result) {
  const Attempt *attempt = result->attempt;
  if (!attempt) return;
  if (attempt->derivation.count)
    text_add(out, attempt->proved ? "The derivation:\n" : "The derivation, as far as it got:\n");
  EACH (i, attempt->derivation) describe_verbatim(out, attempt->derivation.items[i]);
  if (result->found && *result->found->games) {
    text_add(out, "The games of the proof that was found, to go above the claim:\n");
    describe_verbatim(out, result->found->games);
  }
  if (result->found) {
    text_add(out, "The proof that was found, for the place of the claim's `;`:\n");
    describe_verbatim(out, result->found->proof);
  }
  if (!attempt->coupling) return;
  text_add(out, "The coupling, as source:\n");
  describe_verbatim(out, attempt->coupling);
}
