// One walk of the syntax tree for one name. As nothing shadows, it needs to know only the one
// local, field and member that may have that name at each place.
#include "workbench/editing/mentions.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
  SEEK_ORACLE = 1,
  SEEK_FIELD = 2,
  SEEK_DRAW = 4,
  SEEK_LOCAL = 8,
  SEEK_OWNER = 16
} Seek;

typedef struct {
  Shelf *shelf;
  const char *name;
  Occurrences found; // until the end, `meaning` leads to another of the same meaning
  Map places, paths; // paths: the typed `left.x`, by the offset of `left`
  const Node *declaration, *proof;
  Span local, field, member, oracle; // oracle: the file's first
} Resolver;

static bool is_named(const Resolver *resolver, const Node *node) {
  return node && node->name && node->mark.source && !strcmp(node->name, resolver->name);
}

static bool is_word(const Node *node, const char *word) {
  return node && node->kind == NODE_NAME && node->name && !strcmp(node->name, word);
}

static size_t entry(Resolver *resolver, Span span) {
  Arena *arena = resolver->shelf->arena;
  const char *key = arena_format(arena, "%u %s", span.offset, span.source->path);
  void **slot = map_slot(arena, &resolver->places, key, strlen(key));
  if (!*slot) {
    *slot = arena_copy(arena, &resolver->found.count, 1, sizeof(size_t));
    span.length = (uint32_t)strlen(resolver->name);
    PUSH(arena, resolver->found, (Occurrence){span, false, resolver->found.count});
  }
  return *(size_t *)*slot;
}

static size_t meaning_of(Occurrences found, size_t at) {
  while (found.items[at].meaning != at)
    at = found.items[at].meaning = found.items[found.items[at].meaning].meaning;
  return at;
}

// False if there is no such declaration.
static bool join(Resolver *resolver, Span use, Span declaration) {
  if (!declaration.source) return false;
  size_t declared = entry(resolver, declaration), used = entry(resolver, use);
  resolver->found.items[declared].declares = true;
  resolver->found.items[meaning_of(resolver->found, used)].meaning =
      meaning_of(resolver->found, declared);
  return true;
}

static GlobalName global_of(Shelf *shelf, ParsedFile *file, const Node *node, bool claim) {
  if (!node || !node->name || (node->kind != NODE_NAME && node->kind != NODE_MEMBER))
    return (GlobalName){0};
  if (node->kind == NODE_MEMBER) {
    GlobalName owner = global_of(shelf, file, node_child(node, 0), false);
    file = owner.file && owner.kind == HEADING_IMPORT ? shelf_import(shelf, owner.file, owner.node)
                                                      : NULL;
  }
  return shelf_find(shelf, file, node->name, claim);
}

// The name in the target of an assignment, or NULL.
static const Node *in_target(const Resolver *resolver, const Node *target) {
  if (!target) return NULL;
  if (target->kind == NODE_NAME || target->kind == NODE_INPUT)
    return is_named(resolver, target) ? target : NULL;
  for (size_t i = 0; (target->kind == NODE_TUPLE || target->kind == NODE_LIST) && i < target->count;
       i++) {
    const Node *found = in_target(resolver, target->items[i]);
    if (found) return found;
  }
  return NULL;
}

static bool assigns(const Node *node) {
  return node && (node->kind == NODE_ASSIGN || node->kind == NODE_SAMPLE);
}

static Span field_of(const Resolver *resolver, const Node *game) {
  const Node *found = in_target(resolver, node_child(game, 0)), *members = node_child(game, 1);
  for (size_t i = 0; !found && node_child(members, i); i++)
    if (assigns(members->items[i])) found = in_target(resolver, node_child(members->items[i], 0));
  return found ? found->mark : (Span){0};
}

// A use that is resolved by name, among all the declarations that can be reached from somewhere.
typedef struct {
  Resolver *resolver;
  Span use;
  Seek seek;
  Map seen;
  GlobalNames waiting;
} Sweep;

static void sweep_later(Sweep *sweep, GlobalName name) {
  Arena *arena = sweep->resolver->shelf->arena;
  if (!name.file || name.kind < HEADING_ROUTINE) return;
  void **slot = map_slot(arena, &sweep->seen, &name.node, sizeof(const Node *));
  if (!*slot) PUSH(arena, sweep->waiting, name);
  *slot = sweep;
}

