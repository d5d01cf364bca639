// Looking one game's random functions up by the keys that the other game uses.
#include "prhl/kernel/games/rekey.h"
#include "prhl/search/games/conjecture.h"

typedef struct {
  Store *store;
  const MachineView *ours, *theirs;
  Term target;   // their table
  Term from, to; // their cells and fields, and ours that stand for them
} Rekeying;

static void translate_by(Rekeying *rekeying, Term paired) {
  Store *store = rekeying->store;
  Term ours = machine_lasting(rekeying->ours), theirs = machine_lasting(rekeying->theirs);
  Terms from = {0}, to = {0};
  EACH (i, *paired) {
    Terms two = subterms(paired->args[i], OP_VARIABLE);
    if (two.count != 2 || two.items[0]->sort != two.items[1]->sort ||
        term_mentions(paired->args[i], rekeying->target))
      continue;
    size_t own = term_mentions(theirs, two.items[0]);
    if (term_mentions(ours, two.items[own]) && terms_add(&store->arena, &from, two.items[!own]))
      PUSH(&store->arena, to, two.items[own]);
  }
  EACH (i, *rekeying->theirs->state)
    EACH (j, *rekeying->ours->state) {
      Term their = rekeying->theirs->state->args[i], our = rekeying->ours->state->args[j];
      if (their->sort == our->sort && same_name(their, our) &&
          terms_add(&store->arena, &from, their))
        PUSH(&store->arena, to, our);
    }
  rekeying->from = TUPLE_OF(store, from);
  rekeying->to = TUPLE_OF(store, to);
}

// The key of their lookup that is made when ours is: the one in the same place, if there are more.
static Term their_key(const Rekeying *rekeying, size_t index, Term when, size_t place) {
  Term effects = term_substitute(procedure_effects(&rekeying->theirs->procedures.items[index]),
                                 rekeying->from, rekeying->to);
  Terms lookups = lookups_in(effects, rekeying->target), keys = {0};
  EACH (i, lookups) {
    Term theirs = use_condition(effects, lookups.items[i], rekeying->target);
    if (!context_proves(rekeying->ours->context, term_not(term_and(when, theirs)), EFFORT_QUICK))
      PUSH(&rekeying->store->arena, keys, lookups.items[i]->args[1]);
  }
  return keys.count ? keys.items[place % keys.count] : NULL;
}

// Appends the table's lookups with their new keys. False, and nothing, unless each has one.
static bool redirect(const Rekeying *rekeying, Term table, Redirections *ways) {
  size_t count = rekeying->ours->procedures.count;
  Redirections *more = arena_copy(&rekeying->store->arena, ways, count, sizeof *ways);
  for (size_t i = 0; i < count; i++) {
    Term effects = procedure_effects(&rekeying->ours->procedures.items[i]);
    Terms lookups = lookups_in(effects, table);
    EACH (j, lookups) {
      Term when =
          use_condition(effects, lookups.items[j], machine_lasting(rekeying->ours)->args[2]);
      Term key = their_key(rekeying, i, when, more[i].count);
      if (!key) return false;
      PUSH(&rekeying->store->arena, more[i], (Redirection){lookups.items[j], when, key});
    }
  }
  for (size_t i = 0; i < count; i++) ways[i] = more[i];
  return true;
}

// Another of their tables goes by its name.
static bool is_spoken_for(const Rekeying *rekeying, Term table) {
  EACH (i, rekeying->theirs->world.tables) {
    Term other = rekeying->theirs->world.tables.items[i];
    if (other != rekeying->target && other->sort == table->sort && same_name(other, table))
      return true;
  }
  return false;
}

const Machine *rekey_like(const Machine *machine, const MachineView *other, Term target,
                          Term paired) {
  Store *store = term_store(target);
  Rekeying rekeying = {store, machine_view(machine), other, .target = target};
  translate_by(&rekeying, paired);
  Redirections *ways = NEW_ARRAY(&store->arena, Redirections, other->procedures.count);
  Terms tables = {0};
  EACH (i, rekeying.ours->world.tables) {
    Term table = rekeying.ours->world.tables.items[i];
    if (table->sort->parts[1] == target->sort->parts[1] && !is_spoken_for(&rekeying, table) &&
        redirect(&rekeying, table, ways))
      PUSH(&store->arena, tables, table);
  }
  bool moves = tables.count > 1;
  EACH (i, other->procedures)
    EACH (j, ways[i]) moves |= ways[i].items[j].key != ways[i].items[j].lookup->args[1];
  return moves ? machine_rekey(machine, TUPLE_OF(store, tables), target->sort, target->name, ways)
               : NULL;
}
