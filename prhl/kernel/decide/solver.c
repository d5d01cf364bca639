#define INSIDE_KERNEL
#include "prhl/kernel/decide/solver.h"

#include "prhl/kernel/decide/backstop.h"

#include <stdlib.h>
#include <string.h>

// Z3's own count of work bounds a query, so verdicts do not depend on the machine's load. The clock
// is a backstop for the parts of Z3 that do not count.
enum { SCRIPT_BYTES_LIMIT = 4 << 20 };
// A quick query has too few steps to do more than read a longer script.
enum { QUICK_BYTES_LIMIT = 96 << 10 };

// What a query costs of a claim's work: for asking, for each byte, for each step of Z3's, and for
// each of its propositions. These are a least-squares fit to the time of 6,000 queries.
enum { QUERY_WORK = 24000, BYTE_WORK = 5, STEP_WORK = 5, PROPOSITION_WORK = 40 };
// For a query that the backstop has ended.
enum { SPOILED_WORK = 40000000 };

// Z3's older arithmetic counts its work better; the newer one knows more about products.
typedef struct {
  unsigned arithmetic, steps;
} Setting;

static const Setting QUICK = {2, 100000}, FULL = {2, 1200000}, NONLINEAR = {6, 40000};

// What Z3 has said of a script.
typedef struct {
  Z3_lbool answer;
  Effort effort;
} Reply;

struct Solver {
  Arena arena;
  Map replies; // by script
  Z3_context z3;
  uint64_t steps; // that Z3 has taken
  bool starved;   // the last query failed for want of memory or a thread
  Screen screen;  // or NULL
  QueryLog log;
  void *data;
};

typedef struct {
  Store *store;
  const char *script;
  Terms variables;       // whose values are wanted
  const char **numerals; // of those, each NULL if there is none
} Question;

Solver *solver_new(QueryLog log, void *data) {
  Solver *solver = calloc(1, sizeof *solver);
  if (!solver) abort();
  solver->log = log;
  solver->data = data;
  return solver;
}

void solver_screen(Solver *solver, Screen screen) { solver->screen = screen; }

bool solver_expects_model(Store *store, Terms formulas) {
  return store->solver && store->solver->screen && store->solver->screen(store, formulas);
}

void solver_free(Solver *solver) {
  if (solver->z3) Z3_del_context(solver->z3);
  arena_free(&solver->arena);
  free(solver);
}

static bool start(Solver *solver) {
  Z3_config config = Z3_mk_config();
  if (!config) return false;
  solver->z3 = Z3_mk_context_rc(config);
  solver->steps = 0;
  Z3_del_config(config);
  if (solver->z3) Z3_set_error_handler(solver->z3, NULL);
  return solver->z3;
}

static bool configure(Z3_context z3, Z3_solver instance, Setting setting) {
  Z3_params params = Z3_mk_params(z3);
  if (!params) return false;
  Z3_params_inc_ref(z3, params);
  Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "rlimit"), setting.steps);
  Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "arith.solver"), setting.arithmetic);
  Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "arith.nl.nra"), false);
  Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "ctrl_c"), false);
  Z3_solver_set_params(z3, instance, params);
  bool configured = Z3_get_error_code(z3) == Z3_OK;
  Z3_params_dec_ref(z3, params);
  return configured;
}

// Of the query just made. Without statistics, that of all the steps that were allowed.
static uint64_t count_work(Solver *solver, Z3_solver instance, Setting setting) {
  Z3_context z3 = solver->z3;
  Z3_stats counts = Z3_solver_get_statistics(z3, instance);
  if (!counts) return (uint64_t)STEP_WORK * setting.steps;
  uint64_t before = solver->steps, propositions = 0;
  Z3_stats_inc_ref(z3, counts);
  for (unsigned i = 0; i < Z3_stats_size(z3, counts); i++) {
    if (!Z3_stats_is_uint(z3, counts, i)) continue;
    uint64_t count = Z3_stats_get_uint_value(z3, counts, i);
    const char *key = Z3_stats_get_key(z3, counts, i);
    if (!strcmp(key, "rlimit count")) solver->steps = count;
    if (!strcmp(key, "mk bool var")) propositions = count;
  }
  Z3_stats_dec_ref(z3, counts);
  return STEP_WORK * (uint64_t)(uint32_t)(solver->steps - before) + PROPOSITION_WORK * propositions;
}

static void read_model(Z3_context z3, Z3_solver instance, const Question *question) {
  Z3_model model = Z3_solver_get_model(z3, instance);
  if (!model) return;
  Z3_model_inc_ref(z3, model);
  for (unsigned i = 0; i < Z3_model_get_num_consts(z3, model); i++) {
    Z3_func_decl constant = Z3_model_get_const_decl(z3, model, i);
    const char *name = Z3_get_symbol_string(z3, Z3_get_decl_name(z3, constant));
    size_t at = name[0] == 't' ? strtoul(name + 1, NULL, 10) : SIZE_MAX;
    if (at >= question->variables.count || question->variables.items[at]->sort->kind != SORT_INT)
      continue;
    Z3_ast value = Z3_model_get_const_interp(z3, model, constant);
    if (value && Z3_is_numeral_ast(z3, value))
      question->numerals[at] =
          arena_format(&question->store->arena, "%s", Z3_get_numeral_string(z3, value));
  }
  Z3_model_dec_ref(z3, model);
}

