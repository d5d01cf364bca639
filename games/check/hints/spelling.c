// What an unknown name was probably meant to be.
#include "games/check/checker.h"

#include <ctype.h>

enum { COMPARED_BYTES = 32 };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

// Insertions, deletions, changes and swaps of neighbours. Case is free.
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns) {
  size_t table[COMPARED_BYTES + 1][COMPARED_BYTES + 1];
  for (size_t i = 0; i <= rows; i++) {
    for (size_t j = 0; j <= columns; j++) {
      table[i][j] = i + j;
      if (!i || !j) continue;
      bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
      table[i][j] = least(least(table[i - 1][j], table[i][j - 1]) + 1, table[i - 1][j - 1] + !same);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        table[i][j] = least(table[i][j], table[i - 2][j - 2] + 1);
    }
  }
  return table[rows][columns];
}

void spelling_offer(Spelling *spelling, const char *candidate) {
  size_t wanted = strlen(spelling->wanted), offered = strlen(candidate);
  if (wanted > COMPARED_BYTES || offered > COMPARED_BYTES || !strcmp(candidate, spelling->wanted))
    return;
  size_t distance = edit_distance(spelling->wanted, wanted, candidate, offered);
  if (distance > (wanted + 1) / 3 || (spelling->best && distance >= spelling->distance)) return;
  spelling->best = candidate;
  spelling->distance = distance;
}

const char *spelling_fix(Checker *checker, const Spelling *spelling, const char *otherwise) {
  return spelling->best ? arena_format(checker->arena, "did you mean `%s`?", spelling->best)
                        : otherwise;
}

static const char *declared_fix(Checker *checker, const char *name) {
  EACH (i, checker->scope->listed) {
    const Symbol *symbol = checker->scope->listed.items[i];
    if (symbol->kind == SYMBOL_IMPORT && scope_symbol(symbol->import, name))
      return arena_format(checker->arena, "did you mean `%s.%s`?", symbol->name, name);
  }
  return scope_claim(checker->scope, name)
             ? "this is the name of a claim, which only a step can cite"
             : NULL;
}

// A short name is close to many, so what is like it may well not be meant.
static const char *guessed_fix(Checker *checker, const Node *name, const Spelling *spelling) {
  const char *declaration = declaration_fix(checker, name);
  if (!spelling->best || !declaration || strlen(name->name) > 2)
    return spelling_fix(checker, spelling, declaration);
  return arena_format(checker->arena, "did you mean `%s`? If not, %s", spelling->best, declaration);
}

void *report_unknown(Checker *checker, const Node *name, const Scope *within) {
  static const char *const built_in[] = {
      "true", "false", "none",   "some",  "zeros", "ones", "card", "log", "abs",  "calls", "bool",
      "int",  "bits",  "option", "array", "set",   "map",  "list", "len", "poly", "total"};
  const Scope *scope = within ? within : checker->scope;
  if (scope->incomplete || checker->module->stopped) return NULL;
  Spelling spelling = {.wanted = name->name};
  if (!within) {
    EACH (i, checker->declared)
      spelling_offer(&spelling, checker->declared.items[i]->variable.name);
    for (size_t i = 0; checker->game && i < checker->game->listed.count; i++)
      spelling_offer(&spelling, checker->game->listed.items[i]->variable.name);
  }
  for (; scope; scope = scope->earlier)
    EACH (i, scope->listed) spelling_offer(&spelling, scope->listed.items[i]->name);
  if (within)
    return report_error(checker, name->mark, spelling_fix(checker, &spelling, NULL),
                        "%s declares no `%s`", within->source->path, name->name);
  for (size_t i = 0; i < sizeof built_in / sizeof *built_in; i++)
    spelling_offer(&spelling, built_in[i]);
  const char *fix = declared_fix(checker, name->name);
  if (!fix) fix = foreign_name_fix(checker, name);
  if (!fix) fix = guessed_fix(checker, name, &spelling);
  return report_error(checker, name->mark, fix, "unknown name `%s`", name->name);
}
