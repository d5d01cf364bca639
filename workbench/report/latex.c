#include "games/program.h"
#include "workbench/remarks.h"
#include "workbench/report/formula.h"
#include "workbench/report/parts.h"
#include "workbench/report/report.h"
#include "workbench/witness.h"

#include <string.h>

// In characters of source: about what fits across the page.
enum { ROW_WIDTH = 104 };

static const char preamble[] =
    "\\documentclass{article}\n"
    "\\usepackage[margin=2.5cm]{geometry}\n"
    "% A paper that takes parts of this file needs the next three lines.\n"
    "\\usepackage{amsmath,amssymb,adjustbox}\n"
    "\\usepackage[operators]{cryptocode}\n"
    "\\newenvironment{fitted}{\\begin{center}\\begin{adjustbox}{varwidth=3\\linewidth,"
    "max width=\\linewidth,"
    "max totalheight=0.9\\textheight}}{\\end{adjustbox}\\end{center}}\n"
    "\\setlength{\\parindent}{0pt}\n"
    "\\begin{document}\n";

// One \procedure, while its lines are gathered.
typedef struct {
  Text head, body;
  size_t width;
} Listing;

typedef VECTOR(Listing) Listings;

static void add_line(Listing *listing, size_t depth, const char *opening, const char *source,
                     const char *closing) {
  Text *body = &listing->body;
  // The braces keep \\ from taking a bracket as its argument.
  text_add(body, !body->length ? "  " : *source == '[' ? " \\\\\n  {}" : " \\\\\n  ");
  for (size_t i = 0; i < depth; i++) text_add(body, "\\pcind ");
  text_add(body, opening);
  latex_formula(body, source);
  text_add(body, closing);
  size_t width = 2 * depth + strlen(source) + (*opening ? strlen("if then") : 0);
  if (width > listing->width) listing->width = width;
}

static const char *stmt_source(Arena *arena, const Stmt *stmt) {
  Stmt plain = *stmt;
  plain.annotated = false;
  const Stmt *only = &plain;
  Text text = {.arena = arena};
  print_block(&text, (Block){&only, 1, 1}, 0);
  return arena_string(arena, text.data, text.length - strlen(";\n"));
}

static void add_block(Listing *listing, Block block, size_t depth) {
  Arena *arena = listing->body.arena;
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (stmt->kind == STMT_IF)
      add_line(listing, depth, "\\pcif ", expr_string(arena, stmt->value), " \\pcthen");
    else if (stmt->kind == STMT_WHILE)
      add_line(listing, depth, "\\pcwhile ", expr_string(arena, stmt->value), " \\pcdo");
    else if (stmt->kind == STMT_FOR)
      add_line(listing, depth, "\\pcfor ",
               arena_format(arena, "%s in [%s, %s)", stmt->variable->name,
                            expr_string(arena, stmt->low), expr_string(arena, stmt->high)),
               " \\pcdo");
    else if (stmt->kind == STMT_FOR_IN)
      add_line(
          listing, depth, "\\pcfor ",
          arena_format(arena, "%s in %s", stmt->variable->name, expr_string(arena, stmt->value)),
          " \\pcdo");
    else if (stmt->kind == STMT_SAMPLE && stmt->low)
      add_line(listing, depth, "",
               arena_format(arena, "%s <$ [%s, %s)", expr_string(arena, stmt->target),
                            expr_string(arena, stmt->low), expr_string(arena, stmt->high)),
               "");
    else
      add_line(listing, depth, "", stmt_source(arena, stmt), "");
    add_block(listing, stmt->body, depth + 1);
    if (stmt->otherwise.count) add_line(listing, depth, "\\pcelse", "", "");
    add_block(listing, stmt->otherwise, depth + 1);
  }
}

static Listing start_listing(Arena *arena, const char *kind, const char *name, Variables inputs,
                             size_t count, bool brackets) {
  Text source = {.arena = arena};
  text_format(&source, "%s%s", name, brackets ? "(" : "");
  for (size_t i = 0; i < count; i++)
    text_format(&source, "%s%s", i ? ", " : "", inputs.items[i]->name);
  text_add(&source, brackets ? ")" : "");
  Listing listing = {{.arena = arena}, {.arena = arena}, strlen(kind) + source.length};
  text_format(&listing.head, "%s$", kind);
  latex_formula(&listing.head, text_string(&source));
  text_add(&listing.head, "$");
  return listing;
}

static Listing routine_listing(Arena *arena, const Routine *routine) {
  Listing listing =
      start_listing(arena, routine->kind == ROUTINE_ORACLE ? "Oracle " : "", routine->name,
                    routine->frame.variables, routine->frame.input_count, true);
  add_block(&listing, routine->body, 0);
  return listing;
}