static Span sought_in(const Sweep *sweep, const Node *node) {
  const Resolver *resolver = sweep->resolver;
  const Node *named = node;
  Seek kinds = 0;
  switch (node->kind) {
  case NODE_GAME:
    if (sweep->seek & SEEK_FIELD && field_of(resolver, node).source)
      return field_of(resolver, node);
    kinds = SEEK_OWNER;
    break;
  case NODE_ORACLE: kinds = SEEK_ORACLE | SEEK_OWNER; break;
  case NODE_PROC: kinds = SEEK_OWNER | (node_child(node, 2) ? 0 : SEEK_DRAW); break;
  case NODE_SAMPLE:
  case NODE_ASSIGN:
    kinds = node->kind == NODE_SAMPLE ? SEEK_DRAW | SEEK_LOCAL : SEEK_LOCAL;
    for (named = node_child(node, 0); named && named->kind == NODE_INDEX;)
      named = node_child(named, 0);
    named = in_target(resolver, named);
    break;
  case NODE_INPUT:
  case NODE_FOR: kinds = SEEK_LOCAL; break;
  default: break;
  }
  return kinds & sweep->seek && is_named(resolver, named) ? named->mark : (Span){0};
}

static void sweep_node(Sweep *sweep, ParsedFile *file, const Node *node) {
  if (!node) return;
  Shelf *shelf = sweep->resolver->shelf;
  join(sweep->resolver, sweep->use, sought_in(sweep, node));
  GlobalName global = global_of(shelf, file, node, false);
  if (node->kind == NODE_ANSWER && node->name) global = shelf_find(shelf, file, node->name, true);
  sweep_later(sweep, global.file ? global : global_of(shelf, file, node, true));
  EACH (i, *node) sweep_node(sweep, file, node->items[i]);
}

static void join_in_reach(Resolver *resolver, Span use, Seek seek, const Node *from) {
  Sweep sweep = {resolver, use, seek, .seen = {0}};
  sweep_node(&sweep, resolver->shelf->root, from);
  EACH (i, sweep.waiting)
    sweep_node(&sweep, sweep.waiting.items[i].file, sweep.waiting.items[i].node);
}

static void resolve(Resolver *resolver, const Node *node);

static void resolve_from(Resolver *resolver, const Node *node, size_t first) {
  for (size_t i = first; node && i < node->count; i++) resolve(resolver, node->items[i]);
}

static void declare(Resolver *resolver, const Node *node) {
  if (!is_named(resolver, node)) return;
  resolver->local = node->mark;
  join(resolver, node->mark, node->mark);
}

static bool join_variable(Resolver *resolver, Span use) {
  return join(resolver, use, resolver->local) || join(resolver, use, resolver->field);
}

static bool join_global(Resolver *resolver, const Node *node, bool claim) {
  return is_named(resolver, node) &&
         join(resolver, node->mark,
              global_of(resolver->shelf, resolver->shelf->root, node, claim).mark);
}

static void join_oracle(Resolver *resolver, const Node *node) {
  if (!is_named(resolver, node)) return;
  join(resolver, node->mark, resolver->oracle);
  if (!resolver->oracle.source)
    join_in_reach(resolver, node->mark, SEEK_ORACLE, resolver->declaration);
}

// As in `left.O.k`; the depth of `O` is 1.
static const Node *side_of(const Node *node, size_t *depth) {
  for (*depth = 0; node && node->kind == NODE_MEMBER; ++*depth) node = node_child(node, 0);
  return is_word(node, "left") || is_word(node, "right") ? node : NULL;
}

