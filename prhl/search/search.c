#include "prhl/search/search.h"

#include <string.h>

void search_note(Search *search, const char *format, ...) {
  Text text = {.arena = search->arena};
  for (size_t i = 0; i < search->depth; i++) text_add(&text, "  ");
  va_list arguments;
  va_start(arguments, format);
  text_vformat(&text, format, arguments);
  va_end(arguments);
  PUSH(search->arena, search->lines, text_string(&text));
}

void *search_fail(Search *search, const char *format, ...) {
  Text text = {.arena = search->arena};
  va_list arguments;
  va_start(arguments, format);
  text_vformat(&text, format, arguments);
  va_end(arguments);
  search->reason = text_string(&text);
  return NULL;
}

bool terms_add(Arena *arena, Terms *terms, Term term) {
  term_store(term)->work += terms->count / 16;
  EACH (i, *terms)
    if (terms->items[i] == term) return false;
  PUSH(arena, *terms, term);
  return true;
}

Terms subterms(Term term, Op op) {
  Terms found = {0};
  term_collect(&term_store(term)->arena, term, op, &found);
  return found;
}

static size_t count_new(Term term, uint64_t stamp) {
  if (term->notes->visited == stamp) return 0;
  term->notes->visited = stamp;
  size_t size = term->count + (term->op == OP_SUM && term->constant->sign);
  EACH (i, *term)
    size += count_new(term->args[i], stamp) +
            (term->weights && term->op == OP_SUM && term->weights[i] != weight_one(term->sort));
  return size;
}

size_t term_size(Term term) {
  size_t size = count_new(term, ++term_store(term)->stamp);
  store_spend(term_store(term), size / 4);
  return size;
}

Term term_positive(Term formula) {
  return formula->op == OP_SUM && formula->constant->sign ? term_not(formula) : formula;
}

Term term_given(Term term, Term formula, bool truth) {
  Store *store = term_store(term);
  Term atom = term_positive(formula);
  if (term_is_constant(atom)) return term;
  return term_substitute(term, atom, truth == (atom == formula) ? store->yes : store->no);
}

bool same_name(Term a, Term b) { return a->name && b->name && !strcmp(a->name, b->name); }
