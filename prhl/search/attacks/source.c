// A script and its test as the source of an adversary.
#include "prhl/search/attacks/duel.h"
#include "prhl/search/reductions/plan.h"
#include "prhl/search/words/show.h"

enum { SHARPENINGS = 3 };

static bool still_works(Duel *duel, const CallScript *script, Side side) {
  Transcript plays[2];
  for (size_t i = 0; i < duel->game_count; i++) plays[i] = play_script(duel, script, (Side)i);
  return tells_apart(duel, plays, side, script->test);
}

static Term all_recipes(const Duel *duel, const CallScript *script) {
  return TUPLE(duel->search.store, script_arguments(duel, script), script->test.left,
               script->test.right);
}

static void drop_idle_calls(Duel *duel, CallScript *script, Side side) {
  for (size_t i = script->count; i-- > 0;) {
    if (term_mentions(all_recipes(duel, script), script->calls[i]->answer)) continue;
    CallScript fewer = *script;
    fewer.count--;
    for (size_t j = i; j < fewer.count; j++) {
      fewer.calls[j] = script->calls[j + 1];
      fewer.arguments[j] = script->arguments[j + 1];
    }
    if (still_works(duel, &fewer, side)) *script = fewer;
  }
}

// The less that is left to chance, the larger the advantage, and the easier its proof.
static bool sharpen(Duel *duel, CallScript *script, Side side) {
  CallScripts sharper = {0};
  for (size_t i = 0; i < duel->game_count; i++) {
    Transcript play = play_script(duel, script, (Side)i);
    Knowledge known = knowledge_of(duel, script, &play);
    sharpen_script(&known, script, &play, &sharper);
  }
  EACH (i, sharper)
    if (still_works(duel, &sharper.items[i], side)) {
      *script = sharper.items[i];
      return true;
    }
  return false;
}

void settle_attack(Duel *duel, CallScript *script, Side side) {
  drop_idle_calls(duel, script, side);
  for (size_t i = 0; i < SHARPENINGS && sharpen(duel, script, side);) i++;
  Terms choices = choices_in(duel, all_recipes(duel, script));
  EACH (i, choices)
    for (size_t which = 0; which < PLAIN_VALUES; which++) {
      Term value = plain_value(choices.items[i]->sort, which);
      if (!value) break;
      CallScript fixed = script_with(*script, choices.items[i], value);
      if (!still_works(duel, &fixed, side)) continue;
      *script = fixed;
      break;
    }
}

typedef struct {
  Search *search;
  Speller speller;
  Map taken;
  Text text;
  bool foreign; // something has no source
} Author;

static const char *fresh_name(Author *author, const char *wanted) {
  const char *name = unused_name(&author->speller, &author->taken, wanted);
  take_name(author->search->arena, &author->taken, name);
  return name;
}

static const char *written(Author *author, Term term, const Type *type) {
  const char *source = show_source(author->search, term, type);
  author->foreign |= !source;
  return source ? source : "";
}

// The group of an atom that is an element, or NULL.
static const Type *group_of(const Search *search, Term atom) {
  const Name *name = name_of(search, atom->op == OP_SELECT ? atom->args[0] : atom);
  bool element = name && name->type && name->type->kind == TYPE_GROUP;
  return element && atom->sort->kind == SORT_MODULAR ? name->type : NULL;
}

// The first element among the factors of a polynomial's monomials, or NULL.
static Term element_in(const Search *search, Term polynomial) {
  Terms atoms = {0};
  if (polynomial->sort->kind == SORT_MODULAR) term_atoms(search->arena, polynomial, &atoms);
  EACH (i, atoms)
    if (group_of(search, atoms.items[i])) return atoms.items[i];
  return NULL;
}