static Z3_lbool run(Solver *solver, const Question *question, Setting setting, size_t *work) {
  solver->starved = !backstop_has_room() || (!solver->z3 && !start(solver));
  if (solver->starved) return Z3_L_UNDEF;
  Z3_context z3 = solver->z3;
  Z3_solver instance = Z3_mk_simple_solver(z3);
  if (instance) Z3_solver_inc_ref(z3, instance);
  Backstop *backstop = instance && configure(z3, instance, setting)
                           ? backstop_begin(z3, question->store->stop)
                           : NULL;
  Z3_lbool answer = Z3_L_UNDEF;
  bool spoiled = solver->starved = !backstop;
  if (backstop) {
    Z3_solver_from_string(z3, instance, question->script);
    if (Z3_get_error_code(z3) == Z3_OK) answer = Z3_solver_check(z3, instance);
    Z3_error_code error = Z3_get_error_code(z3);
    solver->starved = error == Z3_MEMOUT_FAIL;
    spoiled = backstop_end(backstop) || error != Z3_OK;
  }
  if (spoiled) answer = Z3_L_UNDEF;
  *work += QUERY_WORK + BYTE_WORK * strlen(question->script) +
           (spoiled ? SPOILED_WORK : count_work(solver, instance, setting));
  if (answer == Z3_L_TRUE && question->variables.count) read_model(z3, instance, question);
  if (instance) Z3_solver_dec_ref(z3, instance);
  if (spoiled) {
    Z3_del_context(z3);
    solver->z3 = NULL;
  }
  return answer;
}

static Z3_lbool reply_to(Solver *solver, const Question *question, Effort effort, size_t *work) {
  Reply **slot = (Reply **)map_slot(&solver->arena, &solver->replies, question->script,
                                    strlen(question->script));
  if (*slot && !question->variables.count &&
      ((*slot)->answer != Z3_L_UNDEF || (*slot)->effort == EFFORT_FULL || effort != EFFORT_FULL))
    return (*slot)->answer;
  Z3_lbool answer = run(solver, question, effort == EFFORT_FULL ? FULL : QUICK, work);
  if (answer == Z3_L_UNDEF && effort == EFFORT_FULL && !solver->starved)
    answer = run(solver, question, NONLINEAR, work);
  if (!solver->starved)
    *slot = arena_copy(&solver->arena, &(Reply){answer, effort}, 1, sizeof(Reply));
  return answer;
}

static Z3_lbool ask(Solver *solver, const Context *context, Effort effort, Question question) {
  Store *store = question.store = context->store;
  ArenaMark mark = arena_mark(&store->branches);
  const char *script = question.script =
      context_encode(&store->branches, context, question.variables);
  size_t length = script ? strlen(script) : 0, work = length / 8;
  solver->starved = false;
  Z3_lbool answer =
      script && length <= (effort == EFFORT_FULL ? SCRIPT_BYTES_LIMIT : QUICK_BYTES_LIMIT)
          ? reply_to(solver, &question, effort, &work)
          : Z3_L_UNDEF;
  if (answer == Z3_L_FALSE && solver->log) solver->log(solver->data, script);
  arena_rewind(&store->branches, mark);
  if (solver->starved)
    store_give_up(store, false, "the system has too little memory left for Z3; raise `ulimit -v`");
  store_spend(store, work);
  return answer;
}

bool solver_refutes(Solver *solver, const Context *context, Effort effort) {
  if (!solver || (!context->rules.count && !context->store->nonnegative.count)) return false;
  return ask(solver, context, effort, (Question){0}) == Z3_L_FALSE;
}

Satisfiability solver_propose(Solver *solver, const Context *context, Terms variables,
                              Number *values) {
  Store *store = context->store;
  Question question = {.variables = variables,
                       .numerals = NEW_ARRAY(&store->arena, const char *, variables.count)};
  Z3_lbool answer = solver ? ask(solver, context, EFFORT_QUICK, question) : Z3_L_UNDEF;
  if (answer != Z3_L_TRUE) return answer == Z3_L_FALSE ? UNSATISFIABLE : SATISFIABILITY_UNKNOWN;
  mpz_ptr value = mpq_numref(store->temporary);
  EACH (i, variables)
    values[i] = question.numerals[i] && !mpz_set_str(value, question.numerals[i], 10)
                    ? number_from_integer(store, value)
                    : store->zero;
  return SATISFIABLE;
}
