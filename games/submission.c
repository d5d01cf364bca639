// A student's files are never loaded whole. What they may not declare is left out, and each answer
// is loaded over the assignment with only the declarations that it names, directly or not.
#include "games/check/checker.h"

typedef struct {
  const Node *list;
  Diagnostics *errors; // of each declaration
  Map symbols, claims; // by name: the positions of the declarations that were kept
  Map answers;
} HandedFile;

struct Submission {
  VECTOR(HandedFile) files; // those that are text
  bool whole;
};

typedef VECTOR(size_t) Positions;

const Source *assignment_source(const Module *assignment) { return assignment->root->source; }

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

// Such a line serves `check` and editors. The teacher's copy of the assignment is loaded already,
// and each of the student's files sees the others.
static bool imports_plainly(const Node *node, const char *path) {
  return node->kind == NODE_IMPORT && !node->broken && !node->name && !node->items[1]->count &&
         !strcmp(file_name(node->items[0]->name), file_name(path));
}

// Whether leaving it out changes nothing, as in a copy of the assignment with answers typed in.
static bool is_redundant(const Module *module, Sources files, const Node *node) {
  const Source *own = assignment_source(module);
  EACH (i, files)
    if (imports_plainly(node, files.items[i].path)) return true;
  return imports_plainly(node, own->path) ||
         (!node->broken && memmem(own->text, own->length,
                                  node->span.source->text + node->span.offset, node->span.length));
}

static void note_position(Arena *arena, Map *map, const char *name, size_t position) {
  void **slot = map_slot(arena, map, name, strlen(name));
  if (!*slot) *slot = NEW(arena, Positions);
  PUSH(arena, *(Positions *)*slot, position);
}

static void sort_out(Module *assignment, Sources files, Submission *submission, HandedFile *file) {
  Arena *arena = assignment->arena;
  EACH (i, *file->list) {
    const Node *node = file->list->items[i];
    const char *why = objection(assignment, node);
    Span where = node->name && node->kind != NODE_PARAM ? node->mark : node->span;
    if (why && !is_redundant(assignment, files, node)) {
      diagnostics_add(assignment->diagnostics,
                      (Diagnostic){SEVERITY_WARNING, where,
                                   arena_format(arena, "this is left out: %s", why), NULL});
      submission->whole &= !is_claim(node);
    }
    if (why || !node->name) continue;
    note_position(arena, is_claim(node) ? &file->claims : &file->symbols, node->name, i);
    if (node->kind == NODE_ANSWER) note_position(arena, &file->answers, node->name, i);
  }
}

const Submission *read_submission(Module *assignment, Sources files, Diagnostics *remarks) {
  Arena *arena = assignment->arena;
  Submission *submission = NEW(arena, Submission);
  size_t errors = remarks->error_count;
  load_begin(assignment, remarks);
  submission->whole = true;
  EACH (i, files) {
    const Source *bytes = &files.items[i];
    size_t first = remarks->count;
    const Source *source =
        accept_source(assignment, bytes->path, bytes->text, bytes->length, (Span){0});
    if (!source) continue;
    HandedFile file = {0};
    file.list = parse_file_apart(arena, source, remarks, &file.errors);
    sort_out(assignment, files, submission, &file);
    PUSH(arena, submission->files, file);
    diagnostics_sort(remarks, first);
  }
  submission->whole &= remarks->error_count == errors;
  return submission;
}

bool submission_is_whole(const Submission *submission) { return submission->whole; }

bool submission_answers(const Submission *submission, const Exercise *exercise) {
  EACH (i, submission->files)
    if (name_get(&submission->files.items[i].answers, exercise->name)) return true;
  return false;
}

// A declaration.
typedef struct {
  const HandedFile *file;
  size_t position;
} Piece;

// All that one answer needs.
typedef struct {
  Arena *arena;
  const Submission *submission;
  const HandedFile *file; // of the declaration at hand
  Map needed;
  VECTOR(Piece) queue;
  bool broken;
  const Node *doubtful; // a name that two other files declare, not in the same way
  const HandedFile *rivals[2];
} Needs;

static const Node *node_of(Piece piece) { return piece.file->list->items[piece.position]; }
static const char *path_of(const HandedFile *file) { return file->list->span.source->path; }

static bool same_text(const Node *a, const Node *b) {
  return a->span.length == b->span.length &&
         !memcmp(a->span.source->text + a->span.offset, b->span.source->text + b->span.offset,
                 a->span.length);
}

static bool is_needed(const Needs *needs, const Node *node) {
  return map_get(&needs->needed, &node, sizeof(Node *));
}

// Two files may each have their own copy of a helper.
static bool is_copy(const Needs *needs, Piece piece) {
  const Node *node = node_of(piece);
  for (size_t i = 0; needs->submission->files.count > 1 && i < needs->queue.count; i++)
    if (needs->queue.items[i].file != piece.file && same_text(node_of(needs->queue.items[i]), node))
      return true;
  return false;
}

static void need(Needs *needs, const HandedFile *file, const Positions *positions) {
  EACH (i, *positions) {
    Piece piece = {file, positions->items[i]};
    const Node *node = node_of(piece);
    if (is_needed(needs, node) || is_copy(needs, piece)) return;
    *map_slot(needs->arena, &needs->needed, &node, sizeof(Node *)) = needs;
    PUSH(needs->arena, needs->queue, piece);
    needs->broken |= node->broken;
  }
}

