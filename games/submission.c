// A student's file is never loaded whole. What it may not declare is left out, and each answer is
// loaded over the assignment with only the declarations that it names, directly or not.
#include "games/check/checker.h"

struct Submission {
  const Node *file;    // or NULL if it is not text
  Diagnostics *errors; // of each declaration
  Map symbols, claims; // by name: the positions of the declarations that were kept
  Map answers;
};

typedef VECTOR(size_t) Positions;

static const char *file_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static bool is_claim(const Node *node) {
  return node->kind == NODE_LEMMA || node->kind == NODE_ANSWER;
}

static bool is_exercise(const Module *module, const char *name) {
  EACH (i, module->exercises)
    if (!strcmp(module->exercises.items[i]->name, name)) return true;
  return false;
}

// Why a submission may not have this declaration, or NULL.
static const char *objection(const Module *module, const Node *node) {
  switch (node->kind) {
  case NODE_AXIOM:
  case NODE_ASSUME: return "only the assignment makes axioms and assumptions";
  case NODE_PARAM:
  case NODE_GROUP: return "only the assignment declares parameters and groups";
  case NODE_EXERCISE: return "only the assignment states exercises";
  case NODE_ANSWER:
    return is_exercise(module, node->name) ? NULL : "the assignment has no exercise of this name";
  case NODE_LEMMA:
    if (is_exercise(module, node->name)) return "an exercise is answered with `answer`";
    return scope_claim(module->root, node->name) ? "the assignment has a claim of this name" : NULL;
  case NODE_IMPORT:
    if (node->broken) return NULL;
    if (strncmp(node->items[0]->name, "std/", strlen("std/")) != 0)
      return "a submission imports only its assignment, as it is, and \"std/...\"";
    if (!node->name) return "a submission imports \"std/...\" under a prefix, as in `as P`";
    break;
  default: break;
  }
  return scope_symbol(module->root, node->name) ? "the assignment's definition of this name counts"
                                                : NULL;
}

// That line serves `check` and editors. The teacher's copy is loaded already.
static bool imports_assignment(const Module *module, const Node *node) {
  return node->kind == NODE_IMPORT && !node->broken && !node->name && !node->items[1]->count &&
         !strcmp(file_name(node->items[0]->name), file_name(module->root->source->path));
}

static void note_position(Arena *arena, Map *map, const char *name, size_t position) {
  void **slot = map_slot(arena, map, name, strlen(name));
  if (!*slot) *slot = NEW(arena, Positions);
  PUSH(arena, *(Positions *)*slot, position);
}

const Submission *read_submission(Module *assignment, const Source *bytes, Diagnostics *remarks) {
  Arena *arena = assignment->arena;
  Submission *submission = NEW(arena, Submission);
  size_t first = load_begin(assignment, remarks);
  const Source *source =
      accept_source(assignment, bytes->path, bytes->text, bytes->length, (Span){0});
  if (!source) return submission;
  submission->file = parse_file_apart(arena, source, remarks, &submission->errors);
  EACH (i, *submission->file) {
    const Node *node = submission->file->items[i];
    if (imports_assignment(assignment, node)) continue;
    const char *why = objection(assignment, node);
    Span where = node->name && node->kind != NODE_PARAM ? node->mark : node->span;
    if (why)
      diagnostics_add(remarks,
                      (Diagnostic){SEVERITY_WARNING, where,
                                   arena_format(arena, "this is left out: %s", why), NULL});
    if (why || !node->name) continue;
    note_position(arena, is_claim(node) ? &submission->claims : &submission->symbols, node->name,
                  i);
    if (node->kind == NODE_ANSWER) note_position(arena, &submission->answers, node->name, i);
  }
  diagnostics_sort(remarks, first);
  return submission;
}

bool submission_answers(const Submission *submission, const Exercise *exercise) {
  return name_get(&submission->answers, exercise->name);
}

typedef struct {
  Arena *arena;
  const Submission *submission;
  bool *needed; // by position
  Positions queue;
} Needs;

