#include "workbench/grade/evidence.h"

#include "workbench/reach.h"
#include "workbench/witness.h"

#include <string.h>

enum { FIRST_RUNS = 256, MOST_RUNS = 16384, AXIOM_RUNS = 200, INPUTS = 8 };

// Beside the usual real size, and one that depends on the seed. Enumeration may reach none of
// these.
static const unsigned small_sizes[] = {1, 2, 3, 4, 5, 6, 8, 12, 16, 24};
enum { LEAST_DRAWN_SIZE = 32, DRAWN_SIZES = 64 };

static const char *const stand_in_names[] = {[STAND_IN_PSEUDORANDOM] = "pseudorandom",
                                             [STAND_IN_CONSTANT] = "constant",
                                             [STAND_IN_PROJECTION] = "returning an argument"};

typedef struct {
  Session *session;
  const Claim *claim;
  const char *seed;
  const Finding *finding;
  Text *out;
  Strings sizes; // at which it is confirmed
  bool failed;
} Inquest;

// NULL if the `where` conditions do not allow that size.
static Realization *realize(const Inquest *inquest, unsigned size) {
  Arena *arena = inquest->session->arena;
  const Program *program = module_program(inquest->session->module);
  Realization *realization = realization_new(arena, program, (Settings){0}, inquest->seed);
  return realization_choose_near(arena, realization, size) ? NULL : realization;
}

static const Trial *try(const Inquest *inquest, const Realization *realization, const Claim *claim,
                        uint64_t runs, bool confirm) {
  TrialRequest request = {claim, runs, .stop = &inquest->session->monitor->stop,
                          .confirm = confirm};
  return trial_claim(inquest->session->arena, realization, request);
}

static bool meets_axioms(const Inquest *inquest, const Realization *realization) {
  Claims axioms = inquest->claim->uses.axioms;
  EACH (i, axioms)
    if (try(inquest, realization, axioms.items[i], AXIOM_RUNS, false)->kind != TRIAL_AGREED)
      return false;
  return true;
}

// Pseudorandom funs do not invert each other, so each pair that an axiom ties is made AES.
static bool bind_ciphers(const Inquest *inquest, Realization *realization) {
  Arena *arena = inquest->session->arena;
  EACH (i, inquest->claim->uses.axioms) {
    Routines funs = reached_by(arena, inquest->claim->uses.axioms.items[i]).abstract;
    for (size_t j = 0; funs.count == 2 && j < 2; j++)
      if (!realization_bound(realization, funs.items[j], NULL) &&
          realization_bind(arena, realization, funs.items[j]->name,
                           j ? "aes128-inverse" : "aes128"))
        return false;
  }
  return primitive_is_available(primitive_named("aes128")) &&
         !realization_check(arena, realization);
}

static const char *text_of(Arena *arena, Bindings params) {
  Text text = {.arena = arena};
  describe_bindings(&text, params);
  return text.length ? text_string(&text) : "its fixed size";
}

static const char *params_of(const Inquest *inquest, const Realization *realization) {
  Arena *arena = inquest->session->arena;
  Bindings params = {0};
  EACH (i, inquest->claim->uses.params) {
    const Param *param = inquest->claim->uses.params.items[i];
    Text value = {.arena = arena};
    text_integer(&value, realization->params[param->index]);
    PUSH(arena, params, (Binding){param->name, text_string(&value)});
  }
  return text_of(arena, params);
}

// Whether enumeration, or sampling before, has covered these parameters.
static bool is_covered(const Inquest *inquest, const char *params) {
  Arena *arena = inquest->session->arena;
  EACH (i, inquest->sizes)
    if (!strcmp(inquest->sizes.items[i], params)) return true;
  EACH (i, inquest->finding->coverage)
    if (!strcmp(text_of(arena, inquest->finding->coverage.items[i].params), params)) return true;
  return false;
}

