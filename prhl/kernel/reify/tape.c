#define INSIDE_KERNEL
#include "prhl/kernel/reify/tape.h"

const char ORIGIN_SUBSETS[] = "subsets";

// The size of a cell over the whole sort, or NULL if there is no such cell.
static Term size_over(Sort sort) {
  if (sort->kind != SORT_TABLE) return sort_card(sort);
  return size_over(sort->parts[1]) ? term_one(sort->store->integer) : NULL;
}

bool cell_is_table(Cell cell) { return cell.value->sort->kind == SORT_TABLE; }

Cell cell_over_sort(Term value) {
  Term size = size_over(value->sort);
  if (!size) store_give_up(term_store(value), false, "the kernel cannot draw from this type");
  return (Cell){value, term_store(value)->yes, size, NULL};
}

Cell cell_below(Term value, Term limit) {
  Term one = term_one(limit->sort), size = term_if(term_at_most(one, limit), limit, one);
  return (Cell){value, term_and(term_nonnegative(value), term_below(value, size)), size, NULL};
}

Cell cell_outside(Term value, Term set) {
  Term all = cell_over_sort(value).size, full = term_at_most(all, term_card(set));
  return (Cell){value, term_or(full, term_not(term_select(set, value))),
                term_if(full, all, term_subtract(all, term_card(set))), NULL};
}

bool cell_is_full(Cell cell) {
  return term_is_true(cell.within) && cell.size == sort_card(cell.value->sort);
}

typedef enum { VALUES, WITHIN, DOMAINS } Column;

static Term column_of(Store *store, Tape tape, Column column) {
  ArenaMark mark = arena_mark(&store->scratch);
  Terms terms = {0};
  EACH (i, tape) {
    PUSH(&store->scratch, terms, column == VALUES ? tape.items[i].value : tape.items[i].within);
    if (column == DOMAINS) PUSH(&store->scratch, terms, tape.items[i].size);
  }
  Term result =
      column == WITHIN ? term_all(store, terms.count, terms.items) : TUPLE_OF(store, terms);
  arena_rewind(&store->scratch, mark);
  return result;
}

Term tape_values(Store *store, Tape tape) { return column_of(store, tape, VALUES); }
Term tape_within(Store *store, Tape tape) { return column_of(store, tape, WITHIN); }

Term tape_domains(Store *store, Tape tape) {
  bool plain = true;
  EACH (i, tape) plain &= !((tape.items[i].within->has | tape.items[i].size->has) & HAS_VARIABLE);
  return column_of(store, plain ? (Tape){0} : tape, DOMAINS);
}

Tape tape_substitute(Tape tape, Term from, Term to) {
  Store *store = term_store(from);
  Term before = tape_domains(store, tape), after = term_substitute(before, from, to);
  if (after == before) return tape;
  Tape result = {0};
  EACH (i, tape)
    PUSH(&store->arena, result,
         (Cell){tape.items[i].value, after->args[2 * i], after->args[2 * i + 1],
                tape.items[i].loop});
  return result;
}

bool tape_choose(Tape tape, Term values, Tape *chosen, Tape *others) {
  Store *store = term_store(values);
  if (values->op != OP_TUPLE) return false;
  store_spend(store, tape.count);
  *chosen = (Tape){NEW_ARRAY(&store->arena, Cell, values->count), values->count, values->count};
  *others = (Tape){NEW_ARRAY(&store->arena, Cell, tape.count), 0, tape.count};
  ArenaMark mark = arena_mark(&store->scratch);
  Map places = {0};
  EACH (i, *values)
    *map_slot(&store->scratch, &places, &values->args[i], sizeof(Term)) = &chosen->items[i];
  EACH (i, tape) {
    Cell *place = map_get(&places, &tape.items[i].value, sizeof(Term));
    *(place ? place : &others->items[others->count++]) = tape.items[i];
  }
  arena_rewind(&store->scratch, mark);
  others->capacity = others->count;
  return others->count + values->count == tape.count;
}

