// The steps that need no assumption: flags for events that should be rare, and points of a random
// function that are singled out.
#include "prhl/search/reductions/moves.h"

typedef enum {
  RARE_REPEAT,    // a random point is one that the function has been asked before
  RARE_COLLISION, // two inputs of an oracle lead to one point
  RARE_GUESS,     // a value that was never shown is guessed
} Rarity;

typedef struct {
  Forge *forge;
  const Game *flat;
  Rarity rarity;
  const Expr *secret;
  const Expr *bad, *seen, *asked; // new fields
  const Expr *table;              // if given, there is no flag: the sites are kept in this map
  const Expr *inputs;             // of the oracle at hand
  Nodes sites;                    // what changes
  bool open_sites;                // the function is also asked elsewhere
  Game *marked, *next;
  Nodes done;          // on the way here
  Exchanges exchanges; // for the next game
} Marking;

static const Expr *add_field(Forge *forge, Game *draft, const char *name, const Expr *start) {
  const Expr *field = new_variable(forge, name, start->type, (Pedigree){.changes = true});
  add_assign(forge, &draft->setup, field, start);
  return field;
}

static const Expr *empty_set(Forge *forge, const Type *element) {
  return make_op(forge, EXPR_SET, new_type(forge, TYPE_SET, element, NULL), NULL, NULL);
}

static void add_insert(Forge *forge, Block *block, const Expr *set, const Expr *element) {
  add_assign(
      forge, block, set,
      make_op(forge, EXPR_ADD, set->type, set, make_op(forge, EXPR_SET, set->type, element, NULL)));
}

static void add_raise(const Marking *marking, Block *block, const Expr *event) {
  Block raise = {0};
  add_assign(marking->forge, &raise, marking->bad, make_bool(marking->forge, true));
  add_if(marking->forge, block, event, raise, (Block){0});
}

static bool applies(const Expr *expr, const Expr *function) {
  return expr->kind == EXPR_APPLY && expr->variable == function->variable;
}

static const Expr *in_next(Marking *marking, const Expr *expr) {
  Rewriter rewriter = exchanging(marking->forge, marking->exchanges);
  return rewrite_expr(&rewriter, expr);
}

static void mark_repeat(Marking *marking, const Expr *node, Block *marked, Block *next) {
  Forge *forge = marking->forge;
  const Expr *point = node->operands.items[0];
  const Expr *event = make_test(forge, EXPR_IN, point, marking->seen);
  if (!nodes_have(marking->sites, node)) {
    add_raise(marking, marked, event);
    add_insert(forge, marked, marking->asked, point);
    return;
  }
  if (marking->open_sites)
    event = make_test(forge, EXPR_OR, event, make_test(forge, EXPR_IN, point, marking->asked));
  Block record = {0};
  add_raise(marking, &record, event);
  add_insert(forge, &record, marking->seen, point);
  const Expr *value = NULL;
  if (marking->rarity == RARE_REPEAT) {
    add_all(forge, marked, record);
    value = add_draw(forge, next, "fresh", node->type, (Pedigree){.home = 0});
  } else {
    add_insert(forge, &record, marking->asked, marking->inputs);
    add_if(forge, marked, make_test(forge, EXPR_IN, marking->inputs, marking->asked), (Block){0},
           record);
    // The chance is bounded in the next game, whose answers say nothing of the point.
    add_all(forge, next, (Block){marked->items + marked->count - 1, 1, 1});
    const Expr *function = add_draw(
        forge, &marking->next->setup, "R",
        new_type(forge, TYPE_FUNCTION, marking->inputs->type, node->type), (Pedigree){.home = 0});
    value = make_apply(forge, function->variable, marking->inputs);
  }
  PUSH(forge->arena, marking->exchanges, (Exchange){node, value});
}

// The application of the secret that the test compares, or NULL.
static const Expr *compared(const Expr *test, const Expr *secret) {
  for (size_t i = 0; test->kind == EXPR_EQUAL && i < 2; i++)
    if (applies(test->operands.items[i], secret)) return test->operands.items[i];
  return NULL;
}

