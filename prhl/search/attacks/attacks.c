// CallScripts by their length, and of one length by the number of steps that have narrowed them.
#include "prhl/search/attacks/attacks.h"

#include "prhl/search/attacks/duel.h"
#include "prhl/search/words/show.h"

#include <string.h>

enum {
  LONGEST = 4,
  BRIEF_LONGEST = 2,
  SETUP_WORK = 300000,
  LENGTH_WORK = 2000000, // for the scripts of one length
  BRIEF_LENGTH_WORK = 20000,
  MOST_OPENINGS = 512, // scripts of one length to start from
  MOST_VALUATIONS = 3, // of the claim's variables
  TRIED_VALUATIONS = 64,
};

typedef struct {
  size_t procedure, shape;
  bool early, last; // the places at which it is worth calling
  const CallSlot *at[LONGEST];
} CallKind;

typedef struct {
  Duel duel;
  Examiner examiner;
  size_t valuation;
  const char **values;
  bool ready, over;
  CallScript prelude; // the oracles that always give the same answer
  VECTOR(CallKind) kinds;
  size_t length;
  Map proposed;
} Hunt;

// Takes a digit of `*digits` for each leaf. NULL if the sort has no such constant.
static Term plain_constant(Sort sort, size_t *digits) {
  if (sort->kind != SORT_TUPLE) {
    size_t which = *digits % PLAIN_VALUES;
    *digits /= PLAIN_VALUES;
    return plain_value(sort, which);
  }
  Term *parts = NEW_ARRAY(&sort->store->arena, Term, sort->count + 1);
  EACH (i, *sort) {
    parts[i] = plain_constant(sort->parts[i], digits);
    if (!parts[i]) return NULL;
  }
  return term_tuple(sort->store, sort->count, parts);
}

// The next values for the claim's variables that are likely to meet `requires`, or NULL.
static const Term *next_frame(Hunt *hunt) {
  Search *search = &hunt->duel.search;
  const Claim *claim = hunt->duel.claim;
  Term *frame = NEW_ARRAY(search->arena, Term, claim->frame.variables.count + 1);
  hunt->values = NEW_ARRAY(search->arena, const char *, claim->frame.input_count + 1);
  while (hunt->valuation < TRIED_VALUATIONS) {
    size_t digits = hunt->valuation++;
    for (size_t i = 0; i < claim->frame.input_count; i++) {
      const Type *type = claim->frame.variables.items[i]->type;
      Sort sort = signature_sort(search->signature, type);
      frame[i] = plain_constant(sort, &digits);
      hunt->values[i] = frame[i] ? show_source(search, frame[i], type) : NULL;
      if (!hunt->values[i]) frame[i] = term_variable(sort, "any");
    }
    if (digits) return NULL;
    if (!claim->requires ||
        term_is_true(likely_value(
            &hunt->duel, read_condition(claim_reader(search, claim, frame), claim->requires))))
      return frame;
  }
  return NULL;
}

static Term field_to_win(const MachineView *game, const char *flag) {
  const RunningGame *root = &game->world.games.items[game->world.root];
  EACH (i, root->game->fields)
    if (!strcmp(root->game->fields.items[i]->name, flag))
      return game->world.heap.items[root->first + i];
  return NULL;
}

static bool always_answers_alike(const Duel *duel, size_t index) {
  for (size_t side = 0; side < duel->game_count; side++) {
    const MachineView *game = duel->games[side];
    const Procedure *procedure = &game->procedures.items[index];
    if (procedure->inputs->count || procedure->outcome.tape.count ||
        procedure->next != game->state || !term_is_true(procedure->outcome.ok) ||
        term_mentions(procedure->outcome.value, game->state))
      return false;
  }
  return true;
}

// Whether the oracle may change the field to win; or, without `prize`, any other.
static bool changes_state(const Duel *duel, size_t index, bool prize) {
  for (size_t side = 0; side < duel->game_count; side++) {
    const MachineView *game = duel->games[side];
    EACH (i, *game->state)
      if (game->procedures.items[index].next->args[i] != game->state->args[i] &&
          (game->state->args[i] == duel->won) == prize)
        return true;
  }
  return false;
}

// A yes or no is of no use to a later call.
static CallKind call_kind(const Duel *duel, size_t index, size_t shape) {
  const Type *result = duel->games[0]->procedures.items[index].oracle->result;
  bool mute = type_is_unit(result) || result->kind == TYPE_BOOL;
  return (CallKind){index, shape, !mute || changes_state(duel, index, false),
                    .last = !duel->won || changes_state(duel, index, true)};
}

static void append_call(CallScript *script, const CallSlot *slot) {
  script->calls[script->count] = slot;
  script->arguments[script->count++] = slot->arguments;
}

static void list_functions(Duel *duel) {
  Search *search = &duel->search;
  EACH (i, duel->claim->uses.abstract_routines) {
    Term tables = signature_called(search->signature, duel->claim->uses.abstract_routines.items[i]);
    Terms leaves = tables ? leaves_in(tables) : (Terms){0};
    EACH (j, leaves)
      *map_slot(search->arena, &duel->functions, &leaves.items[j], sizeof(Term)) = duel;
  }
}