static void resolve_side(Resolver *resolver, const Node *node, const Node *side, size_t depth) {
  const Expr *typed = map_get(&resolver->paths, &side->span.offset, sizeof side->span.offset);
  const Node *claim = resolver->declaration;
  if (typed && typed->kind == EXPR_STATE) {
    if (depth <= typed->path.count) join(resolver, node->mark, typed->path.items[depth - 1]->span);
  } else if (typed && !strcmp(typed->variable->name, resolver->name)) {
    join(resolver, node->mark, typed->variable->span);
  } else if (resolver->proof && resolver->proof->kind == NODE_BIJECTION) {
    const Node *run = node_child(claim, is_word(side, "left") ? CHILD_LEFT : CHILD_RIGHT);
    bool relates = claim->kind == NODE_LEMMA && node_child(claim, CHILD_RIGHT);
    join_in_reach(resolver, node->mark, SEEK_DRAW | SEEK_OWNER, relates ? run : claim);
  } else if (resolver->proof) {
    join_in_reach(resolver, node->mark, typed ? SEEK_OWNER : SEEK_FIELD, claim);
  } else if (strcmp(resolver->name, "result") != 0) {
    join_in_reach(resolver, node->mark, SEEK_LOCAL, claim);
  }
}

static void resolve_member(Resolver *resolver, const Node *node, bool called) {
  resolve_from(resolver, node, 0);
  if (!is_named(resolver, node) || join_global(resolver, node, false)) return;
  size_t depth = 0;
  const Node *side = side_of(node, &depth);
  if (called)
    join_oracle(resolver, node);
  else if (side)
    resolve_side(resolver, node, side, depth);
}

// `name`, `P.name` or either with arguments.
static void resolve_citation(Resolver *resolver, const Node *node) {
  if (node && node->kind == NODE_CALL) {
    resolve_from(resolver, node, 1);
    node = node_child(node, 0);
  }
  if (node && (node->kind == NODE_NAME || node->kind == NODE_MEMBER)) {
    resolve_from(resolver, node, 0);
    join_global(resolver, node, true);
  } else {
    resolve(resolver, node);
  }
}

static bool is_built_in(Resolver *resolver, const Node *callee, const char *word) {
  return is_word(callee, word) &&
         !shelf_find(resolver->shelf, resolver->shelf->root, word, false).file;
}

// In `total(o, e)`, `e` reads the inputs of the left game's oracle.
static void resolve_summand(Resolver *resolver, const Node *call) {
  const Node *claim = resolver->declaration, *oracle = node_child(call, 1);
  const Node *game = node_child(claim, CHILD_LEFT);
  GlobalName found = {0};
  for (; game && found.kind != HEADING_GAME;
       game = node_child(game, game->kind == NODE_CALL && !found.file))
    found = global_of(resolver->shelf, resolver->shelf->root,
                      game->kind == NODE_CALL ? node_child(game, 0) : game, false);
  const Node *members = found.kind == HEADING_GAME ? node_child(found.node, 1) : NULL;
  Span outer = resolver->local;
  for (size_t i = 0; oracle && oracle->name && node_child(members, i); i++) {
    const Node *member = members->items[i], *input = in_target(resolver, node_child(member, 0));
    if (input && member->kind == NODE_ORACLE && member->name && !strcmp(member->name, oracle->name))
      resolver->local = input->mark;
  }
  resolve_from(resolver, call, 2);
  resolver->local = outer;
}

static void resolve_call(Resolver *resolver, const Node *node) {
  const Node *callee = node_child(node, 0), *flag = node_child(node, 2);
  if (is_built_in(resolver, callee, "calls") || is_built_in(resolver, callee, "total")) {
    join_oracle(resolver, node_child(node, 1));
    resolve_summand(resolver, node);
  } else if (is_built_in(resolver, callee, "Win")) {
    const Node *game = node_child(node, 1);
    resolve(resolver, game);
    if (is_named(resolver, flag))
      join_in_reach(resolver, flag->mark, SEEK_FIELD, resolver->declaration);
  } else {
    if (callee && callee->kind == NODE_MEMBER)
      resolve_member(resolver, callee, true);
    else if (!callee || !is_word(callee, resolver->name) ||
             !join(resolver, callee->mark, resolver->member))
      resolve(resolver, callee);
    resolve_from(resolver, node, 1);
  }
}

static void resolve_assignment(Resolver *resolver, const Node *node) {
  resolve_from(resolver, node, 1);
  if (!resolver->local.source && !resolver->field.source)
    declare(resolver, in_target(resolver, node_child(node, 0)));
  resolve(resolver, node_child(node, 0));
}

