#define INSIDE_KERNEL
#include "prhl/kernel/decide/solver.h"

#include <stdlib.h>
#include <string.h>
#include <z3.h>

// Z3's own count of work bounds a query, so verdicts do not depend on the machine's load. The clock
// is a backstop for the parts of Z3 that do not count.
enum { BACKSTOP_MILLISECONDS = 10000, SCRIPT_BYTES_LIMIT = 4 << 20 };

// What a query costs of a claim's work: for asking, for each byte, and for each step of Z3's.
enum { QUERY_WORK = 40000, BYTE_WORK = 20, STEP_WORK = 100 };

// Z3's older arithmetic counts its work better; the newer one knows more about products.
typedef struct {
  unsigned arithmetic, steps;
} Setting;

static const Setting QUICK = {2, 100000}, FULL = {2, 1200000}, NONLINEAR = {6, 40000};

struct Solver {
  Z3_context z3;
  uint64_t steps; // that Z3 has taken
  QueryLog log;
  void *data;
};

Solver *solver_new(QueryLog log, void *data) {
  Solver *solver = calloc(1, sizeof *solver);
  if (!solver) abort();
  solver->log = log;
  solver->data = data;
  return solver;
}

void solver_free(Solver *solver) {
  if (solver->z3) Z3_del_context(solver->z3);
  free(solver);
}

static void start(Solver *solver) {
  Z3_config config = Z3_mk_config();
  solver->z3 = Z3_mk_context_rc(config);
  Z3_del_config(config);
  Z3_set_error_handler(solver->z3, NULL);
}

static void configure(Z3_context z3, Z3_solver instance, Setting setting) {
  Z3_params params = Z3_mk_params(z3);
  Z3_params_inc_ref(z3, params);
  Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "rlimit"), setting.steps);
  Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "timeout"), BACKSTOP_MILLISECONDS);
  Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "arith.solver"), setting.arithmetic);
  Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "arith.nl.nra"), false);
  Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "ctrl_c"), false);
  Z3_solver_set_params(z3, instance, params);
  Z3_params_dec_ref(z3, params);
}

static void count_steps(Solver *solver, Z3_solver instance) {
  Z3_context z3 = solver->z3;
  Z3_stats counts = Z3_solver_get_statistics(z3, instance);
  Z3_stats_inc_ref(z3, counts);
  for (unsigned i = 0; i < Z3_stats_size(z3, counts); i++)
    if (!strcmp(Z3_stats_get_key(z3, counts, i), "rlimit count") && Z3_stats_is_uint(z3, counts, i))
      solver->steps = Z3_stats_get_uint_value(z3, counts, i);
  Z3_stats_dec_ref(z3, counts);
}

static Z3_lbool run(Solver *solver, const char *script, Setting setting) {
  if (!solver->z3) start(solver);
  Z3_context z3 = solver->z3;
  Z3_solver instance = Z3_mk_simple_solver(z3);
  Z3_solver_inc_ref(z3, instance);
  configure(z3, instance, setting);
  Z3_solver_from_string(z3, instance, script);
  Z3_lbool answer = Z3_get_error_code(z3) == Z3_OK ? Z3_solver_check(z3, instance) : Z3_L_UNDEF;
  if (Z3_get_error_code(z3) != Z3_OK) answer = Z3_L_UNDEF;
  count_steps(solver, instance);
  Z3_solver_dec_ref(z3, instance);
  return answer;
}

bool solver_refutes(Solver *solver, const Context *context, Effort effort) {
  Store *store = context->store;
  if (!solver || (!context->rules.count && !store->nonnegative.count)) return false;
  ArenaMark mark = arena_mark(&store->branches);
  const char *script = context_encode(&store->branches, context);
  size_t length = script ? strlen(script) : 0;
  uint64_t steps = solver->steps;
  Z3_lbool answer = Z3_L_UNDEF;
  if (script && length <= SCRIPT_BYTES_LIMIT) {
    answer = run(solver, script, effort == EFFORT_FULL ? FULL : QUICK);
    if (answer == Z3_L_UNDEF && effort == EFFORT_FULL) answer = run(solver, script, NONLINEAR);
  }
  if (answer == Z3_L_FALSE && solver->log) solver->log(solver->data, script);
  arena_rewind(&store->branches, mark);
  store_spend(store, QUERY_WORK + BYTE_WORK * length +
                         STEP_WORK * (size_t)(uint32_t)(solver->steps - steps));
  return answer == Z3_L_FALSE;
}