static void mark_guess(Marking *marking, const Expr *node, Block *marked, Block *next) {
  Forge *forge = marking->forge;
  if (!nodes_have(marking->sites, node)) {
    add_insert(forge, marked, marking->asked, node->operands.items[0]);
    add_insert(forge, next, marking->asked, in_next(marking, node->operands.items[0]));
    return;
  }
  const Expr *known =
      marking->open_sites
          ? make_test(forge, EXPR_IN, compared(node, marking->secret)->operands.items[0],
                      marking->asked)
          : make_bool(forge, false);
  add_raise(marking, marked,
            make_test(forge, EXPR_AND, make_test(forge, EXPR_NOT, known, NULL), node));
  PUSH(forge->arena, marking->exchanges, (Exchange){node, make_test(forge, EXPR_AND, known, node)});
}

// The value at a point is worked out when the point is first asked, from a draw of its own.
static void tabulate(Marking *marking, const Expr *node, Block *next) {
  Forge *forge = marking->forge;
  const Expr *seed = node->operands.items[0], *point = in_next(marking, seed->operands.items[0]);
  const Expr *entry = make_op(forge, EXPR_INDEX, node->type, marking->table, point);
  Block fill = {0};
  const Expr *drawn = add_draw(forge, &fill, "seed", seed->type, (Pedigree){.home = 0});
  add_assign(forge, &fill, entry, exchange_one(forge, node, seed, drawn));
  add_if(forge, next, make_test(forge, EXPR_IN, point, marking->table), (Block){0}, fill);
  PUSH(forge->arena, marking->exchanges, (Exchange){node, entry});
}

// Innermost first. It does not look into a test that is a site.
static void mark_expr(Marking *marking, const Expr *node, Block *marked, Block *next) {
  if (!node || nodes_have(marking->done, node)) return;
  bool site = nodes_have(marking->sites, node), guess = marking->rarity == RARE_GUESS;
  for (size_t i = 0; !(site && guess) && i < node->operands.count; i++)
    mark_expr(marking, node->operands.items[i], marked, next);
  if (!site && !applies(node, marking->secret)) return;
  if (!marking->table)
    (guess ? mark_guess : mark_repeat)(marking, node, marked, next);
  else if (site)
    tabulate(marking, node, next);
  if (is_steady(node)) PUSH(marking->forge->arena, marking->done, node);
}

static void mark_block(Marking *marking, Block block, Block *marked, Block *next) {
  size_t done = marking->done.count, exchanges = marking->exchanges.count;
  *marked = *next = (Block){0};
  EACH (i, block) {
    Stmt ours = *block.items[i], theirs = ours;
    for (size_t j = 0; j < STMT_EXPRS; j++) {
      mark_expr(marking, *stmt_expr(&ours, j), marked, next);
      *stmt_expr(&theirs, j) = in_next(marking, *stmt_expr(&ours, j));
    }
    mark_block(marking, block.items[i]->body, &ours.body, &theirs.body);
    mark_block(marking, block.items[i]->otherwise, &ours.otherwise, &theirs.otherwise);
    add_stmt(marking->forge, marked, ours);
    add_stmt(marking->forge, next, theirs);
  }
  marking->done.count = done;
  marking->exchanges.count = exchanges;
}

