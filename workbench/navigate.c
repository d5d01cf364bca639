#include "workbench/navigate.h"

#include "games/program.h"

#include <string.h>

enum { LONGEST_HEADER = 400 };

static Heading *add_heading(Arena *arena, Outline *outline, HeadingKind kind, const Node *whole,
                            const Node *named) {
  Heading *heading = NEW(arena, Heading);
  if (!named || !named->name || !*named->name) return heading;
  *heading = (Heading){.kind = kind, .name = named->name, .span = whole->span, .mark = named->mark};
  Span *span = &heading->span, mark = heading->mark;
  if (!mark.source || mark.offset < span->offset ||
      mark.offset + mark.length > span->offset + span->length)
    heading->mark = *span;
  PUSH(arena, *outline, heading);
  return heading;
}

static void add_headings(Arena *arena, Outline *outline, const Node *list);

static void add_declaration(Arena *arena, Outline *outline, const Node *node) {
  const Node *first = node_child(node, 0);
  switch (node->kind) {
  case NODE_IMPORT: add_heading(arena, outline, HEADING_IMPORT, node, first); break;
  case NODE_PARAM:
    for (size_t i = 0; node_child(first, i); i++)
      add_heading(arena, outline, HEADING_PARAM, node, node_child(first, i));
    break;
  case NODE_GROUP:
    add_heading(arena, outline, HEADING_TYPE, node, node);
    add_heading(arena, outline, HEADING_PARAM, node, node_child(node, 1));
    break;
  case NODE_TYPE: add_heading(arena, outline, HEADING_TYPE, node, node); break;
  case NODE_FUN:
  case NODE_PROC: add_heading(arena, outline, HEADING_ROUTINE, node, node); break;
  case NODE_ORACLE: add_heading(arena, outline, HEADING_ORACLE, node, node); break;
  case NODE_GAME:
    add_headings(arena, &add_heading(arena, outline, HEADING_GAME, node, node)->members,
                 node_child(node, 1));
    break;
  case NODE_ASSIGN:
  case NODE_SAMPLE:
    add_heading(arena, outline, HEADING_FIELD, node, first);
    for (size_t i = 0; node_child(first, i); i++)
      add_heading(arena, outline, HEADING_FIELD, node, node_child(first, i));
    break;
  default: add_heading(arena, outline, HEADING_CLAIM, node, node);
  }
}

static void add_headings(Arena *arena, Outline *outline, const Node *list) {
  for (size_t i = 0; list && i < list->count; i++)
    if (list->items[i]) add_declaration(arena, outline, list->items[i]);
}

Outline outline_of(Arena *arena, const Source *source) {
  Outline outline = {0};
  add_headings(arena, &outline, parse_file(arena, source, &(Diagnostics){.arena = arena}));
  return outline;
}

Outline members_of(Arena *arena, const Node *game) {
  Outline outline = {0};
  add_headings(arena, &outline, node_child(game, 1));
  return outline;
}

typedef struct {
  const Source *source;
  size_t offset;
  const char *word; // the name at the offset, or ""
  const Expr *smallest;
  const Variable *variable; // that is declared or used at the offset
  Span target;              // an oracle or a game's proc that is used there
} Lookup;

static bool covers(const Lookup *search, Span span) {
  return span.source && span.offset <= search->offset &&
         search->offset < span.offset + span.length &&
         !strcmp(span.source->path, search->source->path);
}

static void offer_variable(Lookup *search, const Variable *variable) {
  if (variable && !strcmp(variable->name, search->word)) search->variable = variable;
}

// The visitor goes from the outside in, so the innermost use wins.
static void visit(void *context, const Expr *expr) {
  Lookup *search = context;
  if (!covers(search, expr->span)) return;
  if (!search->smallest || expr->span.length < search->smallest->span.length)
    search->smallest = expr;
  offer_variable(search, expr->variable);
  EACH (i, expr->path) offer_variable(search, expr->path.items[i]);
  if (expr->routine && expr->routine->game && !strcmp(expr->routine->name, search->word))
    search->target = expr->routine->span;
}

static void search_variables(Lookup *search, Variables variables) {
  EACH (i, variables)
    if (covers(search, variables.items[i]->span)) offer_variable(search, variables.items[i]);
}

static void search_steps(const Visitor *visitor, Steps steps) {
  EACH (i, steps) {
    const Step *step = steps.items[i];
    const Expr *parts[] = {step->game, step->invariant, step->around[0],
                           step->low,  step->high,      step->rounds};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) walk_expr(visitor, parts[k]);
    search_steps(visitor, step->steps);
  }
}