static void need(Needs *needs, const Map *names, const char *name) {
  const Positions *positions = name ? name_get(names, name) : NULL;
  if (!positions || needs->needed[positions->items[0]]) return;
  EACH (i, *positions) {
    needs->needed[positions->items[i]] = true;
    PUSH(needs->arena, needs->queue, positions->items[i]);
  }
}

static void need_names(Needs *needs, const Node *node, bool cited) {
  if (!node) return;
  if (node->kind == NODE_NAME)
    need(needs, cited ? &needs->submission->claims : &needs->submission->symbols, node->name);
  EACH (i, *node)
    need_names(needs, node->items[i],
               node->kind == NODE_USE || (node->kind == NODE_STEP && i == 1) ||
                   (node->kind == NODE_VIA && i == 0) ||
                   (node->kind == NODE_UPTO && i == CHILD_USING) ||
                   (node->kind == NODE_CALL && i == 0 && cited));
}

static const Node *needed_declarations(Module *module, const Submission *submission,
                                       const Exercise *exercise) {
  Arena *arena = module->arena;
  const Node *file = submission->file;
  Needs needs = {arena, submission, .needed = NEW_ARRAY(arena, bool, file->count)};
  need(&needs, &submission->answers, exercise->name);
  EACH (i, needs.queue) {
    const Node *node = file->items[needs.queue.items[i]];
    if (!node->broken) need_names(&needs, node, false);
  }
  Node *kept = NEW(arena, Node);
  kept->items = NEW_ARRAY(arena, Node *, needs.queue.count);
  EACH (i, *file) {
    if (!needs.needed[i]) continue;
    kept->items[kept->count++] = file->items[i];
    if (!file->items[i]->broken) continue;
    kept->broken = true;
    EACH (k, submission->errors[i])
      diagnostics_add(module->diagnostics, submission->errors[i].items[k]);
  }
  return kept;
}

static void refuse_abstract(Checker *checker, Span answer, const char *name) {
  report_error(checker, answer, "define it; in an import, fill it in with `with`",
               "a submission may leave nothing abstract, but `%s` is", name);
}

// Whatever is left open or taken as given, also by a file of "std/...", would change what the
// exercise says or what its proof may rest on.
static void refuse_additions(Checker *checker, const Program *before, Span answer) {
  const Program *program = &checker->module->program;
  for (size_t i = before->claims.count; i < program->claims.count; i++) {
    const Claim *claim = program->claims.items[i];
    if (claim->role == ROLE_AXIOM || claim->role == ROLE_ASSUMPTION)
      report_error(checker, answer, NULL, "an import may not bring the axiom or assumption `%s`",
                   claim->name);
  }
  for (size_t i = before->params.count; i < program->params.count; i++)
    refuse_abstract(checker, answer, program->params.items[i]->name);
  for (size_t i = before->types.count; i < program->types.count; i++) {
    const Type *type = program->types.items[i];
    if (type->kind == TYPE_GROUP || (type->kind == TYPE_ABSTRACT && !type_is_coins(type)))
      refuse_abstract(checker, answer, type->name);
  }
  for (size_t i = before->routines.count; i < program->routines.count; i++)
    if (program->routines.items[i]->abstract)
      refuse_abstract(checker, answer, program->routines.items[i]->name);
  if (program->conditions.count > before->conditions.count)
    report_error(checker, answer, NULL, "an import may not bring a `where`");
}

bool load_answer(Module *assignment, const Submission *submission, const Exercise *exercise,
                 Diagnostics *diagnostics) {
  size_t first = load_begin(assignment, diagnostics);
  if (!submission_answers(submission, exercise)) return false;
  const Node *file = needed_declarations(assignment, submission, exercise);
  Program before = assignment->program;
  Scope *scope = new_scope(assignment, submission->file->span.source, "");
  scope->earlier = assignment->root;
  assignment->root = scope;
  assignment->options = (LoadOptions){.forbid_files = true};
  declare_file(assignment, scope, file);
  check_file(assignment, scope);
  Checker checker = checker_start(assignment, scope, NULL);
  if (!assignment->errors && exercise->claim)
    refuse_additions(&checker, &before, exercise->claim->span);
  find_uses(assignment, before.claims.count);
  diagnostics_sort(diagnostics, first);
  return !assignment->errors && exercise->claim;
}
