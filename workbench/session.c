#include "workbench/session.h"

#include "base/prime.h"
#include "base/system.h"
#include "games/program.h"
#include "sampling/real/realization.h"

#include <ctype.h>
#include <string.h>

static const Source the_request = {"tapeproof", "", 0};

Session *session_new(Arena *arena, Monitor *monitor, unsigned jobs) {
  Session *session = NEW(arena, Session);
  *session = (Session){.arena = arena,
                       .monitor = monitor ? monitor : NEW(arena, Monitor),
                       .jobs = jobs ? jobs : system_cores(),
                       .diagnostics = {.arena = arena}};
  return session;
}

void session_raise(Session *session, Status status) {
  if (status > session->status) session->status = status;
}

bool session_stopped(const Session *session) { return session->monitor->stop; }

bool session_error(Session *session, Span where, const char *message, const char *fix) {
  if (!where.source) where = (Span){.source = &the_request};
  // Not diagnostics_add, which would take two errors with no place for one.
  PUSH(session->arena, session->diagnostics, (Diagnostic){SEVERITY_ERROR, where, message, fix});
  session->diagnostics.error_count++;
  session_raise(session, STATUS_BAD_INPUT);
  return false;
}

bool diagnostic_has_place(const Diagnostic *diagnostic) {
  return diagnostic->span.source != &the_request;
}

void session_render(Text *out, const Session *session, bool colour) {
  EACH (i, session->diagnostics) {
    const Diagnostic *diagnostic = &session->diagnostics.items[i];
    Text one = {.arena = out->arena};
    diagnostic_render(&one, diagnostic, colour);
    const char *text = text_string(&one);
    // The request has no lines, so its "1:1:" would mislead.
    const char *position = diagnostic_has_place(diagnostic) ? NULL : strstr(text, "1:1:");
    if (position) text_append(out, text, (size_t)(position - text));
    text_add(out, position ? position + strlen("1:1:") : text);
  }
  if (session->diagnostics.error_count > DIAGNOSTICS_KEPT)
    text_format(out, "only the first %d errors are shown\n", DIAGNOSTICS_KEPT);
}

static bool loaded(Session *session, const void *result) {
  if (!result) session_raise(session, STATUS_BAD_INPUT);
  return result;
}

bool session_load_file(Session *session, const char *path, LoadOptions options) {
  session->module = load_file(session->arena, path, options, &session->diagnostics);
  return loaded(session, session->module);
}

bool session_load_text(Session *session, const char *path, const char *text, size_t length,
                       LoadOptions options) {
  session->module = load_text(session->arena, path, text, length, options, &session->diagnostics);
  return loaded(session, session->module);
}

const Query *session_query(Session *session, const char *text) {
  const Query *query =
      load_expression(session->module, "<expression>", text, &session->diagnostics);
  return loaded(session, query) ? query : NULL;
}

static const char *skip_spaces(const char *text) { return text + strspn(text, " \t"); }

bool split_list(Arena *arena, const char *text, Strings *list) {
  for (;;) {
    text += strspn(text, " ");
    size_t length = strcspn(text, ","), kept = length;
    while (kept && text[kept - 1] == ' ') kept--;
    if (!kept) return false;
    PUSH(arena, *list, arena_string(arena, text, kept));
    if (!text[length]) return true;
    text += length + 1;
  }
}

const char *split_assignment(Arena *arena, const char *assignment, const char **value) {
  assignment = skip_spaces(assignment);
  size_t length = strcspn(assignment, "=");
  *value = assignment[length] ? skip_spaces(assignment + length + 1) : NULL;
  while (length && assignment[length - 1] == ' ') length--;
  return arena_string(arena, assignment, length);
}

static void clear_integer(void *integer) { mpz_clear(integer); }

static mpz_ptr read_digits(Arena *arena, const char **text) {
  const char *start = skip_spaces(*text);
  int base = !strncmp(start, "0x", 2) ? 16 : !strncmp(start, "0b", 2) ? 2 : 10;
  if (base != 10) start += 2;
  size_t length = 0;
  while (isalnum((unsigned char)start[length])) length++;
  mpz_ptr value = arena_alloc(arena, 1, sizeof(mpz_t));
  mpz_init(value);
  arena_defer(arena, clear_integer, value);
  *text = skip_spaces(start + length);
  return mpz_set_str(value, arena_string(arena, start, length), base) ? NULL : value;
}