static void search_program(Lookup *search, const Program *program) {
  Visitor visitor = {.expr = visit, .context = search};
  EACH (i, program->routines) {
    search_variables(search, program->routines.items[i]->frame.variables);
    walk_block(&visitor, program->routines.items[i]->body);
  }
  EACH (i, program->games) {
    search_variables(search, program->games.items[i]->fields);
    walk_block(&visitor, program->games.items[i]->setup);
  }
  EACH (i, program->claims) {
    const Claim *claim = program->claims.items[i];
    const Expr *parts[] = {claim->requires,    claim->sides[0],        claim->sides[1],
                           claim->formula,     claim->proof.invariant, claim->proof.measure,
                           claim->proof.rounds};
    search_variables(search, claim->frame.variables);
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) walk_expr(&visitor, parts[k]);
    EACH (k, claim->proof.mappings) {
      walk_expr(&visitor, claim->proof.mappings.items[k].cell);
      walk_expr(&visitor, claim->proof.mappings.items[k].value);
    }
    walk_block(&visitor, claim->proof.body);
    search_steps(&visitor, claim->proof.steps);
  }
}

static const Heading *heading_around(Outline outline, size_t offset) {
  EACH (i, outline) {
    const Heading *heading = outline.items[i];
    if (offset < heading->span.offset || offset >= heading->span.offset + heading->span.length)
      continue;
    const Heading *member = heading_around(heading->members, offset);
    return member ? member : heading;
  }
  return NULL;
}

// The declaration that holds the place, up to its body or proof.
static const char *header_at(Arena *arena, Span place) {
  const Heading *heading = heading_around(outline_of(arena, place.source), place.offset);
  if (!heading) return NULL;
  const char *text = place.source->text + heading->span.offset;
  Tokens tokens = tokenize(
      arena, &(Source){"", arena_string(arena, text, heading->span.length), heading->span.length},
      &(Diagnostics){.arena = arena});
  size_t length = 0;
  EACH (i, tokens) {
    const Token *token = &tokens.items[i];
    bool has_body = heading->kind >= HEADING_ROUTINE && heading->kind != HEADING_FIELD;
    bool opens = heading->kind == HEADING_CLAIM
                     ? token->kind == TOKEN_NAME && !strcmp(token->text, "by")
                     : has_body && token->kind == TOKEN_OPEN_BRACE;
    if (opens || token->kind == TOKEN_END || token->span.offset > LONGEST_HEADER) break;
    length = token->span.offset + token->span.length;
  }
  return arena_string(arena, text, length);
}

// With the prefixes before it, as in `P.Key`.
static const char *full_name_at(Arena *arena, Tokens tokens, size_t at) {
  size_t first = at;
  while (first >= 2 && tokens.items[first - 1].kind == TOKEN_DOT &&
         tokens.items[first - 2].kind == TOKEN_NAME)
    first -= 2;
  Text name = {.arena = arena};
  for (size_t i = first; i <= at; i += 2)
    text_format(&name, "%s%s", i > first ? "." : "", tokens.items[i].text);
  return text_string(&name);
}

static Span find_global(Arena *arena, const Module *module, const Source *source,
                        const char *name) {
  if (module) return module_place(module, name);
  Outline outline = outline_of(arena, source);
  EACH (i, outline)
    if (!strcmp(outline.items[i]->name, name)) return outline.items[i]->mark;
  return (Span){0};
}

Sense sense_at(Arena *arena, const Module *module, const Source *source, size_t offset) {
  Lookup search = {.source = source, .offset = offset, .word = ""};
  Tokens tokens = tokenize(arena, source, &(Diagnostics){.arena = arena});
  size_t at = 0;
  while (at < tokens.count && !covers(&search, tokens.items[at].span)) at++;
  if (at == tokens.count) return (Sense){0};
  Span word = tokens.items[at].span;
  if (tokens.items[at].kind == TOKEN_NAME) search.word = tokens.items[at].text;
  if (module) search_program(&search, module_program(module));

  const Variable *variable = search.variable;
  if (variable)
    return (Sense){
        word, arena_format(arena, "%s: %s", variable->name, type_string(arena, variable->type)),
        variable->span};
  if (!search.target.source && *search.word)
    search.target = find_global(arena, module, source, full_name_at(arena, tokens, at));
  const char *header = search.target.source ? header_at(arena, search.target) : NULL;
  if (header) return (Sense){word, header, search.target};
  if (!search.smallest) return (Sense){0};
  return (Sense){search.smallest->span, type_string(arena, search.smallest->type), {0}};
}
