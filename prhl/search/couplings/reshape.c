// Changes of variables that no single equation asks for.
#include "prhl/search/couplings/change.h"

enum { SHRINK_CANDIDATES = 24 };

Term change_apply(Bijection map, Term term) {
  return map.image ? term_substitute(term, map.to, map.image)
                   : term_substitute(term, map.preimage, map.from);
}

static bool is_full_cell(Tape tape, Term value) {
  EACH (i, tape)
    if (tape.items[i].value == value) return cell_is_full(tape.items[i]);
  return false;
}

bool change_at_slice(Tape tape, Term subject, Bijection *map) {
  Store *store = term_store(subject);
  Terms slices = subject->has & HAS_SLICE ? subterms(subject, OP_SLICE) : (Terms){0};
  EACH (i, slices) {
    Term slice = slices.items[i], whole = slice->args[0];
    if (!is_full_cell(tape, whole)) continue;
    Term cut = term_is_zero(slice->args[1]) ? slice->sort->size : slice->args[1];
    Term halves[2];
    // A piece that may be empty could be cut again without end.
    if (cut == whole->sort->size || !term_halves(whole, cut, halves) ||
        !surely_positive(whole->sort->size))
      continue;
    Term head = term_variable(halves[0]->sort, whole->name);
    Term tail = term_variable(halves[1]->sort, whole->name);
    *map = (Bijection){term_pair(head, tail), TUPLE(store, whole),
                       TUPLE(store, term_concat(store, 2, (Term[]){head, tail})),
                       term_pair(halves[0], halves[1])};
    return true;
  }
  return false;
}

bool change_at_residue(Tape tape, Term subject, Bijection *map) {
  Store *store = term_store(subject);
  Terms casts = subject->has & HAS_ARITHMETIC ? subterms(subject, OP_CAST) : (Terms){0};
  EACH (i, casts)
    EACH (j, tape) {
      Cell cell = tape.items[j];
      Sort sort = casts.items[i]->sort;
      SortKind kind = cell.value->sort->kind;
      if (sort->kind != SORT_MODULAR || (kind != SORT_INT && kind != SORT_MODULAR) ||
          (cell.size->has & HAS_VARIABLE) || sort == cell.value->sort ||
          casts.items[i] != term_cast(sort, cell.value))
        continue;
      Term rest = NULL, times = term_divide(cell.size, sort->size, &rest);
      Sort high = term_is_zero(rest) ? sort_residues(times) : NULL;
      if (!high) continue;
      Term quotient = term_quotient(term_cast(store->integer, cell.value), sort->size);
      Term low = term_variable(sort, cell.value->name);
      *map = (Bijection){term_pair(low, term_variable(high, cell.value->name)),
                         TUPLE(store, cell.value), NULL,
                         term_pair(casts.items[i], term_cast(high, quotient))};
      if (!term_mentions(change_apply(*map, subject), cell.value)) return true;
    }
  return false;
}

// Arguments of unknown functions count double: nothing can be solved for inside them.
static size_t weigh(Term subject) {
  Terms calls = subterms(subject, OP_SELECT), keys = {0};
  EACH (i, calls) PUSH(&term_store(subject)->arena, keys, calls.items[i]->args[1]);
  return term_size(subject) + 2 * term_size(TUPLE_OF(term_store(subject), keys));
}

bool change_to_shrink(const Context *context, Tape tape, Term subject, Term hints, Term foreign,
                      Bijection *map) {
  Store *store = context_store(context);
  Terms candidates = leaves_in(hints);
  static const Op kinds[] = {OP_SUM, OP_CAST, OP_IF, OP_PRODUCT};
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
    term_collect(&store->arena, subject, kinds[i], &candidates);
  Term cells = tape_values(store, tape);
  size_t least = weigh(subject), tried = 0;
  bool found = false;
  for (size_t i = 0; i < candidates.count && tried < SHRINK_CANDIDATES; i++) {
    Term candidate = candidates.items[i];
    Bijection next;
    if (!candidate->count || !term_mentions(candidate, cells) ||
        term_mentions(candidate, foreign) || !change_to_cell(context, tape, candidate, &next, NULL))
      continue;
    tried++;
    size_t size = weigh(context_simplify(context, change_apply(next, subject)));
    if (size >= least) continue;
    least = size;
    *map = next;
    found = true;
  }
  return found;
}

bool change_to_absorb(Tape tape, Term subject, Term atom, Bijection *map) {
  Store *store = term_store(subject);
  Term size = sort_card(atom->sort);
  if (!size || !atom->count || atom->op == OP_SUM || atom->op == OP_TUPLE) return false;
  Term rest = term_substitute(subject, atom, term_variable(atom->sort, "atom"));
  for (size_t i = tape.count; i-- > 0;) {
    Term cell = tape.items[i].value;
    bool may_fit = tape.items[i].size == size ||
                   (cell->sort->kind == SORT_ABSTRACT && atom->sort->kind == SORT_ABSTRACT);
    if (!may_fit || !term_mentions(atom, cell) || term_mentions(rest, cell)) continue;
    const char *name = cell->name ? cell->name : "cell";
    *map = (Bijection){TUPLE(store, term_variable(atom->sort, name)), TUPLE(store, cell), NULL,
                       TUPLE(store, atom)};
    return true;
  }
  return false;
}