// Whether the two products of sizes are equal. Sizes on both sides are cancelled first.
static bool same_size(const Context *context, Tape from, Tape to, Bijection map, Effort effort) {
  Store *store = context->store;
  Term products[2] = {term_one(store->integer), term_one(store->integer)};
  to = tape_substitute(to, map.to, map.image);
  for (size_t i = 0; i < from.count || i < to.count; i++) {
    if (i < from.count && i < to.count && from.items[i].size == to.items[i].size) continue;
    if (i < from.count) products[0] = term_multiply(products[0], from.items[i].size);
    if (i < to.count) products[1] = term_multiply(products[1], to.items[i].size);
  }
  return context_proves(context, term_equal(products[0], products[1]), effort);
}

static bool is_injective(const Context *context, Tape from, Bijection map, Effort effort) {
  if (map.preimage && map.preimage->sort == map.from->sort &&
      SIDE_CONDITION(bijection_inverse_is_free, !term_mentions(map.preimage, map.from))) {
    Term back = term_substitute(map.preimage, map.to, map.image);
    if (context_proves(context, term_equal(back, map.from), effort)) return true;
  }
  Term twin = term_variable(map.from->sort, "twin");
  Term within = term_substitute(tape_within(context->store, from), map.from, twin);
  Term collide = term_equal(map.image, term_substitute(map.image, map.from, twin));
  return context_proves(
      context, term_implies(term_and(within, collide), term_equal(map.from, twin)), effort);
}

static bool has_table(Tape tape) {
  EACH (i, tape)
    if (cell_is_table(tape.items[i])) return true;
  return false;
}

// One table of `to` is made from cells of its own, and the rest of the map from the others. The
// last may use all cells that are left; any other, the tables that nothing else reads.
static const char *check_by_tables(const Context *context, Tape from, Tape to, Bijection map,
                                   Effort effort) {
  Store *store = context->store;
  size_t at = 0;
  while (at < to.count && !cell_is_table(to.items[at])) at++;
  if (at == to.count) return "the two tapes may differ in size";
  if (to.count == 1) return positions_check(context, from, map.image->args[0], effort);
  Terms images = {0}, own = {0};
  EACH (i, to)
    if (i != at) PUSH(&store->arena, images, map.image->args[i]);
  Term others = TUPLE_OF(store, images);
  EACH (i, from)
    if (cell_is_table(from.items[i]) && term_mentions(map.image->args[at], from.items[i].value) &&
        SIDE_CONDITION(tables_have_own_cells, !term_mentions(others, from.items[i].value)))
      PUSH(&store->arena, own, from.items[i].value);
  Tape used = {0}, target = {0};
  tape_choose(from, TUPLE_OF(store, own), &used, &from);
  Term table = to.items[at].value;
  tape_choose(to, TUPLE(store, table), &target, &to);
  if (!SIDE_CONDITION(tables_decide_no_domain,
                      !term_mentions(term_pair(tape_domains(store, from), tape_domains(store, to)),
                                     term_pair(TUPLE_OF(store, own), table))))
    return "a domain depends on a table";
  const char *problem = positions_check(context, used, map.image->args[at], effort);
  Bijection rest = {tape_values(store, from), tape_values(store, to), others, NULL};
  return problem ? problem : bijection_check(context, from, to, rest, effort);
}