// The product that has this exponent, in which no logarithm is taken.
static const char *as_product(Author *author, Term exponent, const Type *group) {
  Text text = {.arena = author->search->arena};
  Term one = term_one(exponent->sort);
  while (!text.length || !term_is_zero(exponent)) {
    Term base = element_in(author->search, exponent), power = exponent;
    if (base)
      author->foreign |= !term_linear(exponent, base, &power, &exponent);
    else
      exponent = term_zero(exponent->sort);
    if (author->foreign) break;
    bool divides = text.length && power == term_negate(one);
    text_format(&text, "%s%s",
                !text.length ? ""
                : divides    ? " / "
                             : " * ",
                base ? written(author, base, group) : group->generator);
    if (power == one || divides) continue;
    bool plain =
        power->op == OP_VARIABLE || (term_is_constant(power) && power->constant->sign >= 0);
    text_format(&text, plain ? "^%s" : "^(%s)", written(author, power, NULL));
  }
  return text_string(&text);
}

// Gives each element that is an argument a name: its product.
static void name_products(Author *author, Term term) {
  Terms tuples = subterms(term, OP_TUPLE);
  EACH (i, tuples)
    EACH (j, *tuples.items[i]) {
      Term part = tuples.items[i]->args[j], base = element_in(author->search, part);
      if (!base || base == part || name_of(author->search, part)) continue;
      const Type *group = group_of(author->search, base);
      name_value(author->search, as_product(author, part, group), group, part);
    }
}

static const char *written_test(Author *author, Verification test) {
  Search *search = author->search;
  name_products(author, test.left);
  Term base = element_in(search, test.left);
  if (!base) return written(author, term_equal(test.left, test.right), NULL);
  Term difference = term_subtract(test.left, test.right), right = term_zero(base->sort);
  for (size_t i = 0; i < summand_count(difference); i++) {
    Summand part = summand_at(difference, i);
    if (part.weight->sign < 0) right = term_subtract(right, term_scale(part.weight, part.term));
  }
  const Type *group = group_of(search, base);
  return arena_format(search->arena, "%s == %s",
                      as_product(author, term_add(difference, right), group),
                      as_product(author, right, group));
}

static void write_draws(Author *author, const Duel *duel, Term recipes) {
  Terms choices = choices_in(duel, recipes);
  EACH (i, choices) {
    Term choice = choices.items[i];
    const Type *type = choice_type(duel, choice);
    const char *name = fresh_name(author, "r");
    name_value(author->search, name, type, choice);
    if (type->kind == TYPE_BITS)
      text_format(&author->text, "  %s <$ bits[%s];\n", name,
                  written(author, choice->sort->size, NULL));
    else
      text_format(&author->text, "  %s <$ %s;\n", name,
                  type->kind == TYPE_INT ? "0..65536" : type_string(author->search->arena, type));
  }
}

const char *attack_source(Duel *duel, const CallScript *script, const char **name) {
  Search *search = &duel->search;
  search->names = (Map){0};
  name_functions(search);
  Author author = {search, {forge_new(search->arena), duel->module}, .text.arena = search->arena};
  *name = fresh_name(&author, "Attack");
  const char *game = fresh_name(&author, "O");
  text_format(&author.text, "proc %s(%s: %s)%s {\n", *name, game, duel->claim->sides[0]->game->name,
              duel->won ? "" : " -> bool");
  Term recipes = all_recipes(duel, script);
  write_draws(&author, duel, recipes);
  char letter = 'a';
  EACH (i, *script) {
    const Routine *oracle = oracle_called(duel, script->calls[i]);
    text_add(&author.text, "  ");
    if (term_mentions(recipes, script->calls[i]->answer)) {
      const char *answer = fresh_name(&author, arena_format(search->arena, "%c", letter++));
      name_value(search, answer, oracle->result, script->calls[i]->answer);
      text_format(&author.text, "%s = ", answer);
    }
    name_products(&author, script->arguments[i]);
    text_format(&author.text, "%s.%s(", game, oracle->name);
    EACH (j, *script->arguments[i])
      text_format(
          &author.text, "%s%s", j ? ", " : "",
          written(&author, script->arguments[i]->args[j], oracle->frame.variables.items[j]->type));
    text_add(&author.text, ");\n");
  }
  if (!duel->won) text_format(&author.text, "  return %s;\n", written_test(&author, script->test));
  text_add(&author.text, "}\n");
  return author.foreign ? NULL : text_string(&author.text);
}
