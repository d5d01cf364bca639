#define INSIDE_KERNEL
#include "prhl/kernel/reify/signature.h"

#include "games/program.h"
#include "prhl/kernel/reify/reify.h"

#include <string.h>

const char ORIGIN_SIZE[] = "size", ORIGIN_CALLS[] = "calls", ORIGIN_HYBRID[] = "hybrid";

enum { FLOOR_STEPS = 8 };

static Term size_of(Signature *signature, const Type *type) {
  Run run = run_begin(signature, NULL, 0);
  return reify(&run, type->size);
}

static void declare_params(Signature *signature, Settings settings, const Number *floors) {
  Store *store = signature->store;
  const Program *program = signature->program;
  signature->sorts = (Map){0};
  signature->symbols = (Map){0};
  signature->made.count = 0;
  EACH (i, program->params) {
    const Param *param = program->params.items[i];
    mpz_srcptr value = settings.values ? settings.values[i] : NULL;
    const void *origin = param->prime ? NULL : ORIGIN_SIZE;
    signature->params[i] = value
                               ? term_constant(store->integer, number_from_integer(store, value))
                               : term_bounded(store->integer, param->name, origin, floors[i], true);
    if (!value && param->prime) sort_modular(signature->params[i], true);
  }
  signature->conditions = store->yes;
  Run run = run_begin(signature, NULL, 0);
  EACH (i, signature->wheres)
    signature->conditions =
        term_and(signature->conditions, reify_condition(&run, signature->wheres.items[i]));
}

static Term kept_by(Term formula) {
  Term denied = term_negated(formula);
  return kept_nonnegative(denied ? denied : formula, !denied);
}

// The least value of the parameter that the conditions do not rule out by their shape.
static Number raise_floor(const Signature *signature, Term param) {
  Term floor = term_constant(param->sort, param->floor), conditions = signature->conditions;
  for (size_t i = 0; i < conjunct_count(conditions); i++) {
    Term kept = kept_by(conjunct_at(conditions, i));
    Term bound = kept ? term_subtract(param, kept) : floor;
    if (bound->floor &&
        !surely_nonnegative(term_subtract(floor, term_constant(param->sort, bound->floor))))
      floor = term_constant(param->sort, bound->floor);
  }
  for (int i = 0; i < FLOOR_STEPS; i++)
    if (term_is_false(term_and(conditions, term_equal(param, floor))))
      floor = term_add(floor, term_one(param->sort));
  return floor->constant;
}

bool conditions_within(Exprs some, Exprs all) {
  EACH (i, some) {
    size_t at = 0;
    while (at < all.count && all.items[at] != some.items[i]) at++;
    if (at == all.count) return false;
  }
  return true;
}

bool signature_declares(const Signature *signature, const Claim *claim) {
  const Claims *claims = &signature->program->claims;
  return SIDE_CONDITION(claim_is_declared,
                        claim->index < claims->count && claims->items[claim->index] == claim) &&
         SIDE_CONDITION(claim_conditions_hold,
                        conditions_within(claim->uses.conditions, signature->wheres));
}

Store *signature_store(const Signature *signature) { return signature->store; }

bool signature_keep_loop_cells(Signature *signature, bool cells) {
  bool last = signature->loop_cells;
  signature->loop_cells = cells;
  return last;
}

LoopsHints signature_loops(const Signature *signature) { return signature->loops; }

// Parameters are declared twice: first to read their floors from `where`, then with those floors.
Signature *signature_new(Store *store, const Program *program, Settings settings,
                         Exprs conditions) {
  if (!SIDE_CONDITION(one_signature, !store->signature))
    store_give_up(store, false, "a store has one signature");
  conditions.items = arena_copy(&store->arena, conditions.items, conditions.count, sizeof(Expr *));
  Signature *signature = NEW(&store->arena, Signature);
  *signature = (Signature){store,
                           program,
                           settings,
                           NEW_ARRAY(&store->arena, Term, program->params.count),
                           .wheres = conditions,
                           .loop_cells = true};
  store->signature = signature;
  Number *floors = NEW_ARRAY(&store->arena, Number, program->params.count);
  EACH (i, program->params)
    floors[i] = number_from_long(store, program->params.items[i]->prime ? 2 : 1);
  declare_params(signature, settings, floors);
  if (term_is_true(signature->conditions)) return signature;
  EACH (i, program->params)
    if (!term_is_constant(signature->params[i]))
      floors[i] = raise_floor(signature, signature->params[i]);
  declare_params(signature, settings, floors);
  for (size_t i = 0; i < conjunct_count(signature->conditions); i++) {
    Term condition = conjunct_at(signature->conditions, i), kept = kept_by(condition);
    if (condition->has & HAS_VARIABLE) continue;
    if (kept) PUSH(&store->arena, store->nonnegative, kept);
    if (condition->op != OP_ZERO || condition->args[0]->sort != store->integer) continue;
    PUSH(&store->arena, store->nonnegative, condition->args[0]);
    PUSH(&store->arena, store->nonnegative, term_negate(condition->args[0]));
  }
  return signature;
}