static void resolve_game(Resolver *resolver, const Node *game) {
  const Node *members = node_child(game, 1);
  resolver->field = field_of(resolver, game);
  for (size_t i = 0; node_child(members, i); i++) {
    const Node *member = members->items[i];
    if (assigns(member) || !is_named(resolver, member)) continue;
    join(resolver, member->mark, member->mark);
    // In a call, a game's proc goes before a top-level routine, and that before an oracle.
    GlobalName global = shelf_find(resolver->shelf, resolver->shelf->root, member->name, false);
    if (member->kind == NODE_PROC || global.kind != HEADING_ROUTINE)
      resolver->member = member->mark;
  }
  resolve_from(resolver, game, 0);
  resolver->field = resolver->member = (Span){0};
}

static void resolve_import(Resolver *resolver, const Node *import) {
  const Node *fills = node_child(import, 1);
  for (size_t i = 0; node_child(fills, i); i++) {
    const Node *fill = fills->items[i];
    resolve_from(resolver, fill, 0);
    if (!is_named(resolver, fill)) continue;
    ParsedFile *file = shelf_import(resolver->shelf, resolver->shelf->root, import);
    join(resolver, fill->mark, shelf_find(resolver->shelf, file, fill->name, false).mark);
  }
}

// What declares a variable for its own extent.
static void resolve_scope(Resolver *resolver, const Node *node) {
  Span outer = resolver->local;
  if (node->kind == NODE_ORACLE) join_oracle(resolver, node);
  if (node->kind == NODE_RANGED || node->kind == NODE_COMPREHENSION || node->kind == NODE_FOR ||
      node->kind == NODE_HYBRID || node->kind == NODE_GUESS)
    declare(resolver, node);
  resolve_from(resolver, node, 0);
  resolver->local = outer;
}

static void resolve_proof(Resolver *resolver, const Node *node) {
  const Node *outer = resolver->proof;
  resolver->proof = node;
  if (node->kind == NODE_UPTO && is_named(resolver, node))
    join_in_reach(resolver, node->mark, SEEK_FIELD, resolver->declaration);
  EACH (i, *node)
    (node->kind == NODE_UPTO && i == CHILD_USING ? resolve_citation : resolve)(resolver,
                                                                               node->items[i]);
  resolver->proof = outer;
}

static void resolve(Resolver *resolver, const Node *node) {
  if (!node) return;
  switch (node->kind) {
  case NODE_NAME:
    if (is_named(resolver, node) && !join_variable(resolver, node->mark))
      join_global(resolver, node, false);
    break;
  case NODE_INPUT:
    resolve_from(resolver, node, 0);
    declare(resolver, node);
    break;
  case NODE_MEMBER: resolve_member(resolver, node, false); break;
  case NODE_CALL: resolve_call(resolver, node); break;
  case NODE_ASSIGN:
  case NODE_SAMPLE: resolve_assignment(resolver, node); break;
  case NODE_GAME: resolve_game(resolver, node); break;
  case NODE_IMPORT: resolve_import(resolver, node); break;
  case NODE_BIJECTION:
  case NODE_INVARIANT:
  case NODE_UPTO: resolve_proof(resolver, node); break;
  case NODE_USE:
  case NODE_VIA:
    resolve_citation(resolver, node_child(node, 0));
    resolve_from(resolver, node, 1);
    break;
  case NODE_STEP:
    resolve(resolver, node_child(node, 0));
    resolve_citation(resolver, node_child(node, 1));
    break;
  case NODE_EXERCISE:
    for (size_t i = 0; i < CHILD_TASK; i++) resolve(resolver, node_child(node, i));
    break;
  case NODE_FUN:
  case NODE_PROC:
  case NODE_ORACLE:
  case NODE_MASS:
  case NODE_FORALL:
  case NODE_RANGED:
  case NODE_COMPREHENSION:
  case NODE_FOR:
  case NODE_WHILE:
  case NODE_HYBRID:
  case NODE_GUESS: resolve_scope(resolver, node); break;
  default: resolve_from(resolver, node, 0);
  }
}

// An answer sees the variables of its exercise.
static void enter_answer(Resolver *resolver, const Node *answer) {
  if (!answer->name) return;
  GlobalName exercise = shelf_find(resolver->shelf, resolver->shelf->root, answer->name, true);
  if (is_named(resolver, answer)) join(resolver, answer->mark, exercise.mark);
  const Node *variable = in_target(resolver, node_child(exercise.node, CHILD_VARS));
  if (variable) resolver->local = variable->mark;
}

