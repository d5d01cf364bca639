#include "games/check/module.h"

#include "games/check/checker.h"
#include "games/syntax/encoding.h"
#include "games/tree/walk.h"

bool count_source(Module *module, const Source *source, Span span) {
  Checker checker = checker_start(module, NULL, NULL);
  module->source_bytes += source->length;
  return module->source_bytes <= LIMIT_SOURCE_BYTES ||
         report_limit(&checker, span, "the source, with its imports, is", LIMIT_SOURCE_BYTES,
                      "bytes");
}

static Span file_span(Arena *arena, const char *path) {
  Source *source = NEW(arena, Source);
  *source = (Source){arena_string(arena, path, strlen(path)), "", 0};
  return (Span){.source = source};
}

const Source *accept_source(Module *module, const char *path, const char *text, size_t length,
                            Span span) {
  if (!span.source) span = file_span(module->arena, path);
  if (length > 4 * (LIMIT_SOURCE_BYTES + 1UL)) {
    count_source(module, &(Source){.length = length}, span);
    return NULL;
  }
  const Source *source = source_decode(module->arena, path, text, length, module->diagnostics);
  module->errors += !source;
  return source && count_source(module, source, span) ? source : NULL;
}

// Each load starts with a clean record, and with the whole of each limit.
size_t load_begin(Module *module, Diagnostics *diagnostics) {
  module->diagnostics = diagnostics;
  module->errors = module->work = module->source_bytes = module->declarations = 0;
  module->stopped = false;
  module->first_byte = module->arena->bytes;
  return diagnostics->count;
}

static void *finish(Module *module, size_t first, void *result) {
  diagnostics_sort(module->diagnostics, first);
  return module->errors ? NULL : result;
}

static Module *new_module(Arena *arena, LoadOptions options) {
  Module *module = NEW(arena, Module);
  *module = (Module){.arena = arena, .options = options};
  module->boolean = intern_type(module, (Type){.kind = TYPE_BOOL});
  module->integer = intern_type(module, (Type){.kind = TYPE_INT});
  module->rational = intern_type(module, (Type){.kind = TYPE_RATIONAL});
  module->unit = intern_type(module, (Type){.kind = TYPE_TUPLE});
  module->sizes = sizes_new(arena, module->integer);
  return module;
}

void find_uses(Module *module, size_t first) {
  Checker checker = checker_start(module, NULL, NULL);
  for (size_t i = first; i < module->program.claims.count && !module->errors; i++) {
    Claim *claim = (Claim *)module->program.claims.items[i];
    claim->uses = uses_of(module, (Mentions){.claim = claim});
    if (!first && uses_exhausted(module))
      report_limit(&checker, claim->span, "the claims have dependencies", LIMIT_DEPENDENCIES,
                   "in all");
  }
}

Module *load_text(Arena *arena, const char *path, const char *text, size_t length,
                  LoadOptions options, Diagnostics *diagnostics) {
  Module *module = new_module(arena, options);
  size_t first = load_begin(module, diagnostics);
  const Source *source = accept_source(module, path, text, length, (Span){0});
  if (!source) return NULL;
  module->root = new_scope(module, source, "");
  module->root->identity = file_identity(module, path);
  declare_file(module, module->root, parse_file(arena, source, diagnostics));
  check_file(module, module->root);
  if (!module->errors) uses_restrict(module);
  find_uses(module, 0);
  return finish(module, first, module);
}

Module *load_file(Arena *arena, const char *path, LoadOptions options, Diagnostics *diagnostics) {
  const char *text = NULL;
  size_t length = 0;
  if (read_bytes(arena, path, &text, &length))
    return load_text(arena, path, text, length, options, diagnostics);
  diagnostics_add(diagnostics,
                  (Diagnostic){SEVERITY_ERROR, file_span(arena, path),
                               arena_format(arena, "cannot read this file: %s", text), NULL});
  return NULL;
}

const Program *module_program(const Module *module) { return &module->program; }

// Follows the prefixes, and leaves the last part of the name.
static const Scope *named_scope(const Module *module, const char **name) {
  const Scope *scope = module->root;
  for (const char *dot = strchr(*name, '.'); scope && dot; dot = strchr(*name, '.')) {
    const Symbol *prefix = NULL;
    for (; scope && !prefix; scope = scope->earlier)
      prefix = map_get(&scope->symbols, *name, (size_t)(dot - *name));
    scope = prefix ? prefix->import : NULL;
    *name = dot + 1;
  }
  return scope;
}

static Symbol named_symbol(const Module *module, const char *name) {
  const Scope *scope = named_scope(module, &name);
  const Symbol *symbol = scope_symbol(scope, name);
  return symbol ? *symbol : (Symbol){0};
}

const Routine *module_routine(const Module *module, const char *name) {
  return named_symbol(module, name).routine;
}

const Game *module_game(const Module *module, const char *name) {
  return named_symbol(module, name).game;
}

