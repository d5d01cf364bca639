// One hop between two games, by an invariant and perhaps up to a flag.
#include "prhl/search/games/conjecture.h"
#include "prhl/search/words/show.h"

#include <string.h>

static void note_move(Search *search, Retiming move) {
  const char *secret = show(search, move.secret, NULL);
  if (move.kind == MOVE_CUT)
    NOTE(search, "%s is drawn in two pieces", secret);
  else if (move.kind == MOVE_REKEY)
    NOTE(search, "the other game's random functions are looked up as %s is", secret);
  else if (move.kind == MOVE_REPROGRAM)
    NOTE(search, "%s at %s is drawn in the set-up", secret, show(search, move.key, NULL));
  else
    NOTE(search, move.kind == MOVE_PREFETCH ? "%s is drawn ahead" : "%s is drawn at its first use",
         secret);
}

// As far as it is about fields that still mean what the source says.
static void note_source(const Conjecture *conjecture, Terms parts) {
  Search *search = conjecture->search;
  Holders holders = {0};
  Terms fields = {0}, unspoken = {0};
  EACH (i, conjecture->moves) PUSH(search->arena, unspoken, conjecture->moves.items[i].secret);
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = conjecture->sides[side];
    EACH (i, view->world.games)
      EACH (j, view->world.games.items[i].game->fields) {
        Holder field = {view->world.games.items[i].game->fields.items[j]->type,
                        view->world.heap.items[view->world.games.items[i].first + j]};
        Terms leaves = leaves_in(field.value);
        bool own = field.type->kind != TYPE_FUNCTION || field.value->count == 2;
        EACH (k, leaves) own &= leaves.items[k]->op == OP_VARIABLE;
        if (own) PUSH(search->arena, holders, field);
        if (own) PUSH(search->arena, fields, field.value);
      }
    Terms lasting = leaves_in(term_pair(machine_lasting(view), view->counters));
    EACH (i, lasting)
      if (!term_mentions(TUPLE_OF(search->store, fields), lasting.items[i]))
        PUSH(search->arena, unspoken, lasting.items[i]);
  }
  const char *flag = conjecture->link->flag,
             *source = show_relation(search, parts, holders, TUPLE_OF(search->store, unspoken));
  if (source)
    NOTE(search, "%sby %s%s%sinvariant %s;", AS_SOURCE, flag ? "upto " : "", flag ? flag : "",
         flag ? " " : "", source);
}

static void note_conjecture(const Conjecture *conjecture) {
  Search *search = conjecture->search;
  if (!search->explain) return;
  name_machine(search, "left.", conjecture->sides[0]);
  name_machine(search, "right.", conjecture->sides[1]);
  EACH (i, conjecture->moves) note_move(search, conjecture->moves.items[i]);
  EACH (i, *conjecture->tables[0])
    NOTE(search, "%s and %s are one random function",
         show(search, conjecture->tables[0]->args[i], NULL),
         show(search, conjecture->tables[1]->args[i], NULL));
  const Context *known = conjecture->link->context;
  const char *last = "";
  Terms parts = conjecture_parts(conjecture), news = {0};
  EACH (i, parts) {
    if (term_is_true(context_simplify(known, parts.items[i]))) continue;
    known = context_assume(known, parts.items[i]);
    PUSH(search->arena, news, parts.items[i]);
    const char *text = show(search, parts.items[i], NULL);
    // The keys and the values of two maps are equal apart, but read the same.
    if (strcmp(text, last) != 0) NOTE(search, "invariant: %s", text);
    last = text;
  }
  note_source(conjecture, news);
  EACH (i, conjecture->sides[0]->procedures) {
    NOTE(search, i ? "oracle %s:" : "set-up:%s",
         i ? conjecture->sides[0]->procedures.items[i].oracle->name : "");
    search->depth++;
    note_trace(search, conjecture->traces[i]);
    search->depth--;
  }
}