static void note_path(void *context, const Expr *expr) {
  Resolver *resolver = context;
  if ((expr->kind == EXPR_STATE || expr->kind == EXPR_LOCAL) &&
      !strcmp(expr->span.source->path, resolver->shelf->root->source->path)) {
    const char *text = expr->span.source->text + expr->span.offset;
    uint32_t start = expr->span.offset + (uint32_t)strspn(text, "( ");
    *map_slot(resolver->shelf->arena, &resolver->paths, &start, sizeof start) = (void *)expr;
  }
}

static void note_steps(const Visitor *visitor, Steps steps) {
  EACH (i, steps) {
    walk_expr(visitor, steps.items[i]->invariant);
    walk_expr(visitor, steps.items[i]->rounds);
    walk_expr(visitor, steps.items[i]->unless);
    note_steps(visitor, steps.items[i]->steps);
  }
}

static void note_paths(Resolver *resolver, const Program *program) {
  Visitor visitor = {.expr = note_path, .context = resolver};
  EACH (i, program->claims) {
    const Proof *proof = &program->claims.items[i]->proof;
    walk_expr(&visitor, proof->invariant);
    walk_expr(&visitor, proof->rounds);
    walk_expr(&visitor, proof->measure);
    note_steps(&visitor, proof->steps);
  }
}

static Span first_oracle(const Resolver *resolver, const Node *tree) {
  EACH (i, *tree) {
    const Node *game = tree->items[i];
    const Node *members = game && game->kind == NODE_GAME ? node_child(game, 1) : NULL;
    for (size_t k = 0; node_child(members, k); k++)
      if (members->items[k]->kind == NODE_ORACLE && is_named(resolver, members->items[k]))
        return members->items[k]->mark;
  }
  return (Span){0};
}

static int compare_places(const void *first, const void *second) {
  Span a = ((const Occurrence *)first)->span, b = ((const Occurrence *)second)->span;
  int files = strcmp(a.source->path, b.source->path);
  return files ? files : (a.offset > b.offset) - (a.offset < b.offset);
}

Occurrences occurrences_of(Shelf *shelf, const Module *module, const char *name) {
  Resolver resolver = {.shelf = shelf, .name = name};
  const ParsedFile *root = shelf->root;
  if (module) note_paths(&resolver, module_program(module));
  resolver.oracle = first_oracle(&resolver, root->tree);
  if (resolver.oracle.source) join_in_reach(&resolver, resolver.oracle, SEEK_ORACLE, root->tree);
  EACH (i, root->own)
    if (!strcmp(root->own.items[i].name, name))
      join(&resolver, root->own.items[i].mark, root->own.items[i].mark);
  EACH (i, *root->tree) {
    const Node *node = resolver.declaration = root->tree->items[i];
    resolver.local = (Span){0};
    if (node && node->kind == NODE_ANSWER) enter_answer(&resolver, node);
    resolve(&resolver, node);
  }
  Occurrences found = resolver.found;
  EACH (i, found) found.items[i].meaning = meaning_of(found, i);
  if (found.count) qsort(found.items, found.count, sizeof *found.items, compare_places);
  return found;
}

Span name_at(Arena *arena, const Source *source, size_t offset) {
  Tokens tokens = tokenize(arena, source, &(Diagnostics){.arena = arena});
  EACH (i, tokens) {
    Span span = tokens.items[i].span;
    if (tokens.items[i].kind == TOKEN_NAME && span.offset <= offset &&
        offset <= span.offset + span.length)
      return span;
  }
  return (Span){0};
}

Occurrences occurrences_at(Shelf *shelf, const Module *module, size_t offset) {
  const Source *source = shelf->root->source;
  Span word = name_at(shelf->arena, source, offset);
  Occurrences same = {0};
  if (!word.source) return same;
  Occurrences all = occurrences_of(
      shelf, module, arena_string(shelf->arena, source->text + word.offset, word.length));
  size_t meaning = SIZE_MAX;
  EACH (i, all)
    if (!compare_places(&all.items[i], &(Occurrence){.span = word})) meaning = all.items[i].meaning;
  EACH (i, all)
    if (all.items[i].meaning == meaning) PUSH(shelf->arena, same, all.items[i]);
  return same;
}
