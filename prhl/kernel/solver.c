#include "prhl/kernel/solver.h"

#include <stdlib.h>
#include <z3.h>

// Z3's own count of work bounds a query, so verdicts do not depend on the machine's load. The clock
// is a backstop for the parts of Z3 that do not count.
enum { RESOURCE_LIMIT = 1500000, BACKSTOP_MILLISECONDS = 5000, SCRIPT_BYTES_LIMIT = 4 << 20 };

// What a query costs of a claim's work: some for asking, and much more for running out.
enum { QUERY_WORK = 20000, UNKNOWN_WORK = 30000000 };

struct Solver {
  Z3_context z3;
  Z3_params limits;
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
  if (solver->z3) {
    Z3_params_dec_ref(solver->z3, solver->limits);
    Z3_del_context(solver->z3);
  }
  free(solver);
}

static void start(Solver *solver) {
  Z3_config config = Z3_mk_config();
  Z3_context z3 = solver->z3 = Z3_mk_context_rc(config);
  Z3_del_config(config);
  Z3_set_error_handler(z3, NULL);
  solver->limits = Z3_mk_params(z3);
  Z3_params_inc_ref(z3, solver->limits);
  Z3_params_set_uint(z3, solver->limits, Z3_mk_string_symbol(z3, "rlimit"), RESOURCE_LIMIT);
  Z3_params_set_uint(z3, solver->limits, Z3_mk_string_symbol(z3, "timeout"), BACKSTOP_MILLISECONDS);
  Z3_params_set_bool(z3, solver->limits, Z3_mk_string_symbol(z3, "ctrl_c"), false);
}

static Z3_lbool run(Solver *solver, const char *script) {
  if (!solver->z3) start(solver);
  Z3_context z3 = solver->z3;
  Z3_solver instance = Z3_mk_simple_solver(z3);
  Z3_solver_inc_ref(z3, instance);
  Z3_solver_set_params(z3, instance, solver->limits);
  Z3_solver_from_string(z3, instance, script);
  Z3_lbool answer = Z3_get_error_code(z3) == Z3_OK ? Z3_solver_check(z3, instance) : Z3_L_UNDEF;
  if (Z3_get_error_code(z3) != Z3_OK) answer = Z3_L_UNDEF;
  Z3_solver_dec_ref(z3, instance);
  return answer;
}

bool solver_refutes(Solver *solver, const Context *context) {
  Store *store = context->store;
  ArenaMark mark = arena_mark(&store->branches);
  Text script = {.arena = &store->branches};
  text_add(&script, context_encode(&store->branches, context));
  Z3_lbool answer = script.length > SCRIPT_BYTES_LIMIT ? Z3_L_UNDEF : run(solver, script.data);
  if (answer == Z3_L_FALSE && solver->log) solver->log(solver->data, script.data);
  arena_rewind(&store->branches, mark);
  store_spend(store, answer == Z3_L_UNDEF ? UNKNOWN_WORK : QUERY_WORK);
  return answer == Z3_L_FALSE;
}
