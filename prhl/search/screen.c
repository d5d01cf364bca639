// A random walk. Each move takes a formula that fails, and goes down through it, asking each term
// for the value that would mend its parent, until it reaches one whose value is free.
#include "prhl/search/screen.h"

enum {
  MOVES = 60,
  MOVES_FOR_FORMULA = 6,
  MOST_MOVES = 500,
  NODES_LIMIT = 2500,
  WIDTH = 40,          // stands for every width that is not a number
  NUMBER_BITS = 30,    // so that a product of two fits a long
  FIRST_PARAMETER = 5, // leaves room for distinct values, and is prime
};

typedef struct Node Node;

struct Node {
  Term term;
  Node **args, *size;
  bool free;
  Node *peer;  // the last one before it with the same unknown function
  Node *owner; // the first such with the same arguments, or itself
  long value, chosen;
  size_t index;
};

typedef struct {
  Store *store;
  Arena *arena;
  Map by_term, by_function;
  VECTOR(Node *) nodes, formulas; // operands first
  uint64_t random;
  bool hopeless; // there is a term that this file cannot evaluate
  Node *moved;
  long before; // its choice
} Walk;

static long pick(Walk *walk, size_t count) {
  walk->random = hash_mix(walk->random, 1);
  return (long)((walk->random >> 16) % count);
}

static bool has_known_size(Sort sort) { return sort->size && term_is_constant(sort->size); }

static bool has_small_weights(Term term, long most) {
  EACH (i, *term)
    if (!term->weights[i]->fits || term->weights[i]->small > most) return false;
  return !term->constant || term->constant->fits;
}

// Sets `hopeless` for what Z3 knows more about than this file does.
static bool is_free(Walk *walk, Term term) {
  Sort sort = term->sort;
  bool known = has_known_size(sort), galois = sort->kind == SORT_GALOIS;
  walk->hopeless |= sort->kind == SORT_REAL || (term->floor && !term->floor->fits);
  switch (term->op) {
  case OP_SUM:
    walk->hopeless |=
        !has_small_weights(term, 1L << NUMBER_BITS) || (galois && !term_is_zero(term));
    return false;
  case OP_PRODUCT:
    if (galois || (sort->kind == SORT_MODULAR && !known)) return true;
    walk->hopeless |= !has_small_weights(term, NUMBER_BITS);
    return false;
  case OP_CAST:
    if (sort->kind == SORT_INT || term->args[0]->sort->kind == SORT_INT) return false;
    walk->hopeless |= known;
    return true;
  case OP_CONCAT:
  case OP_SLICE: walk->hopeless |= known && has_known_size(term->args[0]->sort); return true;
  case OP_POWER: return sort->kind != SORT_INT;
  case OP_AND:
  case OP_IF:
  case OP_ZERO:
  case OP_NONNEGATIVE:
  case OP_SAME:
  case OP_TUPLE:
  case OP_NATURAL:
  case OP_QUOTIENT: return false;
  default: return true;
  }
}

static void link_peer(Walk *walk, Node *node) {
  Term term = node->term;
  uint64_t key = hash_mix(term->op, (uintptr_t)term->sort);
  EACH (i, *term) {
    key = hash_mix(key, (uintptr_t)term->args[i]->sort);
    if (term->weights) key = hash_mix(key, (uintptr_t)term->weights[i]);
  }
  Node **last = (Node **)map_slot(walk->arena, &walk->by_function, &key, sizeof key);
  node->peer = *last;
  *last = node;
}

static Node *node_of(Walk *walk, Term term) {
  Node *node = map_get(&walk->by_term, &term, sizeof term);
  if (node) return node;
  Sort sort = term->sort;
  node = NEW(walk->arena, Node);
  *node = (Node){term, NEW_ARRAY(walk->arena, Node *, term->count), .free = is_free(walk, term)};
  walk->hopeless |= walk->nodes.count > NODES_LIMIT || term->depth > NODES_LIMIT;
  if (walk->hopeless) return node;
  if (sort->kind == SORT_MODULAR) node->size = node_of(walk, sort->size);
  for (size_t i = 0; i < term->count && !term_is_binder(term); i++)
    node->args[i] = node_of(walk, term->args[i]);
  if (node->free && term->count && !term_is_binder(term)) link_peer(walk, node);
  node->index = walk->nodes.count;
  if (sort->kind == SORT_INT)
    node->chosen = term->has & HAS_VARIABLE ? 1 : FIRST_PARAMETER;
  else
    node->chosen = sort->kind == SORT_BOOL ? 0 : 1 + pick(walk, 1 << 20);
  PUSH(walk->arena, walk->nodes, node);
  return *map_slot(walk->arena, &walk->by_term, &term, sizeof term) = node;
}