static bool imports_file(const HandedFile *file, const HandedFile *other) {
  EACH (i, *file->list)
    if (imports_plainly(file->list->items[i], path_of(other))) return true;
  return false;
}

static bool is_starter(const HandedFile *file) {
  return !strncasecmp(file_name(path_of(file)), "starter", strlen("starter"));
}

// A name means the declaration in its own file; else in one that this imports; else in any other,
// and last of all in a starter.
static void need_name(Needs *needs, const Node *name, bool cited) {
  Piece best = {0};
  const Positions *found = NULL;
  const HandedFile *rival = NULL;
  int best_rank = 0;
  for (size_t i = 0; name->name && i < needs->submission->files.count; i++) {
    const HandedFile *file = &needs->submission->files.items[i];
    const Positions *positions = name_get(cited ? &file->claims : &file->symbols, name->name);
    if (!positions) continue;
    Piece piece = {file, positions->items[0]};
    int rank = file == needs->file ? 4 : imports_file(needs->file, file) ? 3 : 2 - is_starter(file);
    if (rank == best_rank && !same_text(node_of(piece), node_of(best))) rival = file;
    if (rank <= best_rank) continue;
    best = piece;
    best_rank = rank;
    found = positions;
    rival = NULL;
  }
  if (rival && !needs->doubtful) {
    needs->doubtful = name;
    needs->rivals[0] = best.file;
    needs->rivals[1] = rival;
  }
  if (found) need(needs, best.file, found);
}

static void need_names(Needs *needs, const Node *node, bool cited) {
  if (!node) return;
  if (node->kind == NODE_NAME) need_name(needs, node, cited);
  EACH (i, *node)
    need_names(needs, node->items[i],
               node->kind == NODE_USE || (node->kind == NODE_STEP && i == 1) ||
                   (node->kind == NODE_VIA && i == 0) ||
                   (node->kind == NODE_UPTO && i == CHILD_USING) ||
                   (node->kind == NODE_CALL && i == 0 && cited));
}

static Needs needs_of(Arena *arena, const Submission *submission, const HandedFile *file,
                      const Positions *answers) {
  Needs needs = {arena, .submission = submission};
  need(&needs, file, answers);
  EACH (i, needs.queue) {
    needs.file = needs.queue.items[i].file;
    if (!node_of(needs.queue.items[i])->broken)
      need_names(&needs, node_of(needs.queue.items[i]), false);
  }
  return needs;
}

static bool same_needs(const Needs *a, const Needs *b) {
  if (a->queue.count != b->queue.count) return false;
  EACH (i, a->queue)
    if (!same_text(node_of(a->queue.items[i]), node_of(b->queue.items[i]))) return false;
  return true;
}

static bool report_doubt(Module *module, const Node *at, const char *what, const HandedFile *a,
                         const HandedFile *b) {
  Checker checker = checker_start(module, NULL, NULL);
  return report_error(&checker, at->mark, "hand in only one of them",
                      "`%s` is %s in one way in %s, and in another in %s", at->name, what,
                      path_of(a), path_of(b));
}

// Of several files' answers, one with a syntax error, or in a starter, gives way. The rest must
// agree, for otherwise a student could hand in every guess.
static bool choose_answer(Module *module, const Submission *submission, const Exercise *exercise,
                          Needs *best) {
  const HandedFile *rival = NULL;
  int best_rank = 0;
  EACH (i, submission->files) {
    const HandedFile *file = &submission->files.items[i];
    const Positions *answers = name_get(&file->answers, exercise->name);
    if (!answers) continue;
    Needs needs = needs_of(module->arena, submission, file, answers);
    int rank = 4 - 2 * is_starter(file) - needs.broken;
    if (rank == best_rank && !same_needs(&needs, best)) rival = file;
    if (rank <= best_rank) continue;
    *best = needs;
    best_rank = rank;
    rival = NULL;
  }
  if (!best->queue.count) return false;
  Piece answer = best->queue.items[0];
  if (rival) return report_doubt(module, node_of(answer), "answered", answer.file, rival);
  return !best->doubtful ||
         report_doubt(module, best->doubtful, "declared", best->rivals[0], best->rivals[1]);
}

// A proof cites only what is above it, so a file comes after those that it was first to need.
static const Node *needed_declarations(Module *module, const Needs *needs) {
  Node *kept = NEW(module->arena, Node);
  kept->items = NEW_ARRAY(module->arena, Node *, needs->queue.count);
  VECTOR(const HandedFile *) files = {0};
  EACH (i, needs->queue) {
    size_t at = 0;
    while (at < files.count && files.items[at] != needs->queue.items[i].file) at++;
    if (at == files.count) PUSH(module->arena, files, needs->queue.items[i].file);
  }
  while (files.count) {
    const HandedFile *file = files.items[--files.count];
    EACH (i, *file->list) {
      if (!is_needed(needs, file->list->items[i])) continue;
      kept->items[kept->count++] = file->list->items[i];
      if (!file->list->items[i]->broken) continue;
      kept->broken = true;
      EACH (k, file->errors[i]) diagnostics_add(module->diagnostics, file->errors[i].items[k]);
    }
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
  Needs needs = {0};
  if (!choose_answer(assignment, submission, exercise, &needs)) return false;
  const Node *file = needed_declarations(assignment, &needs);
  Program before = assignment->program;
  Scope *scope = new_scope(assignment, node_of(needs.queue.items[0])->span.source, "");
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
