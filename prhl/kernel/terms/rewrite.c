// Walks over terms: rebuilding, substitution and occurrence.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static Term rebuild_polynomial(Term term, const Term *args) {
  if (term->op == OP_PRODUCT) {
    Term result = term_one(term->sort);
    EACH (i, *term) result = term_multiply(result, term_raise(args[i], term->weights[i]));
    return result;
  }
  Sum sum = sum_begin(term->sort);
  sum.constant = term->constant;
  EACH (i, *term) sum_add(&sum, term->weights[i], args[i]);
  return sum_end(&sum);
}

Term term_rebuild(Term term, const Term *args) {
  Store *store = term_store(term);
  size_t same = 0;
  while (same < term->count && args[same] == term->args[same]) same++;
  if (same == term->count) return term;
  switch (term->op) {
  case OP_VARIABLE: break;
  case OP_SUM:
  case OP_PRODUCT: return rebuild_polynomial(term, args);
  case OP_AND: return term_all(store, term->count, args);
  case OP_IF: return term_if(args[0], args[1], args[2]);
  case OP_ZERO: return term_vanishes(args[0]);
  case OP_NONNEGATIVE: return term_nonnegative(args[0]);
  case OP_SAME: return term_equal(args[0], args[1]);
  case OP_FORALL:
  case OP_LAMBDA: return term_close(term, (Opened){args[0], args[1]});
  case OP_TUPLE: return term_tuple(store, term->count, args);
  case OP_CAST: return term_cast(term->sort, args[0]);
  case OP_INVERSE: return term_inverse(args[0]);
  case OP_QUOTIENT: return term_quotient(args[0], args[1]);
  case OP_POWER: return term_power(args[0], args[1]);
  case OP_CONCAT: return term_concat(store, term->count, args);
  // The position of a slice stays as it is written, like the widths that it is compared with.
  case OP_SLICE: return term_slice(args[0], term->args[1], term->sort->size);
  case OP_WINDOW: return term_slice(args[0], args[1], term->sort->size);
  case OP_SELECT: return term_select(args[0], args[1]);
  case OP_STORE: return term_update(args[0], args[1], args[2]);
  case OP_FILL: return TERM_NODE(OP_FILL, term->sort, args[0]);
  case OP_CLIP: return term_clip(args[0], args[1]);
  case OP_NATURAL: return term_natural(args[0]);
  case OP_FIRST: return term_first(args[0], args[1]);
  case OP_ITERATE:
  case OP_MEMBERS: return TERM_NODE(term->op, term->sort, args[0], args[1], args[2]);
  case OP_POLY: return term_poly(args[0], args[1], args[2]);
  case OP_UNION: return term_union(args[0], args[1]);
  case OP_MINUS: return term_minus(args[0], args[1]);
  case OP_CARD: return term_card(args[0]);
  }
  return term;
}

// Which terms may hold one of the leaves that a walk is looking for.
typedef struct {
  uint64_t stamp;
  uint32_t first_id;       // no term older than this does
  uint32_t oldest, newest; // nor one whose variables all lie outside this range
  Term from, to;           // of a substitution
} Sweep;

static Sweep begin_walk(Store *store) {
  return (Sweep){++store->stamp, UINT32_MAX, .oldest = UINT32_MAX};
}

static void look_for(Sweep *walk, Term leaf) {
  if (leaf->id < walk->first_id) walk->first_id = leaf->id;
  bool closed = !leaf->newest;
  if (leaf->oldest < walk->oldest || closed) walk->oldest = closed ? 0 : leaf->oldest;
  if (leaf->newest > walk->newest || closed) walk->newest = closed ? UINT32_MAX : leaf->newest;
}

static bool may_hold(const Sweep *walk, Term term) {
  return term->id >= walk->first_id && term->newest >= walk->oldest && term->oldest <= walk->newest;
}

static void bind(Sweep *walk, Term from, Term to) {
  if (from->sort != to->sort)
    store_give_up(term_store(from), false, "a substitution changes a sort");
  if (from->op == OP_TUPLE) {
    EACH (i, *from) bind(walk, from->args[i], to->args[i]);
    return;
  }
  look_for(walk, from);
  from->notes->substituted = walk->stamp;
  from->notes->substitute = to;
}

static Term substitute(Sweep *walk, Term term);

static Term substitute_inside(Sweep *walk, Term binder) {
  if (!term_mentions(binder, walk->from)) return binder;
  Opened opened = term_open_unseen(binder, term_pair(walk->from, walk->to));
  Term body = substitute(walk, opened.body);
  return body == opened.body ? binder : term_close(binder, (Opened){opened.variables, body});
}