static long floor_divide(long a, long b) { return a / b - (a % b && (a < 0) != (b < 0)); }

// The value of the node's sort that stands for the number.
static long reduced(const Node *node, long value) {
  Sort sort = node->term->sort;
  long width = WIDTH;
  if (sort->kind == SORT_BOOL) return value & 1;
  if (node->size)
    return node->size->value > 0
               ? value - node->size->value * floor_divide(value, node->size->value)
               : 0;
  if (sort->kind != SORT_BITS && sort->kind != SORT_GALOIS) return value;
  term_to_long(sort->kind == SORT_BITS ? sort->size : sort->degree, &width);
  return value & ((1L << (width < WIDTH ? width : WIDTH)) - 1);
}

static bool is_large(long value) {
  return value > 1L << NUMBER_BITS || value < -(1L << NUMBER_BITS);
}

// Once it is large, it stays as it is, and the values do not count as a model.
static long times_power(long value, long base, long exponent) {
  if (base >= -1 && base <= 1 && exponent > 2) exponent = 2 - exponent % 2;
  for (; exponent > 0 && value && !is_large(value); exponent--) value *= base;
  return value;
}

static long free_value(Node *node) {
  Term term = node->term;
  node->owner = node;
  for (const Node *peer = node->peer; peer && node->owner == node; peer = peer->peer) {
    size_t same = 0;
    while (same < term->count && peer->args[same]->value == node->args[same]->value) same++;
    if (same == term->count) node->owner = peer->owner;
  }
  if (node->owner != node) return node->owner->value;
  return term->floor && node->chosen < term->floor->small ? term->floor->small : node->chosen;
}

static long polynomial_value(const Node *node) {
  Term term = node->term;
  bool bitwise = sort_is_bitwise(term->sort), sum = term->op == OP_SUM;
  long value = sum ? term->constant->small : bitwise ? -1 : 1;
  EACH (i, *term) {
    long part = node->args[i]->value, weight = term->weights ? term->weights[i]->small : 1;
    if (bitwise)
      value = sum ? value ^ (weight & part) : value & part;
    else if (node->size && !sum)
      while (weight-- > 0) value = reduced(node, value * part);
    else if (!is_large(value))
      value = sum ? value + weight * part : times_power(value, part, weight);
    if (node->size) value = reduced(node, value);
  }
  return value;
}

static long value_of(Node *node) {
  Node *const *args = node->args;
  uint64_t hash = 0;
  if (node->free) return free_value(node);
  switch (node->term->op) {
  case OP_IF: return args[args[0]->value ? 1 : 2]->value;
  case OP_ZERO: return !args[0]->value;
  case OP_NONNEGATIVE: return args[0]->value >= 0;
  case OP_SAME: return args[0]->value == args[1]->value;
  case OP_CAST: return args[0]->value;
  case OP_NATURAL: return args[0]->value < 0 ? 0 : args[0]->value;
  case OP_QUOTIENT: return args[1]->value ? floor_divide(args[0]->value, args[1]->value) : 0;
  case OP_POWER: return times_power(1, args[0]->value, args[1]->value);
  case OP_TUPLE:
    EACH (i, *node->term) hash = hash_mix(hash, (uint64_t)args[i]->value);
    return (long)(hash >> 2);
  default: return polynomial_value(node);
  }
}

// The number of formulas that fail; or more than that, if an int is too large.
static size_t evaluate(Walk *walk, size_t first) {
  store_spend(walk->store, 4 + (walk->nodes.count - first) / 2);
  for (size_t i = first; i < walk->nodes.count; i++) {
    Node *node = walk->nodes.items[i];
    node->value = reduced(node, value_of(node));
    if (node->term->sort->kind == SORT_INT && is_large(node->value)) return SIZE_MAX;
  }
  size_t failing = 0;
  EACH (i, walk->formulas) failing += !walk->formulas.items[i]->value;
  return failing;
}

static void steer(Walk *walk, Node *node, long wanted);

static void disturb(Walk *walk, Node *node) {
  SortKind kind = node->term->sort->kind;
  if (kind == SORT_TUPLE && node->term->count)
    disturb(walk, node->args[pick(walk, node->term->count)]);
  else if (kind == SORT_INT || kind == SORT_BOOL)
    steer(walk, node, node->value + 2 * pick(walk, 2) - 1);
  else if (kind != SORT_TUPLE)
    steer(walk, node, pick(walk, 1 << 20));
}