static Idealization mark_game(Marking marking) {
  static const char *const purposes[] = {"Repeat", "Collision", "Guess"};
  Forge *forge = marking.forge;
  marking.marked = game_copy(forge, marking.flat);
  marking.next = game_copy(forge, marking.flat);
  const Type *domain =
      marking.secret->type->kind == TYPE_FUNCTION ? marking.secret->type->parts.items[0] : NULL;
  if (marking.rarity != RARE_GUESS)
    marking.seen = add_field(forge, marking.marked, "seen", empty_set(forge, domain));
  if (marking.open_sites || marking.inputs) {
    const Expr *none = empty_set(forge, marking.inputs ? marking.inputs->type : domain);
    marking.asked = add_field(forge, marking.marked, "asked", none);
    add_assign(forge, &marking.next->setup, marking.asked, none);
  }
  marking.bad = add_field(forge, marking.marked, "bad", make_bool(forge, false));
  if (marking.inputs) marking.next->setup = marking.marked->setup;
  for (size_t home = 1; home <= marking.flat->oracles.count; home++) {
    Block marked, next;
    mark_block(&marking, game_part(marking.flat, home), &marked, &next);
    game_set_part(forge, marking.marked, home, marked);
    game_set_part(forge, marking.next, home, next);
  }
  return (Idealization){marking.marked, marking.next, purposes[marking.rarity],
                        marking.secret->variable->name};
}

typedef struct {
  bool fresh;  // it has a value that is new in each call, and not the adversary's
  bool hidden; // it has a secret that lasts
  bool fixed;  // it has only what is drawn once
  size_t home; // of its inputs, or 0
} PointKind;

static PointKind kind_of_point(Forge *forge, const Expr *point) {
  PointKind kind = {.fixed = true};
  Nodes variables = variables_in(forge, point);
  EACH (i, variables) {
    const Expr *variable = variables.items[i];
    const Pedigree *facts = pedigree(variable->variable);
    bool once = is_random(variable) && facts->once;
    if (facts->input) kind.home = facts->home;
    kind.hidden |= once;
    kind.fixed &= !is_ours(variable->variable) || (once && (!facts->home || is_drawn(variable)));
    kind.fresh |= is_ours(variable->variable) && !once && !facts->input &&
                  (is_drawn(variable) || variable->type->kind != TYPE_INT);
  }
  return kind;
}

static void add_repeats(Marking marking, Nodes nodes, Idealizations *found) {
  Forge *forge = marking.forge;
  Nodes hidden = {0};
  size_t count = 0, home = 0;
  EACH (i, nodes) {
    if (!applies(nodes.items[i], marking.secret)) continue;
    PointKind kind = kind_of_point(forge, nodes.items[i]->operands.items[0]);
    if (kind.fresh) PUSH(forge->arena, marking.sites, nodes.items[i]);
    if (kind.hidden && kind.home) PUSH(forge->arena, hidden, nodes.items[i]);
    home = kind.home;
    count++;
  }
  marking.open_sites = marking.sites.count < count;
  if (marking.sites.count) PUSH(forge->arena, *found, mark_game(marking));
  if (marking.sites.count || hidden.count != 1 || count != 1) return;
  Exprs inputs = {0};
  Nodes variables = variables_in(forge, hidden.items[0]);
  const Variables *declared = &marking.flat->oracles.items[home - 1]->frame.variables;
  EACH (i, *declared)
    if (nodes_have(variables, make_read(forge, declared->items[i])))
      PUSH(forge->arena, inputs, make_read(forge, declared->items[i]));
  marking.rarity = RARE_COLLISION;
  marking.sites = hidden;
  marking.open_sites = false;
  marking.inputs = make_tuple(forge, inputs);
  PUSH(forge->arena, *found, mark_game(marking));
}

// A random function whose values are only ever given to one fun becomes a table of its results.
static void add_table(Marking marking, Nodes nodes, Idealizations *found) {
  Forge *forge = marking.forge;
  EACH (i, nodes)
    EACH (j, nodes.items[i]->operands) {
      const Expr *user = nodes.items[i];
      if (!applies(user->operands.items[j], marking.secret)) continue;
      if (user->kind != EXPR_CALL || user->operands.count != 1 ||
          (marking.sites.count && marking.sites.items[0]->routine != user->routine))
        return;
      PUSH(forge->arena, marking.sites, user);
    }
  if (!marking.sites.count) return;
  Game *draft = game_copy(forge, marking.flat);
  const Type *type =
      new_type(forge, TYPE_MAP, marking.secret->type->parts.items[0], marking.sites.items[0]->type);
  marking.table = add_field(forge, draft, "table", make_op(forge, EXPR_SET, type, NULL, NULL));
  marking.flat = draft;
  PUSH(forge->arena, *found,
       (Idealization){NULL, mark_game(marking).next, "Table", marking.secret->variable->name});
}