// Bijection. For every tape t of `from`:
//   f(t) is a tape of `to`;  mass(f(t)) = mass(t);  f(t) = f(t') only if t = t'
//   ------------------------------------------------------------------------
//   f of a random tape of `from` is a random tape of `to`
const char *bijection_check(const Context *context, Tape from, Tape to, Bijection map,
                            Effort effort) {
  Store *store = context->store;
  if (map.image->sort != map.to->sort ||
      !SIDE_CONDITION(bijection_image_is_free, !term_mentions(map.image, map.to)))
    return "the map is ill-formed";
  for (size_t i = 0; i < from.count + to.count; i++)
    if (!SIDE_CONDITION(bijection_of_uniform_cells,
                        !(i < from.count ? from.items[i].loop : to.items[i - from.count].loop)))
      return "the outcome of a loop is not uniform";
  if (!SIDE_CONDITION(bijection_counts_no_table, !has_table(from) && !has_table(to)))
    return check_by_tables(context, from, to, map, effort);
  context = context_assume(context, tape_within(store, from));
  if (!SIDE_CONDITION(bijection_keeps_mass, same_size(context, from, to, map, effort)))
    return "the two tapes may differ in size";
  if (!SIDE_CONDITION(bijection_in_range,
                      context_proves(context,
                                     term_substitute(tape_within(store, to), map.to, map.image),
                                     effort)))
    return "the map may leave the set that a cell is drawn from";
  return SIDE_CONDITION(bijection_injective, is_injective(context, from, map, effort))
             ? NULL
             : "the map may not be one-to-one";
}

// The cells over the sorts of these variables, if they are distinct and new.
static bool new_cells(Term values, uint32_t watermark, Tape *cells) {
  Store *store = term_store(values);
  if (values->op != OP_TUPLE) return false;
  EACH (i, *values) {
    Term value = values->args[i];
    if (value->op != OP_VARIABLE || value->id <= watermark || !size_over(value->sort)) return false;
    watermark = value->id;
    PUSH(&store->arena, *cells, cell_over_sort(value));
  }
  return true;
}

// The other cells that a map reads are held constant, which must tell nothing about the old cells.
static bool held_constant(Tape tape, Tape others, Term function, Tape *read) {
  Store *store = term_store(function);
  EACH (i, others) {
    Cell cell = others.items[i];
    if (cell_is_full(cell) || cell_is_table(cell) || !term_mentions(function, cell.value)) continue;
    Tape rest = {0}, one = {0};
    tape_choose(tape, TUPLE(store, cell.value), &one, &rest);
    if (term_mentions(tape_domains(store, one), tape_values(store, rest))) return false;
    PUSH(&store->arena, *read, cell);
  }
  return true;
}

// Change of variables.
//   f is a bijection from new cells u to the cells x, for each value of the other cells
//   -----------------------------------------------------------------------------------
//   s(x) has the distribution of s(f(u))
const char *tape_change(const Context *context, Tape *tape, Term *subject, Bijection map,
                        uint32_t watermark, Term foreign) {
  Store *store = context->store;
  Tape old = {0}, others = {0}, fresh = {0}, read = {0};
  Term function = map.image ? map.image : map.preimage;
  if (!SIDE_CONDITION(change_cells_are_new, new_cells(map.from, watermark, &fresh)))
    return "the new cells are not new";
  if (!tape_choose(*tape, map.to, &old, &others)) return "there are no such cells";
  if (!SIDE_CONDITION(change_reads_own_side, !term_mentions(function, foreign)))
    return "the map reads the other side's tape";
  if (!SIDE_CONDITION(change_old_domains_are_free,
                      !term_mentions(tape_domains(store, old), tape_values(store, others))))
    return "a domain depends on another cell";
  if (!SIDE_CONDITION(change_holds_others_constant, held_constant(*tape, others, function, &read)))
    return "the map reads a cell whose domain depends on another";
  Term from = map.image ? map.to : map.preimage, to = map.image ? map.image : map.from;
  Term rewritten = term_substitute(*subject, from, to);
  others = tape_substitute(others, from, to);
  if (!map.image &&
      !SIDE_CONDITION(change_forgets_old_cells,
                      !term_mentions(term_pair(rewritten, tape_domains(store, others)), map.to)))
    return "an old cell is still read";
  context = context_assume(context, tape_within(store, read));
  Bijection forward = {map.to, map.from, map.preimage, NULL};
  const char *problem = map.image ? bijection_check(context, fresh, old, map, EFFORT_QUICK)
                                  : bijection_check(context, old, fresh, forward, EFFORT_FULL);
  if (problem) return problem;
  EACH (i, fresh) PUSH(&store->arena, others, fresh.items[i]);
  *tape = others;
  *subject = rewritten;
  return NULL;
}