const Param *module_param(const Module *module, const char *name) {
  const Expr *value = named_symbol(module, name).value;
  return value ? value->param : NULL;
}

const Claim *module_claim(const Module *module, const char *name) {
  const Scope *scope = named_scope(module, &name);
  return scope_claim(scope, name);
}

Span module_place(const Module *module, const char *name) {
  Span span = named_symbol(module, name).span;
  return span.source || !module_claim(module, name) ? span : module_claim(module, name)->span;
}

bool module_declares(const Module *module, const char *name) {
  return scope_symbol(module->root, name);
}

// As two bounds, because an equality would replace the parameter, and so make new types.
void module_fix(Module *module, const Param *param, mpz_srcptr value) {
  Checker checker = checker_start(module, NULL, NULL);
  Expr *name = typed_expr(&checker, EXPR_PARAM, param->span, module->integer);
  Expr *number = typed_expr(&checker, EXPR_NUMBER, param->span, module->integer);
  name->param = param;
  number->number = value;
  for (int upper = 0; upper < 2; upper++)
    sizes_assume(module->sizes, typed_binary(&checker, upper ? EXPR_LESS_EQUAL : EXPR_GREATER_EQUAL,
                                             param->span, module->boolean, name, number));
}

typedef const Node *Parse(Arena *arena, const Source *source, Diagnostics *diagnostics);

static const Node *parse_text(Module *module, Parse *parse, const char *label, const char *text) {
  const Source *source = accept_source(module, label, text, strlen(text), (Span){0});
  const Node *node = source ? parse(module->arena, source, module->diagnostics) : NULL;
  module->errors += !node;
  return node;
}

const Query *load_expression(Module *module, const char *label, const char *text,
                             Diagnostics *diagnostics) {
  size_t first = load_begin(module, diagnostics);
  Query *query = NEW(module->arena, Query);
  Checker checker = checker_start(module, module->root, &query->frame);
  checker.place = (Place){.logic = true, .masses = true};
  const Node *node = parse_text(module, parse_lone_expression, label, text);
  if (node)
    query->expr = names_game(&checker, node) ? check_game_expr(&checker, node, NULL)
                                             : check_expr(&checker, node, NULL);
  if (!module->errors) query->uses = uses_of(module, (Mentions){.exprs = {&query->expr, 1, 1}});
  return finish(module, first, query);
}

static void see_variable(Checker *checker, const Variable *variable) {
  Declared *binding = new_binding(checker, variable->name, variable->span, variable->type);
  binding->original = variable;
  binding->assigned = true;
  binding->fixed = "a variable of the claim";
  name_set(checker->arena, &checker->locals, variable->name, binding);
}

static Checker resume_claim(Module *module, const Claim *claim, Frame *frame) {
  Checker checker = checker_start(module, module->root, frame);
  *frame = (Frame){.input_count = claim->frame.input_count};
  EACH (i, claim->frame.variables)
    PUSH(module->arena, frame->variables, claim->frame.variables.items[i]);
  for (size_t i = 0; i < frame->input_count; i++)
    see_variable(&checker, claim->frame.variables.items[i]);
  checker.citable = claim->index;
  return checker;
}

const Query *load_bound(Module *module, const Claim *claim, Steps hybrids, const char *label,
                        const char *text, Diagnostics *diagnostics) {
  size_t first = load_begin(module, diagnostics);
  Query *query = NEW(module->arena, Query);
  Checker checker = resume_claim(module, claim, &query->frame);
  EACH (i, hybrids) see_variable(&checker, hybrids.items[i]->variable);
  checker.place =
      (Place){.pure = "a bound",
              .logic = true,
              .budget = claim_relates_games(claim) ? claim->sides[SIDE_LEFT]->game : NULL};
  const Node *node = parse_text(module, parse_lone_expression, label, text);
  if (node) query->expr = expect_type(&checker, node, module->rational);
  if (!module->errors)
    query->uses = uses_of(module, (Mentions){.exprs = {&query->expr, 1, 1}, .claim = claim});
  return finish(module, first, query);
}

const Claim *load_proof(Module *module, const Claim *claim, const char *label, const char *text,
                        Diagnostics *diagnostics) {
  size_t first = load_begin(module, diagnostics);
  Claim *copy = arena_copy(module->arena, claim, 1, sizeof *claim);
  Checker checker = resume_claim(module, claim, &copy->frame);
  const Node *node = parse_text(module, parse_lone_proof, label, text);
  if (node) check_proof(&checker, copy, node);
  if (!module->errors) copy->uses = uses_of(module, (Mentions){.claim = copy});
  return finish(module, first, copy);
}

