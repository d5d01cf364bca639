// The machines for a step under Win.
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/games.h"
#include "prhl/search/words/show.h"

enum { FEW_CASES = 8 };

// The indices at which the formula is likely to hold: all if they are few, else those that its
// equations name.
static Term witnesses_of(const Hybrid *range, Term won) {
  Store *store = term_store(won);
  const Term *parts = hybrid_range(range)->args;
  Terms found = {0}, tests = subterms(won, OP_ZERO);
  long count = 0;
  if (!term_to_long(term_subtract(parts[2], parts[1]), &count) || count > FEW_CASES) count = 0;
  for (long i = 0; i < count; i++)
    PUSH(&store->arena, found, term_add(parts[1], term_number(store->integer, i)));
  for (size_t i = 0; !count && i < tests.count; i++) {
    Term tested = tests.items[i]->args[0];
    if (tested->sort != store->integer || !term_mentions(tested, parts[0])) continue;
    Term value = solve_for(context_empty(store), tested, parts[0], term_zero(tested->sort), NULL);
    if (value) terms_add(&store->arena, &found, value);
  }
  return TUPLE_OF(store, found);
}

static const Machine *with_cases(Search *search, const Machine *machine, const Hybrid *range) {
  machine = machine_forget(machine);
  const MachineView *view = machine_view(machine);
  Term *witnesses = NEW_ARRAY(search->arena, Term, view->procedures.count);
  EACH (i, view->procedures)
    witnesses[i] = witnesses_of(range, view->procedures.items[i].outcome.value->args[1]);
  return machine_any_case(machine, range, witnesses);
}

static const Machine *with_unless(Search *search, const Machine *machine, const Link *link) {
  const MachineView *view = machine_view(machine);
  Reader reader = link->reader;
  reader.sides = &(Sides){.worlds = {&view->world}};
  Term lost = read_condition(reader, link->unless);
  const Machine *shorter = machine_abandon(machine, lost);
  if (!shorter)
    store_give_up(search->store, false,
                  "once `unless` holds, it is not known to go on holding and to keep %s false",
                  view->shows.flag);
  return shorter;
}

const Machine *link_machine(Search *search, const Link *link, Side side, Watch watch, bool eager) {
  watch.shows = link->targets[side];
  const Machine *machine =
      machine_watch(search->signature, link->context, link->games[side], watch, eager);
  if (side == SIDE_LEFT) return link->unless ? with_unless(search, machine, link) : machine;
  if (link->cases) machine = with_cases(search, machine, link->cases);
  // A random function that fills as it is asked may be asked at a point that depends on the index.
  if (!machine && !eager) return link_machine(search, link, side, watch, true);
  if (!machine)
    store_give_up(search->store, false, "in %s, only %s may depend on %s",
                  show_game(search, link->games[side], NULL), watch.shows.flag,
                  hybrid_index(link->cases)->name);
  return machine;
}