static bool is_used_in(Forge *forge, const Game *draft, const Expr *secret) {
  Nodes nodes = {0};
  for (size_t home = 1; home <= draft->oracles.count; home++)
    list_block(forge, game_part(draft, home), &nodes);
  EACH (i, nodes)
    if (nodes.items[i]->variable == secret->variable) return true;
  return false;
}

static void add_guesses(Marking marking, Nodes nodes, Idealizations *found) {
  Forge *forge = marking.forge;
  Exchanges falsified = {0};
  bool direct = true;
  EACH (i, nodes) {
    const Expr *test = nodes.items[i];
    if (test->kind != EXPR_EQUAL || !nodes_have(variables_in(forge, test), marking.secret))
      continue;
    direct &= compared(test, marking.secret) != NULL;
    PUSH(forge->arena, marking.sites, test);
    PUSH(forge->arena, falsified, (Exchange){test, make_bool(forge, false)});
  }
  if (!marking.sites.count) return;
  Rewriter rewriter = exchanging(forge, falsified);
  marking.rarity = RARE_GUESS;
  marking.open_sites = is_used_in(forge, rewrite_game(&rewriter, marking.flat), marking.secret);
  if (!marking.open_sites || direct) PUSH(forge->arena, *found, mark_game(marking));
}

// Draws from the whole type, and again only if the value is excluded.
static Idealization without_exclusion(Forge *forge, const Game *flat, const Expr *drawn) {
  const Pedigree *facts = pedigree(drawn->variable);
  Game *marked = game_copy(forge, flat), *next = game_copy(forge, flat);
  Block plain = {0}, twice = {0}, again = {0};
  add_stmt(forge, &plain, (Stmt){STMT_SAMPLE, .target = drawn});
  if (facts->home) {
    twice = plain;
    add_assign(forge, &again, add_field(forge, marked, "bad", make_bool(forge, false)),
               make_bool(forge, true));
    PUSH(forge->arena, again, facts->origin);
    add_if(forge, &twice, make_test(forge, EXPR_IN, drawn, facts->origin->excluded), again,
           (Block){0});
  } else {
    const Expr *first = add_draw(forge, &twice, "first", drawn->type, (Pedigree){.home = 0});
    const Expr *second = new_variable(forge, "second", drawn->type, (Pedigree){.home = 0});
    const Expr *bad = new_variable(forge, "bad", &forge->boolean, (Pedigree){.home = 0});
    add_stmt(forge, &twice,
             (Stmt){STMT_SAMPLE, .target = second, .excluded = facts->origin->excluded});
    add_assign(forge, &twice, bad, make_test(forge, EXPR_IN, first, facts->origin->excluded));
    add_assign(forge, &twice, drawn, make_if(forge, bad, second, first));
  }
  game_set_part(forge, marked, facts->home,
                replace_stmt(forge, game_part(marked, facts->home), drawn, twice));
  game_set_part(forge, next, facts->home,
                replace_stmt(forge, game_part(next, facts->home), drawn, plain));
  return (Idealization){marked, next, "Redraw", drawn->variable->name};
}

typedef struct {
  Rewriter rewriter;
  const Expr *function, *point, *value;
  size_t part; // of a pair, that is to be the point
} Singling;

static const Expr *single_out(void *data, const Expr *expr) {
  const Singling *job = data;
  if (!applies(expr, job->function)) return NULL;
  Forge *forge = job->rewriter.forge;
  const Expr *rest = rewrite_operands(&job->rewriter, expr);
  return make_if(forge, make_test(forge, EXPR_EQUAL, rest->operands.items[0], job->point),
                 job->value, rest);
}

