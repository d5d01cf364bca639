// A loop that scans a set for the one member that can pass its test is a lookup of that member.
#include "prhl/kernel/games/restate.h"
#include "prhl/search/games/conjecture.h"

// The only value at which the formula may hold, or NULL.
static Term only_passing(const Context *context, Term formula, Term member) {
  Term value = NULL;
  for (size_t i = 0; i < conjunct_count(formula) && !value; i++)
    value = solve_equation(context, conjunct_at(formula, i), member);
  return value;
}

static const Machine *look_up(const Machine *machine, size_t index, Term first) {
  Store *store = term_store(first);
  Term at = term_variable(store->integer, "position"), test = term_select(first->args[0], at);
  Terms columns = subterms(test, OP_MEMBERS);
  if (columns.count != 1) return NULL;
  Term set = columns.items[0]->args[0], entry = term_select(columns.items[0], at);
  if (entry->sort != set->sort->parts[0]) return NULL;
  Term member = term_variable(entry->sort, "member"), passes = term_substitute(test, entry, member);
  Term wanted = term_mentions(passes, at)
                    ? NULL
                    : only_passing(machine_view(machine)->running, passes, member);
  if (!wanted) return NULL;
  passes = term_substitute(passes, member, wanted);
  Term hit = term_select(set, wanted);
  if (!context_proves(machine_view(machine)->running, passes, EFFORT_QUICK))
    hit = term_and(hit, passes);
  Term found = term_below(first, first->args[1]), element = term_select(columns.items[0], first);
  machine = machine_restate(machine, index, term_positive(found),
                            term_positive(found) == found ? hit : term_not(hit), true);
  // First where it was found, and then where it makes no difference.
  if (machine)
    machine = machine_restate(machine, index, element, term_if(hit, wanted, element), true);
  return machine ? machine_restate(machine, index, element, wanted, false) : NULL;
}

const Machine *without_scans(const Machine *machine) {
  for (size_t i = 1; i < machine_view(machine)->procedures.count; i++) {
    Term effects = procedure_effects(&machine_view(machine)->procedures.items[i]);
    Terms scans = effects->has & HAS_LOOP ? subterms(effects, OP_FIRST) : (Terms){0};
    EACH (j, scans) {
      const Machine *plainer = look_up(machine, i, scans.items[j]);
      if (plainer) machine = plainer;
    }
  }
  return machine;
}
