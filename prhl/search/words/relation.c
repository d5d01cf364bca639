// An invariant as source. Terms are total and the language is not, so each use of a map's entry or
// an option's value gets a guard.
#include "prhl/search/words/show.h"

typedef struct {
  Search *search;
  Holders holders;
  Text text;
} Speaker;

static bool is_map(const Type *type) {
  return type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION;
}

static void say(Speaker *speaker, const char *conjunct) {
  if (conjunct) text_format(&speaker->text, "%s%s", speaker->text.length ? " and " : "", conjunct);
}

static const char *sort_source(Search *search, Sort sort) {
  if (sort->kind == SORT_BOOL || sort->kind == SORT_INT)
    return sort->kind == SORT_INT ? "int" : "bool";
  if (sort->kind == SORT_ABSTRACT) return sort->name;
  const char *size = sort->kind == SORT_BITS || sort->kind == SORT_MODULAR
                         ? show_source(search, sort->size, NULL)
                         : NULL;
  return size ? arena_format(search->arena, sort->kind == SORT_BITS ? "bits[%s]" : "Z[%s]", size)
              : NULL;
}

// The ways out that keep the formula from failing, in the order in which they must be tested.
static Terms guards_of(const Speaker *speaker, Term formula) {
  Arena *arena = speaker->search->arena;
  Terms selects = subterms(formula, OP_SELECT), guards = {0};
  EACH (i, speaker->holders) {
    Holder holder = speaker->holders.items[i];
    if (holder.type->kind == TYPE_OPTION && term_mentions(formula, holder.value->args[1]))
      terms_add(arena, &guards, term_not(holder.value->args[0]));
  }
  EACH (i, selects)
    EACH (j, speaker->holders) {
      Holder holder = speaker->holders.items[j];
      if (is_map(holder.type) && term_mentions(holder.value->args[1], selects.items[i]->args[0]))
        terms_add(arena, &guards,
                  term_not(term_select(holder.value->args[0], selects.items[i]->args[1])));
    }
  return guards;
}

static const char *clause_source(const Speaker *speaker, Term clause) {
  Arena *arena = speaker->search->arena;
  Terms literals = guards_of(speaker, clause);
  Term denied = term_not(clause);
  for (size_t i = 0; i < conjunct_count(denied); i++)
    terms_add(arena, &literals, term_not(conjunct_at(denied, i)));
  Text text = {.arena = arena};
  EACH (i, literals) {
    const char *source = show_source(speaker->search, literals.items[i], NULL);
    if (!source) return NULL;
    Op op = term_positive(literals.items[i])->op;
    text_format(&text, op == OP_FORALL || op == OP_AND ? "%s(%s)" : "%s%s", i ? " or " : "",
                source);
  }
  return literals.count > 1 ? arena_format(arena, "(%s)", text_string(&text)) : text_string(&text);
}

static const char *quantified_source(const Speaker *speaker, Term variables, Term body) {
  Search *search = speaker->search;
  Terms leaves = leaves_in(variables);
  Text text = {.arena = search->arena};
  EACH (i, leaves) {
    const char *sort = sort_source(search, leaves.items[i]->sort),
               *name = arena_format(search->arena, "x%zu'", i + 1);
    if (!sort) return NULL;
    name_value(search, name, NULL, leaves.items[i]);
    text_format(&text, "forall(%s: %s): ", name, sort);
  }
  const char *clause = clause_source(speaker, body);
  return clause ? arena_format(search->arena, "(%s%s)", text_string(&text), clause) : NULL;
}

static const char *part_source(const Speaker *speaker, Term part) {
  if (part->op == OP_SAME && sort_is_table(part->args[0]->sort)) {
    Term key = term_variable(part->args[0]->sort->parts[0], "key");
    return quantified_source(
        speaker, key, term_equal(term_select(part->args[0], key), term_select(part->args[1], key)));
  }
  if (part->op != OP_FORALL) return clause_source(speaker, part);
  Term variables = term_variable(part->args[0]->sort, "key");
  return quantified_source(speaker, variables,
                           term_substitute(part->args[1], part->args[0], variables));
}

// Two collections whose leaves are all equal, in one equation. Marks the parts that it says.
static void say_equal(Speaker *speaker, Holder a, Holder b, Terms parts, bool *said) {
  Search *search = speaker->search;
  if (a.type != b.type || (!is_map(a.type) && a.type->kind != TYPE_SET)) return;
  Term equal = term_equal(a.value, b.value), all = TUPLE_OF(search->store, parts);
  const Name *left = name_of(search, leaves_in(a.value).items[0]),
             *right = name_of(search, leaves_in(b.value).items[0]);
  for (size_t i = 0; i < conjunct_count(equal); i++)
    if (!left || !right || !term_mentions(all, conjunct_at(equal, i))) return;
  size_t found = 0;
  EACH (i, parts) found += term_and(equal, parts.items[i]) == equal;
  if (found < conjunct_count(equal)) return;
  EACH (i, parts) said[i] |= term_and(equal, parts.items[i]) == equal;
  say(speaker, arena_format(search->arena, "%s == %s", left->text, right->text));
}

const char *show_relation(Search *search, Terms parts, Holders holders, Term unspoken) {
  Speaker speaker = {search, holders, {.arena = search->arena}};
  Terms spoken = {0};
  EACH (i, parts)
    if (!term_is_constant(parts.items[i]) && !term_mentions(parts.items[i], unspoken))
      terms_add(search->arena, &spoken, parts.items[i]);
  bool *said = NEW_ARRAY(search->arena, bool, spoken.count);
  EACH (i, holders)
    for (size_t j = i + 1; j < holders.count; j++)
      say_equal(&speaker, holders.items[i], holders.items[j], spoken, said);
  EACH (i, spoken)
    if (!said[i]) say(&speaker, part_source(&speaker, spoken.items[i]));
  return speaker.text.length ? text_string(&speaker.text) : NULL;
}