static void explain_failure(Search *search, const Conjecture *conjecture) {
  const char *until = conjecture->link->flag
                          ? arena_format(search->arena, " until %s is set", conjecture->link->flag)
                          : "";
  if (conjecture->link->targets[0].flag)
    until = arena_format(search->arena, "%s, and to win no later in the second game", until);
  if (!conjecture->stuck && conjecture->link->targets[0].flag && !conjecture->link->invariant)
    search_fail(search, "the second set-up may fail or lose where the first does not");
  else if (!conjecture->stuck)
    search_fail(search, conjecture->link->invariant
                            ? "the invariant is not known to hold after the set-up"
                            : "one set-up may fail where the other does not");
  else
    search_fail(search,
                conjecture->link->invariant
                    ? "oracle %s is not known to give the same answers and keep the invariant%s"
                    : "no invariant was found under which oracle %s gives the same answers%s",
                conjecture->sides[0]->procedures.items[conjecture->stuck].oracle->name, until);
}

static bool has_flag(const MachineView *view) {
  EACH (i, view->procedures)
    if (!term_is_false(view->procedures.items[i].sets_flag)) return true;
  return false;
}

static const Distance *simulate(Search *search, const Link *link, const Machine *const machines[2],
                                const Risk *const risks[2]) {
  Conjecture conjecture;
  if (!find_invariant(search, link, machines, &conjecture)) {
    if (conjecture.simulation) explain_failure(search, &conjecture);
    return NULL;
  }
  note_conjecture(&conjecture);
  for (Side side = 0; side < 2; side++)
    if (conjecture.sides[side]->raises.flag)
      return distance_simulate_until(conjecture.simulation, side, link->rare[side]);
  return distance_simulate(conjecture.simulation, risks);
}

static const Distance *simulate_link(Search *search, Link link) {
  const Distance *same =
      distance_trivial(search->signature, link.context, link.games[0], link.games[1]);
  if (term_is_zero(distance_view(same)->slack) && !link.invariant && !link.cases &&
      targets_equal(link.targets[0], link.targets[1]))
    return link.targets[0].flag ? distance_keeping(same, link.targets[0].flag) : same;
  const Machine *plain[2];
  for (Side side = 0; side < 2; side++)
    plain[side] = link_machine(search, &link, side, (Watch){0}, false);
  const char *reason = NULL;
  bool flagged = false;
  for (Side side = 2; link.flag && side-- > 0;) {
    const Machine *machines[] = {plain[0], plain[1]};
    const Risk *risks[] = {NULL, NULL};
    size_t lines = search->lines.count;
    const Distance *rare = link.rare[side];
    if (!rare && link.rare[!side]) continue;
    Watch watch = {link.flag, .raises = rare ? distance_view(rare)->targets[0] : (Target){0}};
    machines[side] = link_machine(search, &link, side, watch, false);
    if (!has_flag(machine_view(machines[side]))) continue;
    flagged = true;
    if (!rare)
      risks[side] = find_risk(search,
                              link.targets[0].flag ? machine_watch(search->signature, link.context,
                                                                   link.games[side], watch, false)
                                                   : machines[side],
                              link.bound);
    const Distance *distance =
        rare || risks[side] ? simulate(search, &link, machines, risks) : NULL;
    if (distance) return distance;
    search->lines.count = lines;
    reason = reason ? reason : search->reason;
  }
  search->reason = reason;
  return flagged ? NULL : simulate(search, &link, plain, (const Risk *[]){NULL, NULL});
}

const Distance *find_simulation(Search *search, Link link) {
  search->rounds = link.rounds;
  search->rounds_reader = link.reader;
  if (!link.rounds) return simulate_link(search, link);
  // Only loops that are cells have rounds to relate.
  bool cells = signature_keep_loop_cells(search->signature, true);
  const Distance *distance = simulate_link(search, link);
  signature_keep_loop_cells(search->signature, cells);
  search->rounds = NULL;
  return distance;
}
