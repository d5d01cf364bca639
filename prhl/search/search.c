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

Reader claim_reader(const Search *search, const Claim *claim, const Term *frame) {
  return (Reader){search->signature, frame, .frame_size = claim->frame.variables.count};
}

bool terms_add(Arena *arena, Terms *terms, Term term) {
  store_spend(term_store(term), terms->count / 16);
  EACH (i, *terms)
    if (terms->items[i] == term) return false;
  PUSH(arena, *terms, term);
  return true;
}

bool terms_drop(Arena *arena, Terms *terms, const bool *marks) {
  Terms all = *terms;
  *terms = (Terms){0};
  EACH (i, all)
    if (!marks[i]) PUSH(arena, *terms, all.items[i]);
  return terms->count < all.count;
}

Terms subterms(Term term, Op op) {
  Terms found = {0};
  term_collect(&term_store(term)->arena, term, op, &found);
  return found;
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