static Sort array_sort(Signature *signature, const Type *type) {
  Store *store = signature->store;
  Sort element = signature_sort(signature, type->parts.items[0]);
  Term size = size_of(signature, type);
  long length = 0;
  if (!term_is_constant(size)) return sort_table(store->integer, element);
  if (!term_to_long(size, &length) || length < 0 || length > LIMIT_LENGTH)
    store_give_up(store, true, "an array has more than %d elements", LIMIT_LENGTH);
  Sort *parts = NEW_ARRAY(&store->arena, Sort, (size_t)length);
  for (long i = 0; i < length; i++) parts[i] = element;
  return sort_tuple(store, (size_t)length, parts);
}

static Sort make_sort(Signature *signature, const Type *type) {
  Store *store = signature->store;
  const Type **parts = type->parts.items;
  switch (type->kind) {
  case TYPE_BOOL: return store->boolean;
  case TYPE_GAME: // the number of an instance
  case TYPE_INT: return store->integer;
  case TYPE_RATIONAL: return store->real;
  case TYPE_BITS: return sort_bits(size_of(signature, type));
  case TYPE_MODULAR:
  case TYPE_GROUP: return sort_modular(size_of(signature, type), false);
  case TYPE_ABSTRACT: return sort_abstract(store, type->name, type);
  case TYPE_OPTION:
    return sort_tuple(store, 2, (Sort[]){store->boolean, signature_sort(signature, parts[0])});
  case TYPE_ARRAY: return array_sort(signature, type);
  case TYPE_SET: return sort_set(signature_sort(signature, parts[0]));
  case TYPE_MAP:
  case TYPE_FUNCTION: {
    Sort key = signature_sort(signature, parts[0]);
    return sort_tuple(
        store, 2, (Sort[]){sort_set(key), sort_table(key, signature_sort(signature, parts[1]))});
  }
  case TYPE_LIST: {
    Sort table = sort_table(store->integer, signature_sort(signature, parts[0]));
    return sort_tuple(store, 2, (Sort[]){store->integer, table});
  }
  case TYPE_GALOIS: return sort_galois(size_of(signature, type));
  case TYPE_TUPLE: break;
  }
  Sort *sorts = NEW_ARRAY(&store->arena, Sort, type->parts.count);
  EACH (i, type->parts) sorts[i] = signature_sort(signature, parts[i]);
  return sort_tuple(store, type->parts.count, sorts);
}

Sort signature_sort(Signature *signature, const Type *type) {
  Sort sort = map_get(&signature->sorts, &type, sizeof type);
  if (sort) return sort;
  sort = make_sort(signature, type);
  return *(Sort *)map_slot(&signature->store->arena, &signature->sorts, &type, sizeof type) = sort;
}

Term signature_card(Signature *signature, const Type *type) {
  Sort integer = signature->store->integer;
  Term one = term_one(integer), product = one;
  if (!type->parts.count) {
    Term card = sort_card(signature_sort(signature, type));
    if (!card) store_give_up(signature->store, false, "an infinite type has no size");
    return card;
  }
  Term first = signature_card(signature, type->parts.items[0]);
  switch (type->kind) {
  case TYPE_OPTION: return term_add(first, one);
  case TYPE_ARRAY: return term_power(first, size_of(signature, type));
  case TYPE_SET: return term_power(term_number(integer, 2), first);
  case TYPE_MAP:
    return term_power(term_add(signature_card(signature, type->parts.items[1]), one), first);
  case TYPE_FUNCTION: return term_power(signature_card(signature, type->parts.items[1]), first);
  default: break;
  }
  EACH (i, type->parts)
    product = term_multiply(product, signature_card(signature, type->parts.items[i]));
  return product;
}

