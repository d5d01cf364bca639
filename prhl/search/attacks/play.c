// CallScripts of calls on symbolic arguments, and how they go.
#include "prhl/search/attacks/duel.h"

const Type *choice_type(const Duel *duel, Term term) {
  return term->op == OP_VARIABLE ? map_get(&duel->choices, &term, sizeof term) : NULL;
}

Terms choices_in(const Duel *duel, Term term) {
  Terms variables = subterms(term, OP_VARIABLE), choices = {0};
  EACH (i, variables)
    if (choice_type(duel, variables.items[i]))
      PUSH(duel->search.arena, choices, variables.items[i]);
  return choices;
}

Term plain_value(Sort sort, size_t which) {
  if (!sort_is_ring(sort) || (sort->kind == SORT_BOOL && which > 1)) return NULL;
  if (which < 2) return which ? term_one(sort) : term_zero(sort);
  return term_number(sort, (long)which - (sort->kind == SORT_BITS));
}

// 0: no option has a value, and lists have one element. 1: options have, and lists have two.
// 2: only the first list has two.
size_t shape_count(const Routine *oracle) {
  size_t lists = 0, options = 0;
  for (size_t i = 0; i < oracle->frame.input_count; i++) {
    lists += type_contains(oracle->frame.variables.items[i]->type, TYPE_LIST);
    options += type_contains(oracle->frame.variables.items[i]->type, TYPE_OPTION);
  }
  return lists > 1 ? 3 : lists || options ? 2 : 1;
}

typedef struct {
  Duel *duel;
  size_t shape;
  Terms slices; // that the oracle takes, in either game
} Shaping;

static Term new_choice(Duel *duel, const Type *type, Sort sort) {
  Term choice = term_variable(sort, "choice");
  *(const Type **)map_slot(duel->search.arena, &duel->choices, &choice, sizeof choice) = type;
  duel->groups |= type->kind == TYPE_GROUP;
  return choice;
}

// A choice for each piece that the oracle cuts the input into. `rest` is its part from `start` on.
static Term choose_pieces(const Shaping *shaping, const Type *type, Term input, Term rest,
                          Term start) {
  EACH (i, shaping->slices) {
    Term slice = shaping->slices.items[i], halves[2];
    for (size_t end = 0; end < 2 && slice->args[0] == input; end++) {
      Term cut = end ? term_add(slice->args[1], slice->sort->size) : slice->args[1];
      Term width = term_subtract(cut, start);
      if (term_is_zero(width) || width == rest->sort->size || !term_halves(rest, width, halves))
        continue;
      Term pieces[] = {choose_pieces(shaping, type, input, halves[0], start),
                       choose_pieces(shaping, type, input, halves[1], cut)};
      return term_concat(term_store(input), 2, pieces);
    }
  }
  return new_choice(shaping->duel, type, rest->sort);
}

Term choice_in_pieces(Duel *duel, Term slice) {
  Term choice = slice->args[0], pieces = map_get(&duel->pieces, &slice, sizeof slice);
  if (pieces) return pieces;
  pieces = choose_pieces(&(Shaping){duel, .slices = {&slice, 1, 1}}, choice_type(duel, choice),
                         choice, choice, term_zero(duel->search.store->integer));
  return *(Term *)map_slot(duel->search.arena, &duel->pieces, &slice, sizeof slice) = pieces;
}

// `input` is what the oracle calls the value.
static Term choose(const Shaping *shaping, const Type *type, Term input) {
  Search *search = &shaping->duel->search;
  Sort integer = search->store->integer;
  if (type->kind == TYPE_SET || type->kind == TYPE_MAP) return term_zero(input->sort);
  if (type->kind == TYPE_OPTION)
    return shaping->shape
               ? term_pair(search->store->yes, choose(shaping, type_at(type, 0), input->args[1]))
               : term_zero(input->sort);
  if (type_has_table(search->signature, type)) {
    Term first =
        term_select(value_entries(search->signature, type, input).table, term_zero(integer));
    Term table = term_fill(integer, choose(shaping, type_at(type, 0), first));
    if (type->kind == TYPE_ARRAY) return table;
    if (shaping->shape)
      table = term_update(table, term_one(integer), choose(shaping, type_at(type, 0), first));
    return term_pair(term_number(integer, shaping->shape ? 2 : 1), table);
  }
  if (input->op != OP_TUPLE) return choose_pieces(shaping, type, input, input, term_zero(integer));
  Term *parts = NEW_ARRAY(search->arena, Term, input->count + 1);
  EACH (i, *input) parts[i] = choose(shaping, type_at(type, i), input->args[i]);
  return term_tuple(search->store, input->count, parts);
}