// Draws the function's value at the point at the start, and what the point is made of too.
static Idealization with_point_apart(Forge *forge, const Game *flat, const Expr *function,
                                     const Expr *point) {
  Block first = {0};
  const Expr *value =
      add_draw(forge, &first, "chosen", function->type->parts.items[1], (Pedigree){.home = 0});
  Singling job = {{forge, single_out, &job}, function, point, value, 0};
  Game *draft = rewrite_game(&job.rewriter, flat);
  add_all(forge, &first, draft->setup);
  draft->setup = first;
  Nodes variables = variables_in(forge, point);
  EACH (i, variables) {
    const Pedigree *facts = pedigree(variables.items[i]->variable);
    if (!facts->home) continue;
    game_set_part(
        forge, draft, facts->home,
        replace_stmt(forge, game_part(draft, facts->home), variables.items[i], (Block){0}));
    PUSH(forge->arena, draft->setup, facts->origin);
  }
  return (Idealization){NULL, draft, "Point", function->variable->name};
}

static const Expr *single_row_out(void *data, const Expr *expr) {
  const Singling *job = data;
  if (!applies(expr, job->function)) return NULL;
  Forge *forge = job->rewriter.forge;
  const Expr *rest = rewrite_operands(&job->rewriter, expr), *pair = rest->operands.items[0];
  return make_if(forge, make_test(forge, EXPR_EQUAL, make_part(forge, pair, job->part), job->point),
                 make_apply(forge, job->value->variable, make_part(forge, pair, !job->part)), rest);
}

// Gives the pairs that have a secret for one part a function of their own.
static Idealization with_row_apart(Forge *forge, const Game *flat, const Expr *site, size_t part) {
  const Expr *pair = site->operands.items[0];
  Block first = {0};
  const Type *type = new_type(forge, TYPE_FUNCTION, pair->operands.items[!part]->type, site->type);
  Singling job = {{forge, single_row_out, &job},
                  make_read(forge, site->variable),
                  pair->operands.items[part],
                  add_draw(forge, &first, "keyed", type, (Pedigree){.home = 0}),
                  part};
  Game *draft = rewrite_game(&job.rewriter, flat);
  add_all(forge, &first, draft->setup);
  draft->setup = first;
  return (Idealization){NULL, draft, "Row", site->variable->name};
}

Idealizations find_idealizations(Forge *forge, const Game *flat, const Expr *point) {
  Idealizations found = {0};
  Nodes nodes = list_game(forge, flat);
  EACH (i, nodes) {
    const Expr *node = nodes.items[i];
    if (is_drawn(node) && pedigree(node->variable)->origin->excluded)
      PUSH(forge->arena, found, without_exclusion(forge, flat, node));
    if (node->kind == EXPR_APPLY) {
      PointKind kind = kind_of_point(forge, node->operands.items[0]);
      Exprs parts = node->operands.items[0]->operands;
      for (size_t j = 0;
           !kind.fixed && node->operands.items[0]->kind == EXPR_TUPLE && parts.count == 2 && j < 2;
           j++)
        if (is_drawn(parts.items[j]) && !pedigree(parts.items[j]->variable)->home)
          PUSH(forge->arena, found, with_row_apart(forge, flat, node, j));
      if (kind.fixed)
        PUSH(forge->arena, found,
             with_point_apart(forge, flat, make_read(forge, node->variable),
                              node->operands.items[0]));
    }
    if (!is_drawn(node) || pedigree(node->variable)->home) continue;
    Marking marking = {forge, flat, RARE_REPEAT, .secret = node};
    add_guesses(marking, nodes, &found);
    if (node->type->kind != TYPE_FUNCTION) continue;
    add_repeats(marking, nodes, &found);
    add_table(marking, nodes, &found);
    if (point && node->type->parts.items[0]->kind == TYPE_INT)
      PUSH(forge->arena, found, with_point_apart(forge, flat, node, point));
  }
  return found;
}