static Term substitute(Sweep *walk, Term term) {
  Store *store = term_store(term);
  // A constructor may have made a substitution of its own, and overwritten this one's marks.
  if (store->substituting != walk->stamp) bind(walk, walk->from, walk->to);
  store->substituting = walk->stamp;
  if (term->notes->substituted == walk->stamp) return term->notes->substitute;
  if (!may_hold(walk, term)) return term;
  store_spend(store, term->count);
  ArenaMark mark = arena_mark(&store->scratch);
  Term *args = NEW_ARRAY(&store->scratch, Term, term->count);
  for (size_t i = 0; i < term->count && !term_is_binder(term); i++)
    args[i] = substitute(walk, term->args[i]);
  Term result = term_is_binder(term) ? substitute_inside(walk, term) : term_rebuild(term, args);
  arena_rewind(&store->scratch, mark);
  term->notes->substituted = walk->stamp;
  return term->notes->substitute = result;
}

Term term_substitute(Term term, Term from, Term to) {
  Sweep walk = begin_walk(term_store(term));
  walk.from = from;
  walk.to = to;
  return substitute(&walk, term);
}

// The leaves carry the walk's stamp; terms that were searched in vain carry the next.
static void mark_leaves(Sweep *walk, Term leaves) {
  if (leaves->op == OP_TUPLE) {
    EACH (i, *leaves) mark_leaves(walk, leaves->args[i]);
    return;
  }
  look_for(walk, leaves);
  leaves->notes->visited = walk->stamp;
}

static bool mentions(const Sweep *walk, Term term) {
  if (term->notes->visited >= walk->stamp) return term->notes->visited == walk->stamp;
  if (!may_hold(walk, term)) return false;
  term->notes->visited = walk->stamp + 1;
  term_store(term)->work += (term->count + 2) / 4;
  EACH (i, *term)
    if (mentions(walk, term->args[i])) return true;
  return false;
}

bool term_mentions(Term term, Term leaves) {
  Sweep walk = begin_walk(term_store(term));
  term_store(term)->stamp++;
  mark_leaves(&walk, leaves);
  return mentions(&walk, term);
}

void term_leaves(Arena *arena, Term term, Terms *leaves) {
  store_spend(term_store(term), 1);
  if (term->op != OP_TUPLE)
    PUSH(arena, *leaves, term);
  else
    EACH (i, *term) term_leaves(arena, term->args[i], leaves);
}

Terms leaves_in(Term term) {
  Terms leaves = {0};
  term_leaves(&term_store(term)->arena, term, &leaves);
  return leaves;
}

Term term_flatten(Term term) {
  Terms leaves = leaves_in(term);
  return TUPLE_OF(term_store(term), leaves);
}

Term term_with_part(Term tuple, size_t index, Term part) {
  Term *parts = arena_copy(&term_store(tuple)->arena, tuple->args, tuple->count, sizeof(Term));
  parts[index] = part;
  return term_tuple(term_store(tuple), tuple->count, parts);
}

Term term_with_leaves(Term shape, const Term **leaves) {
  if (shape->op != OP_TUPLE) return *(*leaves)++;
  Term *parts = NEW_ARRAY(&term_store(shape)->arena, Term, shape->count);
  EACH (i, *shape) parts[i] = term_with_leaves(shape->args[i], leaves);
  return term_tuple(term_store(shape), shape->count, parts);
}

static void collect(Arena *arena, uint64_t stamp, Term term, Op op, Terms *found) {
  if (term->notes->visited == stamp) return;
  term->notes->visited = stamp;
  term_store(term)->work += term->count / 4;
  if (!term_is_binder(term) || op == OP_VARIABLE)
    EACH (i, *term) collect(arena, stamp, term->args[i], op, found);
  if (term->op == op) PUSH(arena, *found, term);
}

void term_collect(Arena *arena, Term term, Op op, Terms *found) {
  uint64_t stamp = ++term_store(term)->stamp;
  collect(arena, stamp, term, op, found);
}

static void collect_loops(Arena *arena, uint64_t stamp, Term term, Terms *found) {
  if (!(term->has & HAS_LOOP) || term->notes->visited == stamp) return;
  term->notes->visited = stamp;
  EACH (i, *term) collect_loops(arena, stamp, term->args[i], found);
  bool state = term->op == OP_SELECT && term->args[0]->op == OP_ITERATE;
  if ((state || term->op == OP_FIRST || term->op == OP_MEMBERS) && !term->loose)
    PUSH(arena, *found, term);
}

void term_collect_loops(Arena *arena, Term term, Terms *found) {
  collect_loops(arena, ++term_store(term)->stamp, term, found);
}

bool term_reads_only(Term term, Term scope) {
  Terms variables = {0};
  term_collect(&term_store(scope)->arena, term, OP_VARIABLE, &variables);
  EACH (i, variables)
    if ((variables.items[i]->has & HAS_VARIABLE) && !term_mentions(scope, variables.items[i]))
      return false;
  return true;
}

static size_t count_new(Term term, uint64_t stamp) {
  if (term->notes->visited == stamp) return 0;
  term->notes->visited = stamp;
  size_t size = term->count + (term->op == OP_SUM && term->constant->sign);
  EACH (i, *term)
    size += count_new(term->args[i], stamp) +
            (term->weights && term->op == OP_SUM && term->weights[i] != weight_one(term->sort));
  return size;
}

size_t term_size(Term term) {
  size_t size = count_new(term, ++term_store(term)->stamp);
  store_spend(term_store(term), size / 4);
  return size;
}
