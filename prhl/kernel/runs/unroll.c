// A table that is drawn whole, as the loop that draws it position by position.
#define INSIDE_KERNEL
#include "prhl/kernel/runs/induction.h"

static Term new_cells(Term tables, Tape *tape) {
  Store *store = term_store(tables);
  Terms values = {0};
  EACH (i, *tables) {
    PUSH(&store->arena, values,
         term_variable(tables->args[i]->sort->parts[1], tables->args[i]->name));
    PUSH(&store->arena, *tape, cell_over_sort(values.items[i]));
  }
  return TUPLE_OF(store, values);
}

// `for index in start..high { tables[index] = a new cell; }`
static Cell filling_loop(Term tables, Term start, Term high) {
  Store *store = term_store(tables);
  Loop *loop = NEW(&store->arena, Loop);
  Term index = term_variable(store->integer, "position"),
       filled = term_variable(tables->sort, "table");
  Term end = term_variable(store->integer, "end");
  *loop = (Loop){TUPLE(store, end),
                 term_pair(index, filled),
                 term_below(index, end),
                 .round.ok = store->yes,
                 .count = term_bounded(store->integer, "round", NULL, store->zero, false),
                 .flag = store->no,
                 .invariant = store->yes,
                 .measure = term_subtract(end, index),
                 .index = index};
  loop->first = term_variable(loop->state->sort, "first");
  loop->next = term_pair(term_add(index, term_one(index->sort)),
                         term_update(filled, index, new_cells(tables, &loop->round.tape)));
  Term ends = term_variable(store->boolean, "ends"), exit = term_variable(start->sort, "table");
  Term key = TUPLE(store, TUPLE(store, high), start, store->yes);
  return (Cell){term_pair(ends, exit), term_and(ends, term_at_most(high, exit->args[0])),
                term_select(term_variable(sort_table(key->sort, store->integer), "loop"), key),
                loop};
}

// Unroll.
//   the cells t are tables at int keys, and `high` reads no cell
//   --------------------------------------------------------------------------------------------
//   t is distributed as: new cells at the keys below `early`; then a loop that draws one at each
//   further key below `high`; and t itself at all other keys
const char *tape_unroll(Tape *tape, Term tables, size_t early, Term high, Term foreign,
                        Term *image) {
  Store *store = term_store(high);
  Tape chosen = {0}, others = {0}, first = {0};
  if (!tape_choose(*tape, tables, &chosen, &others) || early > UNROLL_EARLY_LIMIT)
    return "there are no such cells";
  EACH (i, chosen)
    if (!cell_is_table(chosen.items[i]) || chosen.items[i].value->sort->parts[0] != high->sort)
      return "a cell is no table of positions";
  if (!SIDE_CONDITION(unroll_length_reads_no_cell,
                      !term_mentions(high, term_pair(tape_values(store, *tape), foreign))))
    return "the length depends on a cell";
  Term start = term_zero(tables->sort), key = term_variable(store->integer, "position");
  for (size_t i = 0; i < early; i++)
    start = term_update(start, term_number(store->integer, (long)i), new_cells(tables, &first));
  Cell loop =
      filling_loop(tables, term_pair(term_number(store->integer, (long)early), start), high);
  *image = term_lambda(key, term_if(term_in_domain(key, high),
                                    term_select(loop.value->args[1]->args[1], key),
                                    term_select(tables, key)));
  PUSH(&store->arena, first, loop);
  *tape = tape_substitute(*tape, tables, *image);
  EACH (i, *tape) PUSH(&store->arena, first, tape->items[i]);
  *tape = first;

  return NULL;
}