// More runs are taken only while the outcome is open.
static void confirm(Inquest *inquest, const Realization *realization) {
  const Claim *claim = inquest->claim;
  uint64_t inputs = claim->frame.input_count ? INPUTS : 1, runs = FIRST_RUNS;
  const Trial *trial = try(inquest, realization, claim, runs * inputs, true);
  while (trial->kind == TRIAL_AGREED && !trial->confirmed && !trial->note &&
         (runs *= 4) <= MOST_RUNS)
    trial = try(inquest, realization, claim, runs * inputs, true);
  if (trial->confirmed) return;
  inquest->failed = true;
  text_format(inquest->out, "Sampling does not confirm it at %s", params_of(inquest, realization));
  if (claim->uses.abstract_routines.count)
    text_format(inquest->out, ", with the abstract funs %s",
                realization->bounds.count ? "as AES" : stand_in_names[realization->stand_in]);
  text_format(inquest->out, ": %s.\n",
              trial->kind == TRIAL_ALARM ? "the advantage is lower there"
              : trial->note              ? trial->note
                                         : "the advantage is too near the one asked for to tell");
}

// The claim is about every instance, so plain ones are tried too. False unless one that meets the
// axioms is not plain.
static bool try_size(Inquest *inquest, unsigned size) {
  const char *params = NULL;
  bool general = false, open = inquest->claim->uses.abstract_routines.count;
  for (StandIn kind = 0; kind < (open ? STAND_IN_COUNT : 1) && !inquest->failed; kind++) {
    Realization *realization = realize(inquest, size);
    if (!realization || (size && is_covered(inquest, params_of(inquest, realization))))
      return false;
    realization->stand_in = kind;
    if (!meets_axioms(inquest, realization) &&
        (kind != STAND_IN_PSEUDORANDOM || !bind_ciphers(inquest, realization) ||
         !meets_axioms(inquest, realization)))
      continue;
    confirm(inquest, realization);
    params = params_of(inquest, realization);
    general |= kind == STAND_IN_PSEUDORANDOM;
  }
  if (params) PUSH(inquest->session->arena, inquest->sizes, params);
  return general;
}

bool attack_has_evidence(Session *session, const Result *result, const char *seed, Text *out) {
  const Claim *claim = result->claim;
  const Finding *finding = result->finding;
  if (result->ground != GROUND_OPEN || !finding || finding->kind != FINDING_HELD) return false;
  if (claim->frame.input_count && !finding_is_counted(finding)) {
    text_add(out, "Sampling cannot stand for every value of the exercise's variables, and "
                  "enumeration reached no size.\n");
    return false;
  }
  // A run goes through group elements by their exponents, which would give away logarithms.
  if (reached_by(session->arena, claim).ordered) {
    text_add(out, "Sampling cannot stand for every order of a set or a map.\n");
    return false;
  }
  const char *lacking = stream_lacks(seed);
  if (!lacking && !primitive_is_available(primitive_named("shake256"))) lacking = "SHAKE256";
  if (lacking) {
    text_format(out, "It cannot be sampled, since libcrypto lacks %s.\n", lacking);
    return false;
  }
  Inquest inquest = {session, claim, seed, finding, .out = out};
  if (!try_size(&inquest, 0) && !inquest.failed) {
    text_add(out, "It cannot be sampled: no instance of a real size is known that meets the "
                  "hypotheses.\n");
    return false;
  }
  for (size_t i = 0; i < sizeof small_sizes / sizeof *small_sizes && !inquest.failed; i++)
    try_size(&inquest, small_sizes[i]);
  try_size(&inquest, LEAST_DRAWN_SIZE + seed_derive("size", seed).bytes[0] % DRAWN_SIZES);
  if (inquest.failed) return false;
  text_add(out, "Sampling confirms the advantage at ");
  EACH (i, inquest.sizes) text_format(out, "%s%s", i ? "; " : "", inquest.sizes.items[i]);
  text_add(out, ".\n");
  return true;
}
