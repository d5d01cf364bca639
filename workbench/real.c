#include "workbench/real.h"

#include "games/program.h"
#include "workbench/reach.h"
#include "workbench/witness.h"

enum { AXIOM_RUNS = 200 };

struct Stand {
  const Realization *realization;
  bool *doubtful; // by Claim.index: an axiom that failed, or could not be tried
};

const char *primitive_names(Arena *arena) {
  Text names = {.arena = arena};
  for (const Primitive *primitive = primitives; primitive->name; primitive++)
    text_format(&names, "%s%s", names.length ? ", " : "", primitive->name);
  return text_string(&names);
}

// What is abstract and not bound is pseudorandom.
static const char *pseudorandom_lacks(const Realization *realization) {
  EACH (i, realization->program->routines) {
    const Routine *routine = realization->program->routines.items[i];
    if (routine->abstract && !realization_bound(realization, routine, NULL))
      return primitive_is_available(primitive_named("shake256")) ? NULL : "SHAKE256";
  }
  return NULL;
}

static Realization *bind_all(Session *session, Strings bind, const char *seed) {
  Arena *arena = session->arena;
  if (!session_has_algorithm(session, stream_lacks(seed))) return NULL;
  Realization *realization =
      realization_new(arena, module_program(session->module), session->settings, seed);
  const char *problem = NULL, *fix = NULL;
  for (size_t i = 0; !problem && i < bind.count; i++) {
    const char *primitive = NULL, *name = split_assignment(arena, bind.items[i], &primitive);
    problem = primitive ? realization_bind(arena, realization, name, primitive)
                        : arena_format(arena, "--bind takes NAME=PRIMITIVE, not '%s'", name);
    if (!primitive || !primitive_named(primitive))
      fix = arena_format(arena, "the primitives are %s", primitive_names(arena));
  }
  if (!problem) problem = realization_check(arena, realization);
  if (!problem)
    return session_has_algorithm(session, pseudorandom_lacks(realization)) ? realization : NULL;
  session_error(session, (Span){0}, problem, fix);
  return NULL;
}

// The same realization with its other parameters set too; or NULL, and then `*problem` says why.
static const Realization *completed(Arena *arena, const Realization *realization,
                                    const char **problem) {
  Realization *whole = arena_copy(arena, realization, 1, sizeof *realization);
  whole->params = arena_copy(arena, realization->params, realization->program->params.count,
                             sizeof(mpz_srcptr));
  *problem = realization_choose_params(arena, whole);
  return *problem ? NULL : whole;
}

static const Trial *try_axiom(Session *session, const Realization *realization,
                              const Claim *axiom) {
  TrialRequest request = {.claim = axiom, .runs = AXIOM_RUNS, .stop = &session->monitor->stop};
  return trial_claim(session->arena, realization, request);
}

static bool is_broken(const Trial *trial) {
  return trial->kind != TRIAL_AGREED && trial->kind != TRIAL_SKIPPED;
}

static bool refuse_axiom(Session *session, const Claim *axiom, const Trial *trial,
                         const Routine *unbound) {
  Text message = {.arena = session->arena};
  text_format(&message, "with these bindings, the axiom %s is false", axiom->name);
  if (trial->situation.inputs.count) text_add(&message, " at ");
  describe_bindings(&message, trial->situation.inputs);
  const char *fix =
      unbound ? arena_format(session->arena,
                             "%s is not bound, so it is pseudorandom; bind it to a primitive that "
                             "meets the axiom, or define it",
                             unbound->name)
              : NULL;
  return session_error(session, axiom->span, text_string(&message), fix);
}

// How an axiom stands to the bindings, and to what is going to be run.
typedef struct {
  bool touched;           // it mentions something bound or run
  bool open;              // it also mentions something else, which could be chosen to meet it
  const Routine *unbound; // one that it mentions
} Bearing;

static Bearing bearing_of(Arena *arena, const Realization *realization, const Claim *axiom,
                          const Reached *run) {
  Bearing bearing = {0};
  Routines mentioned = reached_by(arena, axiom).abstract;
  EACH (i, mentioned) {
    const Routine *routine = mentioned.items[i];
    bool bound = realization_bound(realization, routine, NULL);
    *(bound || was_seen(run, routine) ? &bearing.touched : &bearing.open) = true;
    if (!bound) bearing.unbound = routine;
  }
  return bearing;
}

static bool is_among(Claims claims, const Claim *claim) {
  EACH (i, claims)
    if (claims.items[i] == claim) return true;
  return false;
}

const Realization *realization_for_query(Session *session, const Query *query, Strings bind,
                                         const char *seed) {
  const Realization *realization = bind_all(session, bind, seed), *whole = NULL;
  if (!realization) return NULL;
  Reached run = {.arena = session->arena};
  reach_expr(&run, query->expr);
  EACH (i, realization->program->claims) {
    const Claim *axiom = realization->program->claims.items[i];
    if (axiom->role != ROLE_AXIOM) continue;
    Bearing bearing = bearing_of(session->arena, realization, axiom, &run);
    if (bearing.open || !(bearing.touched || is_among(query->uses.axioms, axiom))) continue;
    const char *problem = NULL;
    if (!whole) whole = completed(session->arena, realization, &problem);
    if (!whole) {
      session_error(session, axiom->span, problem, NULL);
      return NULL;
    }
    const Trial *trial = try_axiom(session, whole, axiom);
    if (is_broken(trial) && !refuse_axiom(session, axiom, trial, bearing.unbound)) return NULL;
  }
  return realization;
}

const Stand *stand_for_claims(Session *session, Strings bind, const char *seed) {
  const char *problem = NULL;
  const Realization *realization = bind_all(session, bind, seed);
  if (realization) realization = completed(session->arena, realization, &problem);
  if (problem) session_error(session, (Span){0}, problem, NULL);
  if (!realization) return NULL;
  Stand *stand = NEW(session->arena, Stand);
  *stand =
      (Stand){realization, NEW_ARRAY(session->arena, bool, realization->program->claims.count)};
  EACH (i, realization->program->claims) {
    const Claim *axiom = realization->program->claims.items[i];
    if (axiom->role != ROLE_AXIOM) continue;
    const Trial *trial = try_axiom(session, realization, axiom);
    Bearing bearing = bearing_of(session->arena, realization, axiom, &(Reached){0});
    stand->doubtful[i] = trial->kind != TRIAL_AGREED;
    if (is_broken(trial) && bearing.touched && !bearing.open &&
        !refuse_axiom(session, axiom, trial, NULL))
      return NULL;
  }
  return stand;
}

const Trial *stand_try(Arena *arena, const Stand *stand, TrialRequest request) {
  EACH (i, request.claim->uses.axioms) {
    const Claim *axiom = request.claim->uses.axioms.items[i];
    if (!stand->doubtful[axiom->index]) continue;
    Trial *trial = NEW(arena, Trial);
    trial->note = arena_format(arena, "it needs a --bind that meets the axiom %s", axiom->name);
    return trial;
  }
  return trial_claim(arena, stand->realization, request);
}