// One box, with as many rows as it takes.
static void add_listings(Text *out, Listings listings) {
  if (!listings.count) return;
  text_add(out, "\\begin{fitted}\\begin{pcvstack}[boxed]\n\\begin{pchstack}\n");
  size_t used = 0;
  EACH (i, listings) {
    const Listing *listing = &listings.items[i];
    if (used && used + listing->width > ROW_WIDTH) {
      text_add(out, "\\end{pchstack}\n\\pcvspace\n\\begin{pchstack}\n");
      used = 0;
    }
    text_format(out, "%s\\procedure{%s}{\n%s}\n", used ? "\\pchspace\n" : "",
                text_string(&listing->head),
                listing->body.length ? text_string(&listing->body) : "  \\text{no state}");
    used += listing->width + 4;
  }
  text_add(out, "\\end{pchstack}\n\\end{pcvstack}\\end{fitted}\n");
}

static void add_game(Text *out, const Program *program, const Game *game) {
  Arena *arena = out->arena;
  Listing setup = start_listing(arena, "Game ", game->name, game->fields, game->argument_count,
                                game->argument_count);
  EACH (i, game->fields) {
    const Variable *field = game->fields.items[i];
    if (field->type->kind == TYPE_FUNCTION)
      add_line(&setup, 0, "",
               arena_format(arena, "%s <$ (%s)", field->name, type_string(arena, field->type)), "");
  }
  add_block(&setup, game->setup, 0);
  Listings listings = {0};
  PUSH(arena, listings, setup);
  EACH (i, program->routines) {
    const Routine *routine = program->routines.items[i];
    if (routine->game != game || routine->kind == ROUTINE_FUN)
      continue; // a fun is that of a `total`
    Listing listing = routine_listing(arena, routine);
    if (!listing.body.length) add_line(&listing, 0, "", "return", "");
    PUSH(arena, listings, listing);
  }
  add_listings(out, listings);
}

static void add_display(Text *out, const char *source) {
  text_add(out, "\\begin{fitted}$");
  latex_formula(out, source);
  text_add(out, "$\\end{fitted}\n");
}

static void add_inline(Text *out, const char *before, const char *source, const char *after) {
  text_format(out, "%s$", before);
  latex_formula(out, source);
  text_format(out, "$%s", after);
}

static const char *bounded_source(Arena *arena, const Claim *claim) {
  const char *left = expr_string(arena, claim->sides[SIDE_LEFT]);
  if (claim->kind == CLAIM_WIN) return arena_format(arena, "Win(%s, %s)", left, claim->flag);
  return arena_format(arena, "Adv(%s, %s)", left, expr_string(arena, claim->sides[SIDE_RIGHT]));
}

static const char *relation_source(Arena *arena, const Claim *claim) {
  if (claim->secured) return arena_format(arena, "noninterference(%s)", claim->secured->name);
  if (claim->kind == CLAIM_HOLDS) return expr_string(arena, claim->formula);
  const char *left = expr_string(arena, claim->sides[SIDE_LEFT]);
  const char *right = expr_string(arena, claim->sides[SIDE_RIGHT]);
  const char *formula = claim->formula ? expr_string(arena, claim->formula) : "";
  if (claim->kind == CLAIM_ADVANTAGE || claim->kind == CLAIM_WIN)
    return arena_format(arena, "%s <= %s%s", bounded_source(arena, claim), formula,
                        !claim->negligible ? ""
                        : *formula         ? " + negligible"
                                           : "negligible");
  return arena_format(arena, "%s %s %s%s%s", left, claim->kind == CLAIM_COMPUTATIONAL ? "~~" : "~",
                      right, *formula ? " ensures " : "", formula);
}

static void add_statement(Text *out, const Claim *claim) {
  Arena *arena = out->arena;
  size_t inputs = claim->secured ? 0 : claim->frame.input_count;
  for (size_t i = 0; i < inputs; i++) {
    const Variable *input = claim->frame.variables.items[i];
    add_inline(out, i ? ", " : " For all ",
               arena_format(arena, "%s in %s", input->name, type_string(arena, input->type)), "");
  }
  if (claim->requires)
    add_inline(out, inputs ? " with " : " If ", expr_string(arena, claim->requires), "");
  text_add(out, claim->requires || inputs ? ":\n" : "\n");
  add_display(out, relation_source(arena, claim));
  if (claim->partial && !claim->secured)
    text_add(out, "This speaks only of runs in which both sides return.\n");
}