static void start_games(void *data) {
  Hunt *hunt = data;
  Duel *duel = &hunt->duel;
  Search *search = &duel->search;
  const Claim *claim = duel->claim;
  if (!search->signature) {
    search->signature =
        signature_new(search->store, search->program, (Settings){0}, claim->uses.conditions);
    signature_keep_loop_cells(search->signature, false);
    read_cancellations(duel);
  }
  const Term *frame = next_frame(hunt);
  if (!frame) return;
  const Context *context = context_empty(search->store);
  for (size_t side = 0; side < duel->game_count; side++) {
    Term game = game_reify(claim_reader(search, claim, frame), context, claim->sides[side]);
    duel->games[side] = machine_view(machine_new(search->signature, context, game, NULL, false));
  }
  if (claim->flag) duel->won = field_to_win(duel->games[0], claim->flag);
  list_functions(duel);
  hunt->prelude.count = hunt->kinds.count = 0;
  for (size_t i = 1; i < duel->games[0]->procedures.count; i++) {
    size_t shapes = shape_count(duel->games[0]->procedures.items[i].oracle);
    if (always_answers_alike(duel, i) && hunt->prelude.count + LONGEST < SCRIPT_CALLS)
      append_call(&hunt->prelude, call_slot_new(duel, i, 0));
    else
      for (size_t shape = 0; shape < shapes; shape++)
        PUSH(search->arena, hunt->kinds, call_kind(duel, i, shape));
  }
  hunt->ready = true;
}

static void list_openings(Hunt *hunt, CallScript script, size_t place, CallScripts *scripts) {
  if (place == hunt->length) {
    PUSH(hunt->duel.search.arena, *scripts, script);
    return;
  }
  for (size_t i = 0; i < hunt->kinds.count && scripts->count < MOST_OPENINGS; i++) {
    CallKind *kind = &hunt->kinds.items[i];
    if (!(place + 1 == hunt->length ? kind->last : kind->early)) continue;
    if (!kind->at[place])
      kind->at[place] = call_slot_new(&hunt->duel, kind->procedure, kind->shape);
    CallScript longer = script;
    append_call(&longer, kind->at[place]);
    list_openings(hunt, longer, place + 1, scripts);
  }
}

static bool is_news(Arena *arena, Map *seen, const void *key, size_t length) {
  void **slot = map_slot(arena, seen, key, length);
  bool news = !*slot;
  *slot = seen;
  return news;
}

static void try_test(Hunt *hunt, CallScript script, const Transcript *plays, Side side,
                     Verification test) {
  Duel *duel = &hunt->duel;
  if (hunt->over || !tells_apart(duel, plays, side, test)) return;
  script.test = test;
  settle_attack(duel, &script, side);
  AttackText text = {.values = hunt->values, .side = side};
  text.adversary = attack_source(duel, &script, &text.name);
  if (text.adversary &&
      is_news(duel->search.arena, &hunt->proposed, text.adversary, strlen(text.adversary)))
    hunt->over = hunt->examiner.ends(hunt->examiner.data, text);
}

// Such a script can do no more than a shorter one.
static bool repeats_a_call(Duel *duel, const CallScript *script, const Transcript *plays) {
  EACH (i, *script)
    for (size_t j = 0; j < i; j++) {
      bool same = script->calls[i]->procedure == script->calls[j]->procedure &&
                  script->arguments[i] == script->arguments[j];
      for (size_t side = 0; same && side < duel->game_count; side++)
        same = likely_value(duel, plays[side].exact->args[i]) ==
               likely_value(duel, plays[side].exact->args[j]);
      if (same) return true;
    }
  return false;
}

static void examine(Hunt *hunt, CallScript script, CallScripts *scripts) {
  Duel *duel = &hunt->duel;
  Term yes = duel->search.store->yes;
  Transcript plays[2] = {0};
  for (size_t i = 0; i < duel->game_count; i++) plays[i] = play_script(duel, &script, (Side)i);
  bool barren = repeats_a_call(duel, &script, plays);
  for (size_t side = 0; side < duel->game_count; side++) {
    Knowledge known = knowledge_of(duel, &script, &plays[side]);
    try_test(hunt, script, plays, (Side)side, (Verification){yes, yes});
    for (size_t i = 0; !duel->won && i < known.relations.count; i++)
      try_test(hunt, script, plays, (Side)side, known.relations.items[i]);
    if (!barren) narrow_script(&known, &script, &plays[side], scripts);
  }
}

static void try_length(void *data) {
  Hunt *hunt = data;
  CallScripts scripts = {0};
  Map seen = {0};
  list_openings(hunt, hunt->prelude, 0, &scripts);
  for (size_t i = 0; i < scripts.count && !hunt->over; i++)
    if (is_news(hunt->duel.search.arena, &seen, &scripts.items[i], sizeof(CallScript)))
      examine(hunt, scripts.items[i], &scripts);
}

void propose_attacks(const Module *module, const Claim *claim, bool brief, const atomic_bool *stop,
                     Examiner examiner) {
  Store *store = store_new(NULL, stop);
  Hunt hunt = {{{store, &store->arena, .program = module_program(module)},
                module,
                claim,
                .game_count = claim->flag ? 1 : 2},
               .examiner = examiner};
  uint64_t work = brief ? BRIEF_LENGTH_WORK : LENGTH_WORK;
  for (size_t i = 0; i < MOST_VALUATIONS && !hunt.over; i++, work /= 2) {
    hunt.ready = false;
    hunt.proposed = (Map){0};
    if (!store_try(store, SETUP_WORK, start_games, &hunt) || !hunt.ready) break;
    for (hunt.length = 0; hunt.length <= (brief ? BRIEF_LONGEST : LONGEST) && !hunt.over;
         hunt.length++)
      store_try(store, work, try_length, &hunt);
  }
  store_free(store);
}
