// Names, global and local, and the reporting of errors.
#include "games/check/checker.h"

enum { ERRORS_BEFORE_STOPPING = 2 * DIAGNOSTICS_KEPT, CHECKER_DEPTH = 2 * LIMIT_EXPR_DEPTH };

Checker checker_start(Module *module, Scope *scope, Frame *frame) {
  return (Checker){.module = module,
                   .arena = module->arena,
                   .scope = scope,
                   .frame = frame,
                   .citable = SIZE_MAX};
}

static void add_diagnostic(Checker *checker, Diagnostic diagnostic, const char *format,
                           va_list arguments) {
  Text message = {.arena = checker->arena};
  text_vformat(&message, format, arguments);
  diagnostic.message = text_string(&message);
  diagnostics_add(checker->module->diagnostics, diagnostic);
}

void *report_error(Checker *checker, Span span, const char *fix, const char *format, ...) {
  Module *module = checker->module;
  if (module->stopped) return NULL;
  va_list arguments;
  va_start(arguments, format);
  add_diagnostic(checker, (Diagnostic){SEVERITY_ERROR, span, NULL, fix}, format, arguments);
  va_end(arguments);
  module->stopped = ++module->errors > ERRORS_BEFORE_STOPPING;
  return NULL;
}

void report_warning(Checker *checker, Span span, const char *fix, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_diagnostic(checker, (Diagnostic){SEVERITY_WARNING, span, NULL, fix}, format, arguments);
  va_end(arguments);
}

void *report_limit(Checker *checker, Span span, const char *what, size_t limit, const char *unit) {
  report_error(checker, span, NULL, "%s past the limit of %zu %s", what, limit, unit);
  checker->module->stopped = true;
  return NULL;
}

bool checker_enter(Checker *checker, Span span) {
  Module *module = checker->module;
  if (module->depth >= CHECKER_DEPTH)
    report_limit(checker, span, "uses of later declarations are nested", CHECKER_DEPTH, "levels");
  if (module->arena->bytes > module->first_byte + LIMIT_LOAD_BYTES)
    report_limit(checker, span, "the program needs memory", LIMIT_LOAD_BYTES >> 20, "MiB");
  if (module->work > LIMIT_LOOKUPS)
    report_limit(checker, span, "finding oracles, fields and cells is", LIMIT_LOOKUPS, "steps");
  if (module->stopped) return false;
  module->depth++;
  return true;
}

const char *span_text(Checker *checker, Span span) {
  enum { QUOTED_BYTES = 40 };
  const char *text = span.source->text + span.offset;
  if (span.length > QUOTED_BYTES || memchr(text, '\n', span.length)) return "(...)";
  return arena_string(checker->arena, text, span.length);
}

const char *full_name(Checker *checker, const char *name) {
  return arena_format(checker->arena, "%s%s", checker->scope->prefix, name);
}

void *name_get(const Map *map, const char *name) { return map_get(map, name, strlen(name)); }

void name_set(Arena *arena, Map *map, const char *name, const void *value) {
  *map_slot(arena, map, name, strlen(name)) = (void *)value;
}

Symbol *scope_symbol(const Scope *scope, const char *name) {
  Symbol *symbol = NULL;
  for (; scope && !symbol; scope = scope->earlier) symbol = name_get(&scope->symbols, name);
  return symbol;
}

const Claim *scope_claim(const Scope *scope, const char *name) {
  const Claim *claim = NULL;
  for (; scope && !claim; scope = scope->earlier) claim = name_get(&scope->claims, name);
  return claim;
}

Symbol *symbol_ready(Checker *checker, Symbol *symbol, Span use) {
  if (symbol->declaration->state == WAITING && checker_enter(checker, use)) {
    enum { WEIGHT = 8 }; // a declaration takes more stack than an expression
    checker->module->depth += WEIGHT;
    check_declaration(checker->module, symbol->declaration);
    checker->module->depth -= WEIGHT + 1;
  }
  if (symbol->kind != SYMBOL_PENDING) return symbol;
  if (symbol->declaration->state != CHECKING) return NULL;
  NodeKind kind = symbol->declaration->node->kind;
  bool routine = kind == NODE_FUN || kind == NODE_PROC || kind == NODE_ORACLE;
  return report_error(checker, use,
                      routine ? "a top-level fun or proc may call itself, directly, if it has a "
                                "measure: add `decreases e` before its body"
                              : NULL,
                      "`%s` is defined in terms of itself", symbol->name);
}

bool names_symbol(Checker *checker, const Node *node) {
  if (node->kind == NODE_NAME) return !find_variable(checker, node->name);
  if (node->kind != NODE_MEMBER || is_side_path(checker, node)) return false;
  const Symbol *owner = peek_symbol(checker, node->items[0]);
  return owner && owner->declaration->node->kind == NODE_IMPORT;
}