// One summand a line.
static void add_bound(Text *out, const Claim *claim, const char *bound) {
  Arena *arena = out->arena;
  text_add(out, "For every adversary $A$:\n\\begin{fitted}$\\begin{aligned}\n");
  latex_formula(out, bounded_source(arena, claim));
  text_add(out, " \\leq {} & ");
  const char *start = bound;
  long depth = 0;
  for (const char *at = bound; *at; at++) {
    depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    if (depth || strncmp(at, " + ", 3) != 0) continue;
    latex_formula(out, arena_string(arena, start, (size_t)(at - start)));
    text_add(out, " \\\\\n  {} + {} & ");
    start = at + 3;
  }
  latex_formula(out, start);
  text_add(out, "\n\\end{aligned}$\\end{fitted}\n");
}

static void add_hops(Text *out, const Result *result) {
  Arena *arena = out->arena;
  text_add(out, "\\begin{enumerate}\\raggedright\n");
  EACH (i, result->hops) {
    const Hop *hop = result->hops.items[i].hop;
    bool last = hop_ends_proof(hop);
    if (!last) add_inline(out, "\\item From ", expr_string(arena, hop->from), " to ");
    add_inline(out, last ? "\\item Winning " : "", expr_string(arena, hop->to), "");
    EACH (k, hop->hybrids) {
      const Step *hybrid = hop->hybrids.items[k];
      add_inline(out, ", for ",
                 arena_format(arena, "%s <= %s < %s", expr_string(arena, hybrid->low),
                              hybrid->variable->name, expr_string(arena, hybrid->high)),
                 "");
    }
    text_add(out, ": ");
    latex_text(out, hop->proved ? hop_reason(arena, hop) : "not proved");
    if (hop->proved && hop->bound && strcmp(hop->bound, "0") != 0)
      add_inline(out, last ? ", with chance at most " : ", with advantage at most ", hop->bound,
                 "");
    text_add(out, ".\n");
  }
  text_add(out, "\\end{enumerate}\n");
}

static void add_result(Text *out, const Result *result) {
  const Claim *claim = result->claim;
  text_add(out, "\n\\subsection*{");
  latex_text(out, claim->name);
  text_format(out, " (%s)}\n", verdict_name(result->verdict));
  Text scope = {.arena = out->arena};
  describe_bindings(&scope, result->fixed);
  if (scope.length && !claim_is_asymptotic(claim)) {
    text_add(out, "At ");
    latex_text(out, text_string(&scope));
    text_add(out, " only.");
  }
  EACH (i, claim->uses.conditions)
    add_inline(out, " Let ", expr_string(out->arena, claim->uses.conditions.items[i]), ".");
  add_statement(out, claim);
  const char *bound = result->ground == GROUND_KERNEL ? result->attempt->bound : NULL;
  if (bound && !(claim->formula && !strcmp(bound, expr_string(out->arena, claim->formula))))
    add_bound(out, claim, bound);
  if (result->hops.count > 1) add_hops(out, result);
  EACH (i, result->rests_on) {
    const Claim *premise = result->rests_on.items[i];
    text_format(out, "\\par It rests on the %s \\emph{", claim_noun(premise));
    latex_text(out, premise->name);
    text_add(out, "}.");
    if (premise->role != ROLE_LEMMA || premise->imported) add_statement(out, premise);
  }
  text_add(out, "\n");
}

static Cast cast_of(Arena *arena, const Review *review) {
  Cast cast = {0};
  EACH (i, review->results) {
    const Result *result = review->results.items[i];
    if (!result_is_shown(result)) continue;
    cast_add(arena, &cast, result->claim->sides[SIDE_LEFT]);
    EACH (k, result->hops) {
      cast_add(arena, &cast, result->hops.items[k].hop->from);
      cast_add(arena, &cast, result->hops.items[k].hop->to);
    }
    cast_add(arena, &cast, result->claim->sides[SIDE_RIGHT]);
    cast_add(arena, &cast, result->claim->formula);
  }
  return cast;
}

void report_latex(Text *out, Session *session, const Review *review, const char *title) {
  Arena *arena = out->arena;
  text_format(out, "%s\\section*{", preamble);
  latex_text(out, title);
  text_add(out, "}\n");
  Cast cast = cast_of(arena, review);
  Listings programs = {0};
  EACH (i, cast.routines) PUSH(arena, programs, routine_listing(arena, cast.routines.items[i]));
  if (programs.count) text_add(out, "\n\\subsection*{Programs}\n");
  add_listings(out, programs);
  if (cast.instances.count) text_add(out, "\n\\subsection*{Games}\n");
  EACH (i, cast.instances)
    add_game(out, module_program(session->module), cast.instances.items[i]->game);
  EACH (i, review->results)
    if (result_is_shown(review->results.items[i])) add_result(out, review->results.items[i]);
  text_add(out, "\\end{document}\n");
}