mpz_srcptr read_integer(Arena *arena, const char *text) {
  bool negative = *text == '-';
  text += negative;
  mpz_ptr value = read_digits(arena, &text);
  if (value && *text == '^') {
    text++;
    mpz_srcptr exponent = read_digits(arena, &text);
    if (!exponent || mpz_cmp_ui(exponent, LIMIT_WIDTH) > 0 ||
        (mpz_sizeinbase(value, 2) - 1) * mpz_get_ui(exponent) > LIMIT_WIDTH)
      return NULL;
    mpz_pow_ui(value, value, mpz_get_ui(exponent));
  }
  if (!value) return NULL;
  if (negative) mpz_neg(value, value);
  if (*text == '+' || *text == '-') {
    bool adds = *text++ == '+';
    mpz_srcptr term = read_digits(arena, &text);
    if (!term) return NULL;
    (adds ? mpz_add : mpz_sub)(value, value, term);
  }
  return *text ? NULL : value;
}

static const char *list_params(Arena *arena, const Program *program) {
  Text names = {.arena = arena};
  EACH (i, program->params)
    text_format(&names, "%s%s", i ? ", " : "its parameters are ", program->params.items[i]->name);
  return names.length ? text_string(&names) : NULL;
}

// Testing a larger number for primality takes more than a moment.
enum { MOST_PRIME_BITS = 8192 };

// Returns NULL, or what is wrong.
static const char *set_param(Arena *arena, mpz_srcptr *values, const Param *param,
                             const char *text) {
  mpz_srcptr value = read_integer(arena, text);
  size_t most = param->prime ? MOST_PRIME_BITS : LIMIT_WIDTH;
  if (values[param->index]) return arena_format(arena, "%s is set twice", param->name);
  if (!value || mpz_sizeinbase(value, 2) > most)
    return arena_format(arena, "%s takes a whole number of at most %zu bits, not '%.60s'",
                        param->name, most, text);
  if (mpz_sgn(value) < 1 || (param->prime && !integer_is_prime(value)))
    return arena_format(arena, "%s is a %s, and %.60s is not", param->name,
                        param->prime ? "prime" : "size, from 1 up", text);
  values[param->index] = value;
  return NULL;
}

bool session_set(Session *session, Strings assignments) {
  if (!assignments.count) return true;
  Arena *arena = session->arena;
  const Program *program = module_program(session->module);
  mpz_srcptr *values = NEW_ARRAY(arena, mpz_srcptr, program->params.count);
  EACH (i, assignments) {
    const char *text = NULL, *name = split_assignment(arena, assignments.items[i], &text);
    const Param *param = module_param(session->module, name);
    if (!text)
      return session_error(session, (Span){0},
                           arena_format(arena, "--set takes NAME=VALUE, not '%s'", name), NULL);
    if (!param)
      return session_error(session, (Span){0},
                           arena_format(arena, "the file has no parameter named '%s'", name),
                           list_params(arena, program));
    const char *problem = set_param(arena, values, param, text);
    if (problem) return session_error(session, (Span){0}, problem, NULL);
  }
  session->settings.values = values;
  const char *problem =
      realization_check(arena, &(Realization){.program = program, .params = values});
  if (problem) return session_error(session, (Span){0}, problem, NULL);
  EACH (i, program->params)
    if (values[i]) module_fix(session->module, program->params.items[i], values[i]);
  return true;
}

static const char *suggest_fix(const Session *session, const char *reason, const Uses *uses) {
  if (strstr(reason, "is abstract"))
    return "define it, or fill it in with `import ... with`; `sample` and `run` take it as it is";
  if (!strstr(reason, "parameter")) return NULL;
  Text fix = {.arena = session->arena};
  EACH (i, uses->params) {
    const Param *param = uses->params.items[i];
    if (session->settings.values && session->settings.values[param->index]) continue;
    text_format(&fix, "%s%s=%d", fix.length ? "," : "fix the parameters, as in --set ", param->name,
                param->prime ? 7 : 3);
  }
  return fix.length ? text_string(&fix) : NULL;
}

bool session_halted(Session *session, Halt halt, const char *reason, Span where, const Uses *uses) {
  if (halt == HALT_STOPPED) {
    session_raise(session, STATUS_INTERRUPTED);
    return session_error(session, (Span){0}, "interrupted", NULL);
  }
  return session_error(session, where,
                       arena_format(session->arena, "%s", reason ? reason : "there is no value"),
                       halt == HALT_INVALID && reason ? suggest_fix(session, reason, uses) : NULL);
}

bool session_has_algorithm(Session *session, const char *lacking) {
  return !lacking ||
         session_error(
             session, (Span){0},
             arena_format(session->arena, "libcrypto, as it is configured here, lacks %s", lacking),
             "look at the providers and `default_properties` in openssl.cnf, or in the "
             "file that OPENSSL_CONF names");
}

static void show_progress(void *context, uint64_t done, uint64_t total) {
  Monitor *monitor = context;
  monitor->total = total;
  monitor->done = done;
}

Budget session_budget(Session *session, uint64_t work) {
  return (Budget){.work = work,
                  .stop = &session->monitor->stop,
                  .progress = show_progress,
                  .context = session->monitor,
                  .jobs = session->jobs};
}
