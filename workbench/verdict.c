#include "workbench/verdict.h"

typedef enum { WAITING, JUDGING, JUDGED } Stage;

typedef struct {
  Arena *arena;
  Result *const *results;
  Stage *stages;
} Court;

const char *verdict_name(Verdict verdict) {
  static const char *const names[VERDICT_COUNT] = {"proved", "refuted", "unproved"};
  return names[verdict];
}

bool result_is_shown(const Result *result) {
  const Claim *claim = result->claim;
  if (result->verdict != VERDICT_PROVED) return true;
  return claim->role == ROLE_LEMMA && (result->asked || !claim->imported);
}

bool trial_is_conclusive(const Claim *claim) {
  return !claim_is_asymptotic(claim) && !claim->uses.axioms.count;
}

static const Witness *find_witness(const Result *result) {
  if (claim_is_asymptotic(result->claim)) return NULL;
  if (result->finding && result->finding->kind == FINDING_REFUTED) return result->finding->witness;
  bool false_run = result->trial && result->trial->kind == TRIAL_FALSE;
  return false_run && trial_is_conclusive(result->claim) ? result->trial->witness : NULL;
}

static const char *find_disagreement(Arena *arena, const Result *result) {
  const Attempt *attempt = result->attempt;
  if (result->finding && result->finding->defect) return result->finding->defect;
  EACH (i, result->hops) {
    const Finding *finding = result->hops.items[i].finding;
    if (finding && finding->defect) return finding->defect;
    if (finding && finding->kind == FINDING_REFUTED && result->hops.items[i].hop->proved)
      return arena_format(arena, "the kernel proved hop %zu, and enumeration refuted it", i + 1);
    if (finding && finding->evidence && result->hops.items[i].hop->proved)
      return arena_format(arena, "the kernel proved hop %zu, and %s", i + 1, finding->evidence);
  }
  if (attempt && attempt->vacuous && result->witness)
    return "the kernel found the conditions contradictory, and a counterexample meets them";
  if (!attempt || !attempt->proved) return NULL;
  if (result->witness) return "the kernel proved this claim, and a run refuted it";
  if (result->finding && result->finding->evidence)
    return arena_format(arena, "the kernel proved this claim, and %s", result->finding->evidence);
  if (!result->trial || !trial_is_conclusive(result->claim)) return NULL;
  if (result->trial->kind == TRIAL_BAD_TAPE)
    return "the kernel accepted a coupling that breaks on a tape";
  if (result->trial->kind == TRIAL_ALARM)
    return "the kernel proved this claim, and the statistics speak against it";
  return NULL;
}

static void judge(Court *court, Result *result);

static void add_once(Arena *arena, Claims *claims, const Claim *claim) {
  EACH (i, *claims)
    if (claims->items[i] == claim) return;
  PUSH(arena, *claims, claim);
}

// Notes it as the premise at fault if it is not proved, or is itself waiting for this result.
static bool premise_holds(Court *court, Result *result, const Claim *claim) {
  if (!claim_needs_proof(claim)) return true;
  Result *premise = court->results[claim->index];
  if (!premise) return false;
  judge(court, premise);
  if (premise->verdict == VERDICT_PROVED) return true;
  result->premise = premise;
  return false;
}

static bool gather_premises(Court *court, Result *result) {
  Claims all = {0};
  EACH (i, result->attempt->rests_on) {
    const Claim *claim = result->attempt->rests_on.items[i];
    if (!premise_holds(court, result, claim)) return false;
    add_once(court->arena, &all, claim);
    if (!claim_needs_proof(claim)) continue;
    Claims further = court->results[claim->index]->rests_on;
    EACH (k, further) add_once(court->arena, &all, further.items[k]);
  }
  result->rests_on = all;
  return true;
}

static void add_cited(Arena *arena, Claims *cited, Steps steps) {
  EACH (i, steps) {
    if (steps.items[i]->cited) add_once(arena, cited, steps.items[i]->cited);
    add_cited(arena, cited, steps.items[i]->steps);
  }
}

static void add_called(Arena *arena, Claims *cited, Block block, const Claim *own) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (stmt->cited && stmt->cited->index != own->index) add_once(arena, cited, stmt->cited);
    add_called(arena, cited, stmt->body, own);
    add_called(arena, cited, stmt->otherwise, own);
  }
}

Claims cited_claims(Arena *arena, const Claim *claim) {
  Claims cited = {0};
  add_cited(arena, &cited, claim->proof.steps);
  add_called(arena, &cited, claim->proof.body, claim);
  return cited;
}

static bool citations_hold(Court *court, Result *result) {
  Claims cited = cited_claims(court->arena, result->claim);
  EACH (i, cited)
    if (!premise_holds(court, result, cited.items[i])) return false;
  return true;
}

static Ground find_ground(Court *court, Result *result) {
  const Attempt *attempt = result->attempt;
  const Finding *finding = result->finding;
  ProofKind proof = result->claim->proof.kind;
  if (result->witness) return GROUND_WITNESS;
  if (result->disagreement) return GROUND_DISAGREEMENT;
  if ((attempt && attempt->vacuous) ||
      (finding && finding->kind == FINDING_VACUOUS && finding->certain))
    return GROUND_VACUOUS;
  if (attempt && citations_hold(court, result) && attempt->proved && proof != PROOF_ENUMERATION &&
      gather_premises(court, result))
    return GROUND_KERNEL;
  // A written proof that failed is not rescued.
  bool may_enumerate = !attempt || proof == PROOF_SEARCH || proof == PROOF_ENUMERATION;
  if (may_enumerate && finding && finding->kind == FINDING_COMPLETE) return GROUND_ENUMERATION;
  if (result->ground == GROUND_INTERRUPTED || (finding && finding->stopped))
    return GROUND_INTERRUPTED;
  return result->premise ? GROUND_PREMISE : GROUND_OPEN;
}

static void judge(Court *court, Result *result) {
  Stage *stage = &court->stages[result->claim->index];
  if (*stage != WAITING) return;
  *stage = JUDGING;
  result->verdict = VERDICT_UNPROVED;
  result->witness = find_witness(result);
  result->disagreement = find_disagreement(court->arena, result);
  result->ground = find_ground(court, result);
  if (result->ground != GROUND_PREMISE) result->premise = NULL;
  if (result->ground == GROUND_WITNESS) result->verdict = VERDICT_REFUTED;
  if (result->ground == GROUND_KERNEL || result->ground == GROUND_ENUMERATION)
    result->verdict = VERDICT_PROVED;
  *stage = JUDGED;
}

void give_verdicts(Arena *arena, Result *const *results, size_t count) {
  Court court = {arena, results, NEW_ARRAY(arena, Stage, count)};
  for (size_t i = 0; i < count; i++)
    if (results[i]) judge(&court, results[i]);
}