Symbol *peek_symbol(Checker *checker, const Node *node) {
  if (node->kind == NODE_NAME)
    return find_variable(checker, node->name) ? NULL : scope_symbol(checker->scope, node->name);
  Symbol *owner = node->kind == NODE_MEMBER ? peek_symbol(checker, node->items[0]) : NULL;
  if (!owner || owner->declaration->node->kind != NODE_IMPORT) return NULL;
  return symbol_ready(checker, owner, node->span) ? scope_symbol(owner->import, node->name) : NULL;
}

Symbol *find_symbol(Checker *checker, const Node *node) {
  const Scope *within = NULL;
  if (node->kind == NODE_MEMBER) {
    const Symbol *owner = find_symbol(checker, node->items[0]);
    if (!owner) return NULL;
    if (owner->kind != SYMBOL_IMPORT)
      return report_error(checker, node->mark, NULL, "`%s` is %s, and has no `.%s`", owner->name,
                          symbol_noun(owner), node->name);
    within = owner->import;
  } else if (node->kind != NODE_NAME) {
    return report_error(checker, node->span, NULL, "expected a name here");
  }
  Symbol *symbol = scope_symbol(within ? within : checker->scope, node->name);
  return symbol ? symbol_ready(checker, symbol, node->span) : report_unknown(checker, node, within);
}

const char *symbol_noun(const Symbol *symbol) {
  switch (symbol->declaration->node->kind) {
  case NODE_PARAM: return "a parameter";
  case NODE_GROUP:
    return strcmp(symbol->name, symbol->declaration->node->name) ? "a generator" : "a group";
  case NODE_TYPE: return "a type";
  case NODE_FUN: return "a fun";
  case NODE_PROC: return "a proc";
  case NODE_ORACLE: return "an oracle";
  case NODE_GAME: return "a game";
  default: return "an import";
  }
}

Declared *find_variable(const Checker *checker, const char *name) {
  Declared *binding = name_get(&checker->locals, name);
  return binding || !checker->game ? binding : name_get(&checker->game->fields, name);
}

// A global that is declared further down does not reach back to take a local's name.
bool name_is_free(Checker *checker, const char *name, Span span) {
  const char *fix = "nothing shadows: choose another name";
  const Declared *binding = find_variable(checker, name);
  const Symbol *symbol = name_get(&checker->scope->symbols, name);
  if (!strcmp(name, "none"))
    return report_error(checker, span, "choose another name", "`none` is the empty option");
  if (binding)
    return report_error(checker, span, fix, "`%s` is already %s", name,
                        binding->variable.is_field ? "a field" : "a variable");
  if (symbol && span.source == checker->scope->source &&
      (symbol->span.source != span.source || symbol->span.offset < span.offset))
    return report_error(checker, span, fix, "`%s` is already %s", name, symbol_noun(symbol));
  return true;
}

Declared *new_binding(Checker *checker, const char *name, Span span, const Type *type) {
  Declared *binding = NEW(checker->arena, Declared);
  binding->variable = (Variable){.name = name, .span = span, .type = type};
  return binding;
}

void declare_local(Checker *checker, Declared *binding) {
  Variable *variable = &binding->variable;
  variable->slot = checker->frame->variables.count;
  PUSH(checker->arena, checker->frame->variables, variable);
  if (!strcmp(variable->name, "_")) return;
  if (!name_is_free(checker, variable->name, variable->span)) variable->type = NULL;
  name_set(checker->arena, &checker->locals, variable->name, binding);
  PUSH(checker->arena, checker->declared, binding);
}

Declared *declare_index(Checker *checker, const Node *name, const Type *type, const char *fixed) {
  Declared *index = new_binding(checker, name->name, name->mark, type);
  index->fixed = fixed;
  index->assigned = index->read = true;
  declare_local(checker, index);
  return index;
}

void mark_assigned(Checker *checker, Declared *binding) {
  if (!binding->assigned) PUSH(checker->arena, checker->assigned, binding);
  binding->assigned = true;
}

void forget_locals(Checker *checker, size_t kept) {
  while (checker->declared.count > kept)
    name_set(checker->arena, &checker->locals,
             checker->declared.items[--checker->declared.count]->variable.name, NULL);
}

void warn_unread(Checker *checker, size_t first) {
  if (checker->module->errors || checker->scope->importer) return;
  for (size_t i = first; i < checker->declared.count; i++) {
    const Declared *binding = checker->declared.items[i];
    if (!binding->read && binding->variable.name[0] != '_')
      report_warning(checker, binding->variable.span, "if that is meant, start its name with `_`",
                     "`%s` is never read", binding->variable.name);
  }
}
