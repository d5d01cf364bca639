// The part of Z3's interface that the kernel uses, passed on to the Z3 that the host has loaded.
#define INSIDE_KERNEL
#include "playground/checker/host.h"
#include "prhl/kernel/decide/backstop.h"

#include <stdlib.h>
#include <z3.h>

#define NUMBERS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / 4
#define CALL(...) host_z3(__func__, NUMBERS(__VA_ARGS__), NULL)
#define H(handle) ((uint32_t)(uintptr_t)(handle))

// NOLINTNEXTLINE(performance-no-int-to-ptr): a handle is never followed on this side
static void *handle(uint32_t pointer) { return (void *)(uintptr_t)pointer; }

// As in Z3, a string lasts until the next is returned.
static const char *string(uint32_t pointer) {
  static char *last;
  free(last);
  host_z3_text(pointer);
  last = calloc(host_length() + 1, 1);
  if (!last) abort();
  host_read(last);
  return last;
}

// The names of the parameters are those of z3.h only where that costs nothing.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
Z3_config Z3_mk_config(void) { return handle(host_z3(__func__, NULL, 0, NULL)); }
void Z3_del_config(Z3_config config) { CALL(H(config)); }
Z3_context Z3_mk_context_rc(Z3_config config) { return handle(CALL(H(config))); }
void Z3_del_context(Z3_context c) { CALL(H(c)); }
Z3_error_code Z3_get_error_code(Z3_context c) { return (Z3_error_code)CALL(H(c)); }

void Z3_set_error_handler(Z3_context c, Z3_error_handler handler) {
  if (handler) abort(); // Z3 cannot call back
  host_z3("set_noop_error_handler", NUMBERS(H(c)), NULL);
}

Z3_symbol Z3_mk_string_symbol(Z3_context c, Z3_string name) {
  return handle(host_z3(__func__, NUMBERS(H(c)), name));
}

Z3_params Z3_mk_params(Z3_context c) { return handle(CALL(H(c))); }
void Z3_params_inc_ref(Z3_context c, Z3_params p) { CALL(H(c), H(p)); }
void Z3_params_dec_ref(Z3_context c, Z3_params p) { CALL(H(c), H(p)); }

void Z3_params_set_uint(Z3_context c, Z3_params p, Z3_symbol key, unsigned value) {
  CALL(H(c), H(p), H(key), value);
}

void Z3_params_set_bool(Z3_context c, Z3_params p, Z3_symbol key, bool value) {
  CALL(H(c), H(p), H(key), value);
}

Z3_solver Z3_mk_simple_solver(Z3_context c) { return handle(CALL(H(c))); }
void Z3_solver_inc_ref(Z3_context c, Z3_solver s) { CALL(H(c), H(s)); }
void Z3_solver_dec_ref(Z3_context c, Z3_solver s) { CALL(H(c), H(s)); }
void Z3_solver_set_params(Z3_context c, Z3_solver s, Z3_params p) { CALL(H(c), H(s), H(p)); }
Z3_lbool Z3_solver_check(Z3_context c, Z3_solver s) { return (Z3_lbool)(int32_t)CALL(H(c), H(s)); }
Z3_model Z3_solver_get_model(Z3_context c, Z3_solver s) { return handle(CALL(H(c), H(s))); }
Z3_stats Z3_solver_get_statistics(Z3_context c, Z3_solver s) { return handle(CALL(H(c), H(s))); }

void Z3_solver_from_string(Z3_context c, Z3_solver s, Z3_string script) {
  host_z3(__func__, NUMBERS(H(c), H(s)), script);
}

void Z3_stats_inc_ref(Z3_context c, Z3_stats s) { CALL(H(c), H(s)); }
void Z3_stats_dec_ref(Z3_context c, Z3_stats s) { CALL(H(c), H(s)); }
unsigned Z3_stats_size(Z3_context c, Z3_stats s) { return CALL(H(c), H(s)); }
bool Z3_stats_is_uint(Z3_context c, Z3_stats s, unsigned i) { return CALL(H(c), H(s), i); }
unsigned Z3_stats_get_uint_value(Z3_context c, Z3_stats s, unsigned i) {
  return CALL(H(c), H(s), i);
}
Z3_string Z3_stats_get_key(Z3_context c, Z3_stats s, unsigned i) {
  return string(CALL(H(c), H(s), i));
}

void Z3_model_inc_ref(Z3_context c, Z3_model m) { CALL(H(c), H(m)); }
void Z3_model_dec_ref(Z3_context c, Z3_model m) { CALL(H(c), H(m)); }
unsigned Z3_model_get_num_consts(Z3_context c, Z3_model m) { return CALL(H(c), H(m)); }

Z3_func_decl Z3_model_get_const_decl(Z3_context c, Z3_model m, unsigned i) {
  return handle(CALL(H(c), H(m), i));
}

Z3_ast Z3_model_get_const_interp(Z3_context c, Z3_model m, Z3_func_decl constant) {
  return handle(CALL(H(c), H(m), H(constant)));
}

Z3_symbol Z3_get_decl_name(Z3_context c, Z3_func_decl d) { return handle(CALL(H(c), H(d))); }
Z3_string Z3_get_symbol_string(Z3_context c, Z3_symbol s) { return string(CALL(H(c), H(s))); }
bool Z3_is_numeral_ast(Z3_context c, Z3_ast a) { return CALL(H(c), H(a)); }
Z3_string Z3_get_numeral_string(Z3_context c, Z3_ast a) { return string(CALL(H(c), H(a))); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// No thread can watch Z3 here. Its own count of work bounds a query, and the page can end the
// worker.
struct Backstop {
  bool interrupted;
};

Backstop *backstop_begin(Z3_context z3, const atomic_bool *stop) {
  static Backstop idle;
  (void)z3, (void)stop;
  return &idle;
}

bool backstop_end(Backstop *backstop) { return backstop->interrupted; }

// Z3 takes nothing from this memory.
bool backstop_has_room(void) { return true; }