static void steer_polynomial(Walk *walk, Node *node, long wanted) {
  Term term = node->term;
  size_t at = (size_t)pick(walk, term->count);
  for (size_t tries = 0;
       term->op == OP_AND && wanted && node->args[at]->value && tries < term->count; tries++)
    at = (at + 1) % term->count;
  Node *part = node->args[at];
  long gap = wanted - node->value;
  if (sort_is_bitwise(term->sort)) {
    steer(walk, part, term->op == OP_SUM ? part->value ^ wanted ^ node->value : wanted);
    return;
  }
  long slope = term->op == OP_SUM ? term->weights[at]->small
               : part->value      ? node->value / part->value
                                  : 0;
  if (!slope)
    disturb(walk, part);
  else // rounded away from 0
    steer(walk, part,
          part->value + gap / slope + (gap % slope ? (gap < 0) == (slope < 0) ? 1 : -1 : 0));
}

static void steer_equation(Walk *walk, Node *const sides[2], bool equal) {
  long side = term_is_constant(sides[1]->term) ? 0 : pick(walk, 2);
  if (equal)
    steer(walk, sides[side], sides[!side]->value);
  else
    disturb(walk, sides[side]);
}

static void steer(Walk *walk, Node *node, long wanted) {
  Term term = node->term;
  Node *const *args = node->args;
  wanted = reduced(node, wanted);
  if (term->sort->kind == SORT_INT && is_large(wanted)) return;
  if (node->free && node->owner != node && pick(walk, 2)) {
    const Node *either = pick(walk, 2) ? node : node->owner;
    disturb(walk, either->args[pick(walk, term->count)]);
  } else if (node->free) {
    walk->moved = node->owner;
    walk->before = node->owner->chosen;
    node->owner->chosen = wanted;
  } else if (term->op == OP_IF) {
    Node *taken = args[args[0]->value ? 1 : 2], *other = args[args[0]->value ? 2 : 1];
    bool flip = term_is_constant(taken->term) || !pick(walk, other->value == wanted ? 2 : 4);
    steer(walk, flip ? args[0] : taken, flip ? !args[0]->value : wanted);
  } else if (term->op == OP_NONNEGATIVE) {
    long room = pick(walk, 2) ? 0 : pick(walk, 3);
    steer(walk, args[0], wanted ? room : -1 - room);
  } else if (term->op == OP_ZERO && !wanted) {
    disturb(walk, args[0]);
  } else if (term->op == OP_ZERO || term->op == OP_CAST || term->op == OP_NATURAL) {
    steer(walk, args[0], term->op == OP_ZERO ? 0 : wanted);
  } else if (term->op == OP_SAME) {
    steer_equation(walk, args, wanted);
  } else if (term->op == OP_QUOTIENT) {
    steer(walk, args[0], wanted * args[1]->value + pick(walk, 2));
  } else if (term->op == OP_POWER) {
    steer(walk, args[1], args[1]->value + (wanted > node->value ? 1 : -1));
  } else if (term->count && term->op != OP_TUPLE) {
    steer_polynomial(walk, node, wanted);
  }
}

// Makes a move, and mostly takes it back if more formulas then fail. Returns how many do.
static size_t move(Walk *walk, size_t failing) {
  Node **formula = walk->formulas.items;
  for (long skip = pick(walk, failing); (*formula)->value || skip--;) formula++;
  walk->moved = NULL;
  steer(walk, *formula, 1);
  if (!walk->moved) return failing;
  size_t now = evaluate(walk, walk->moved->index);
  if (now <= failing || (now <= failing + 2 && !pick(walk, 4 * (now - failing)))) return now;
  walk->moved->chosen = walk->before;
  return evaluate(walk, walk->moved->index);
}

bool screen_satisfies(Store *store, Terms formulas) {
  ArenaMark mark = arena_mark(&store->scratch);
  Walk walk = {store, .arena = &store->scratch};
  for (size_t i = 0; i < formulas.count && !walk.hopeless; i++) {
    Node *formula = node_of(&walk, formulas.items[i]);
    PUSH(walk.arena, walk.formulas, formula);
  }
  store_spend(store, 8 * walk.nodes.count);
  size_t failing = walk.hopeless ? SIZE_MAX : evaluate(&walk, 0);
  for (size_t i = 0; failing && failing != SIZE_MAX && i < MOST_MOVES &&
                     i < MOVES + MOVES_FOR_FORMULA * formulas.count;
       i++)
    failing = move(&walk, failing);
  arena_rewind(&store->scratch, mark);
  return !failing;
}