Module *load_more(Module *module, const char *label, const char *text, Diagnostics *diagnostics) {
  size_t first = load_begin(module, diagnostics);
  const Node *file = parse_text(module, parse_file, label, text);
  if (!file) return NULL;
  Program *program = &module->program, before = *program;
  Scope *scope = new_scope(module, file->span.source, "");
  scope->earlier = module->root;
  Checker checker = checker_start(module, scope, NULL);
  EACH (i, *file) {
    NodeKind kind = file->items[i]->kind;
    if (kind == NODE_PARAM || kind == NODE_AXIOM || kind == NODE_IMPORT)
      report_error(&checker, file->items[i]->span, NULL,
                   "no parameter, axiom or import can be added here");
  }
  if (!module->errors) declare_file(module, scope, file);
  check_file(module, scope);
  find_uses(module, before.claims.count);
  if (module->errors) {
    module->monitored = module->summands = (Map){0};
    program->routines.count = before.routines.count;
    program->games.count = before.games.count;
    program->claims.count = before.claims.count;
  } else {
    module->root = scope;
  }
  return finish(module, first, module);
}

const Claim *load_proof_with(Module *module, const Claim *claim, const char *label,
                             const char *games, const char *proof, Diagnostics *diagnostics) {
  Scope *root = module->root;
  const Claim *copy = load_more(module, label, games, diagnostics)
                          ? load_proof(module, claim, label, proof, diagnostics)
                          : NULL;
  module->root = root;
  return copy;
}

static const Expr *read_as(Checker *checker, const char *label, const char *text,
                           const Type *type) {
  const Node *node = parse_text(checker->module, parse_lone_expression, label, text);
  return node ? expect_type(checker, node, type) : NULL;
}

static bool is_budget(const Expr *expr) {
  return expr->kind == EXPR_CALLS || expr->kind == EXPR_TOTAL;
}

static bool fix_variables(Checker *checker, Claim *claim, const char *label,
                          const char *const *values) {
  const Expr **parts[] = {&claim->sides[0], &claim->sides[1], &claim->formula, &claim->requires};
  for (size_t k = 0; k < 4; k++)
    if (*parts[k] && expr_find(*parts[k], is_budget)) return false;
  for (size_t i = 0; i < claim->frame.input_count; i++) {
    if (!values[i]) continue;
    const Variable *variable = claim->frame.variables.items[i];
    const Expr *value = read_as(checker, label, values[i], variable->type);
    if (!value) return false;
    const Expr *read = typed_variable(checker, variable->span, variable);
    for (size_t k = 0; k < 4; k++)
      if (*parts[k]) *parts[k] = expr_replace(checker->arena, *parts[k], read, value);
  }
  return true;
}

static const LoadedAttack *state_attack(Module *module, const Claim *claim, const char *label,
                                        AttackText text) {
  Claim *lemma = arena_copy(module->arena, claim, 1, sizeof *claim);
  lemma->frame.variables.capacity = lemma->frame.variables.count;
  Checker checker = checker_start(module, module->root, &lemma->frame);
  checker.place = (Place){.pure = "an attack's claim"};
  LoadedAttack *attack = NEW(module->arena, LoadedAttack);
  const Node *name = parse_text(module, parse_lone_expression, label, text.name);
  if (!name || !fix_variables(&checker, lemma, label, text.values) ||
      !state_chances(&checker, lemma, name, attack))
    return NULL;
  if (claim->kind == CLAIM_WIN) attack->chances[SIDE_RIGHT] = lemma->formula;
  memcpy(attack->games, lemma->sides, sizeof attack->games);
  attack->requires = lemma->requires;
  const Expr *gap = attack->chances[text.side], *less = attack->chances[!text.side];
  if (less) gap = typed_binary(&checker, EXPR_SUBTRACT, name->span, module->rational, gap, less);
  const Expr *formula = typed_binary(&checker, EXPR_GREATER_EQUAL, name->span, module->boolean, gap,
                                     read_as(&checker, label, text.advantage, module->rational));
  if (attack->requires)
    formula =
        typed_binary(&checker, EXPR_AND, name->span, module->boolean, attack->requires, formula);
  const Expr *sizes = text.sizes ? read_as(&checker, label, text.sizes, module->boolean) : NULL;
  *lemma = (Claim){CLAIM_HOLDS,        ROLE_LEMMA,         claim->name,
                   claim->span,        claim->index,       .frame = lemma->frame,
                   .formula = formula, .uses = claim->uses};
  lemma->uses.conditions.capacity = lemma->uses.conditions.count;
  if (sizes) PUSH(module->arena, lemma->uses.conditions, sizes);
  attack->lemma = lemma;
  return formula ? attack : NULL;
}

const LoadedAttack *load_attack(Module *module, const Claim *claim, const char *label,
                                AttackText text, Diagnostics *diagnostics) {
  Scope *root = module->root;
  if (!load_more(module, label, text.adversary, diagnostics)) return NULL;
  size_t first = load_begin(module, diagnostics);
  const LoadedAttack *attack = state_attack(module, claim, label, text);
  module->root = root;
  return finish(module, first, (void *)attack);
}

Uses module_uses(Module *module, Exprs exprs, Routines routines) {
  return uses_of(module, (Mentions){.exprs = exprs, .routines = routines});
}