const CallSlot *call_slot_new(Duel *duel, size_t procedure, size_t shape) {
  Search *search = &duel->search;
  CallSlot *slot = NEW(search->arena, CallSlot);
  Shaping shaping = {duel, shape, {0}};
  const Procedure *first = &duel->games[0]->procedures.items[procedure];
  for (size_t side = 0; side < duel->game_count; side++) {
    const Procedure *own = &duel->games[side]->procedures.items[procedure];
    Term effects = TUPLE(search->store, own->outcome.ok, own->outcome.value, own->next);
    term_collect(search->arena, term_substitute(effects, own->inputs, first->inputs), OP_SLICE,
                 &shaping.slices);
    slot->cells[side] = term_variable(tape_values(search->store, own->outcome.tape)->sort, "cell");
  }
  Term *arguments = NEW_ARRAY(search->arena, Term, first->inputs->count + 1);
  EACH (i, *first->inputs) {
    const Type *type = first->oracle->frame.variables.items[i]->type;
    arguments[i] = choose(&shaping, type, first->inputs->args[i]);
    if (shape == 2 && type_contains(type, TYPE_LIST)) shaping.shape = 0;
  }
  slot->procedure = procedure;
  slot->arguments = term_tuple(search->store, first->inputs->count, arguments);
  slot->answer = term_variable(first->outcome.value->sort, "answer");
  duel->groups |= type_contains(first->oracle->result, TYPE_GROUP);
  return slot;
}

Term script_arguments(const Duel *duel, const CallScript *script) {
  return term_tuple(duel->search.store, script->count, script->arguments);
}

CallScript script_with(CallScript script, Term choice, Term recipe) {
  EACH (i, script) script.arguments[i] = term_substitute(script.arguments[i], choice, recipe);
  if (script.test.left)
    script.test = (Verification){term_substitute(script.test.left, choice, recipe),
                                 term_substitute(script.test.right, choice, recipe)};
  return script;
}

Transcript play_script(Duel *duel, const CallScript *script, Side side) {
  Store *store = duel->search.store;
  const MachineView *game = duel->games[side];
  Term heard[SCRIPT_CALLS] = {0}, answers[SCRIPT_CALLS] = {0}, exact[SCRIPT_CALLS] = {0};
  Term state = likely_value(duel, game->procedures.items[0].next);
  Term ok = likely_value(duel, game->procedures.items[0].outcome.ok);
  EACH (i, *script) {
    const CallSlot *call = script->calls[i];
    const Procedure *procedure = &game->procedures.items[call->procedure];
    const Outcome *outcome = &procedure->outcome;
    Term arguments = term_substitute(script->arguments[i], term_tuple(store, i, heard),
                                     term_tuple(store, i, answers));
    exact[i] = term_substitute(
        TUPLE(store, outcome->ok, outcome->value, procedure->next),
        TUPLE(store, game->state, procedure->inputs, tape_values(store, outcome->tape)),
        TUPLE(store, state, likely_value(duel, arguments), call->cells[side]));
    const Term *likely = likely_value(duel, exact[i])->args;
    ok = term_and(ok, likely[0]);
    heard[i] = call->answer;
    answers[i] = likely[1];
    state = likely[2];
  }
  return (Transcript){term_tuple(store, script->count, heard),
                      term_tuple(store, script->count, answers), ok,
                      duel->won ? term_substitute(duel->won, game->state, state) : store->yes,
                      term_tuple(store, script->count, exact)};
}

static Term passes(Duel *duel, const Transcript *play, Verification test) {
  Term sides = term_substitute(term_pair(test.left, test.right), play->heard, play->answers);
  Term equal = likely_value(duel, term_equal(sides->args[0], sides->args[1]));
  return term_and(term_and(play->ok, play->won), equal);
}

// Whether it is a matter of chance, and not of what an abstract function or a loop gives.
static bool is_chancy(Term event) {
  return !term_is_constant(event) && !(event->has & (HAS_SELECT | HAS_LOOP));
}

bool tells_apart(Duel *duel, const Transcript *plays, Side side, Verification test) {
  Term here = passes(duel, &plays[side], test);
  Term there = duel->won ? duel->search.store->no : passes(duel, &plays[!side], test);
  if (term_is_true(here)) return term_is_false(there) || is_chancy(there);
  return is_chancy(here) && term_is_false(there);
}