static Term *symbol_of(Signature *signature, const void *declaration) {
  return (Term *)map_slot(&signature->store->arena, &signature->symbols, &declaration,
                          sizeof declaration);
}

static Term declare(Signature *signature, SharedSymbol symbol) {
  PUSH(&signature->store->arena, signature->made, symbol);
  return symbol.variables;
}

static Term make_function(Signature *signature, const void *routine) {
  return signature_function(signature, routine);
}

static Term make_game(Signature *signature, const void *game) {
  return signature_game(signature, game);
}

static Term make_budget(Signature *signature, const void *oracle) {
  return signature_budget(signature, oracle);
}

Term signature_called(const Signature *signature, const Routine *routine) {
  return map_get(&signature->symbols, &routine, sizeof routine);
}

Term signature_function(Signature *signature, const Routine *routine) {
  if (*symbol_of(signature, routine)) return *symbol_of(signature, routine);
  size_t count = routine->frame.input_count;
  Sort *inputs = NEW_ARRAY(&signature->store->arena, Sort, count + 1);
  for (size_t i = 0; i < count; i++)
    inputs[i] = signature_sort(signature, routine->frame.variables.items[i]->type);
  if (routine->abstract && routine->kind != ROUTINE_FUN)
    inputs[count++] = signature_sort(signature, routine->coins);
  Sort sort = sort_table(sort_tuple(signature->store, count, inputs),
                         signature_sort(signature, routine->result));
  Term function = term_symbol(sort, routine->name, routine);
  return *symbol_of(signature, routine) =
             declare(signature, (SharedSymbol){function, make_function, routine});
}

Term signature_decoder(Signature *signature, const Type *type) {
  if (*symbol_of(signature, type)) return *symbol_of(signature, type);
  Sort sort = sort_table(sort_abstract(signature->store, "collection", type),
                         signature_sort(signature, type));
  bool subsets = type->kind == TYPE_SET && type_is_exact(signature, type->parts.items[0]);
  Term decoder = term_symbol(sort, "collection", subsets ? ORIGIN_SUBSETS : NULL);
  return *symbol_of(signature, type) = decoder;
}

Term signature_game(Signature *signature, const Game *game) {
  if (*symbol_of(signature, game)) return *symbol_of(signature, game);
  bool declared = false;
  EACH (i, signature->program->games) declared |= signature->program->games.items[i] == game;
  if (!SIDE_CONDITION(game_is_declared, declared))
    store_give_up(signature->store, false, "there is no such game");
  Term symbol = term_symbol(sort_abstract(signature->store, game->name, game), game->name, game);
  return *symbol_of(signature, game) = declare(signature, (SharedSymbol){symbol, make_game, game});
}

static Term natural_for(Store *store, Map *map, const char *what, const char *oracle,
                        const void *origin) {
  Term *slot = (Term *)map_slot(&store->arena, map, oracle, strlen(oracle));
  const char *name = *slot ? NULL : arena_format(&store->arena, "%s(%s)", what, oracle);
  if (name) *slot = term_bounded(store->integer, name, origin, store->zero, false);
  return *slot;
}

Term signature_budget(Signature *signature, const char *oracle) {
  size_t known = signature->budgets.count;
  Term budget = natural_for(signature->store, &signature->budgets, "calls", oracle, ORIGIN_CALLS);
  return signature->budgets.count == known
             ? budget
             : declare(signature, (SharedSymbol){budget, make_budget, oracle});
}

Term signature_counter(Signature *signature, const char *oracle) {
  return natural_for(signature->store, &signature->counters, "count", oracle, NULL);
}

Term signature_inputs(Signature *signature, const Routine *oracle) {
  Arena *arena = &signature->store->arena;
  Terms inputs = {0};
  for (size_t i = 0; i < oracle->frame.input_count; i++) {
    const Variable *input = oracle->frame.variables.items[i];
    Sort sort = signature_sort(signature, input->type);
    uintptr_t key[] = {i, (uintptr_t)input->type,
                       (uintptr_t)signature_counter(signature, oracle->name)};
    Term *slot = (Term *)map_slot(arena, &signature->inputs, key, sizeof key);
    if (!*slot) *slot = term_variable(sort, input->name);
    PUSH(arena, inputs, *slot);
  }
  return TUPLE_OF(signature->store, inputs);
}
