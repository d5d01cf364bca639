#include "cli/command.h"
#include "cli/isolate.h"
#include "cli/upload.h"
#include "workbench/grade/book.h"
#include "workbench/witness.h"

#include <errno.h>
#include <string.h>

enum { MOST_FEEDBACK_BYTES = 1 << 15, MOST_NAME_BYTES = 200 };

typedef struct {
  Invocation *invocation;
  Session *session;
  Exercises exercises;
  size_t count;
  Upload *uploads;        // by submission
  VECTOR(size_t) retried; // the jobs that are run again without the prover
} Class;

static const char *shortened(Arena *arena, const char *lines) {
  if (strlen(lines) <= MOST_FEEDBACK_BYTES) return lines;
  const char *end = last_byte(lines, '\n', MOST_FEEDBACK_BYTES);
  return arena_format(arena, "%.*s\n(The rest is left out.)\n", end ? (int)(end - lines) : 0,
                      lines);
}

// Each submission has a job for each exercise, and then one for its remarks. A reply is a letter
// for the kind of mark, and the feedback.
static const char *reply_to(const Class *class, size_t job, Basis basis) {
  size_t student = job / (class->exercises.count + 1), part = job % (class->exercises.count + 1);
  Session *session = class->session;
  Sources files = class->uploads[student].sources;
  session->jobs = 1;
  Mark mark = {MARK_MISSING, ""};
  if (!files.count) return arena_format(session->arena, "%c", 'a' + mark.kind);
  if (part < class->exercises.count)
    mark = mark_answer(session, files, class->exercises.items[part], basis);
  else
    mark = submission_remarks(session, files);
  return arena_format(session->arena, "%c%s", 'a' + mark.kind,
                      shortened(session->arena, mark.feedback));
}

static bool takes_evidence(const Class *class, size_t job) {
  size_t part = job % (class->exercises.count + 1);
  const Exercise *exercise = part < class->exercises.count ? class->exercises.items[part] : NULL;
  return exercise && exercise->games.count &&
         (exercise->on_evidence || class->invocation->arguments.evidence);
}

static const char *run_job(void *class, size_t job) {
  return reply_to(class, job, takes_evidence(class, job) ? BASIS_PROOF_OR_EVIDENCE : BASIS_PROOF);
}

static const char *retry_job(void *context, size_t index) {
  const Class *class = context;
  return reply_to(class, class->retried.items[index], BASIS_EVIDENCE);
}

static Mark mark_of(const Class *class, const Isolated *job) {
  const char *reply = text_string(&job->reply);
  if (job->fate == FATE_DONE && *reply >= 'a' && *reply < 'a' + MARK_COUNT)
    return (Mark){(MarkKind)(*reply - 'a'), reply + 1};
  if (job->fate != FATE_TIMEOUT)
    return (Mark){MARK_CRASH, "The checker crashed or ran out of memory on this.\n"};
  return (Mark){MARK_TIMEOUT,
                arena_format(class->session->arena, "Checking this took more than %u s.\n",
                             (unsigned)class->invocation->arguments.timeout)};
}

// What could not be read is always flagged. What was passed over is flagged if an answer is
// missing.
static Sheet fill_sheet(const Class *class, const char *name, const Upload *upload, Mark *marks) {
  Session *session = class->session;
  Arena *arena = session->arena;
  const Mark *whole = &marks[class->exercises.count];
  Text remarks = {.arena = arena};
  Strings unread = {0};
  bool missing = false;
  EACH (i, class->exercises) missing |= marks[i].kind == MARK_MISSING;
  EACH (i, upload->problems) PUSH(arena, unread, upload->problems.items[i]);
  if (unread.count)
    session_error(session, (Span){0},
                  arena_format(arena, "cannot grade %s: %s", name, list_some(arena, unread)), NULL);
  if (missing && upload->sources.count && upload->ignored.count)
    PUSH(arena, unread, arena_format(arena, "passed over %s", list_some(arena, upload->ignored)));
  if (unread.count)
    describe_verbatim(&remarks, arena_format(arena, "Not graded: %s.\n", list_some(arena, unread)));
  if (missing && mark_needs_review(whole->kind))
    PUSH(arena, unread, "text that has errors or was left out");
  text_add(&remarks, whole->feedback);
  return (Sheet){name, text_string(&remarks), marks,
                 unread.count ? list_some(arena, unread) : NULL};
}

// An attack that uses up the prover's time or memory may still have evidence.
static void retry_on_evidence(Class *class, Isolation isolation, Isolated *jobs) {
  Arena *arena = class->session->arena;
  for (size_t i = 0; i < isolation.count; i++)
    if ((jobs[i].fate == FATE_TIMEOUT || jobs[i].fate == FATE_CRASH) && takes_evidence(class, i))
      PUSH(arena, class->retried, i);
  if (!class->retried.count) return;
  isolation.count = class->retried.count;
  isolation.run = retry_job;
  isolation.monitor->done = 0;
  const Isolated *again = run_isolated(arena, &isolation);
  EACH (i, class->retried)
    if (again[i].fate == FATE_NOT_RUN || mark_of(class, &again[i]).kind == MARK_EVIDENCE)
      jobs[class->retried.items[i]] = again[i];
}

// NULL if some job did not run.
static Sheet *mark_class(Class *class) {
  Session *session = class->session;
  const Arguments *arguments = &class->invocation->arguments;
  size_t parts = class->exercises.count + 1;
  Isolation isolation = {class->count * parts,         run_job,         class, session->jobs,
                         (unsigned)arguments->timeout, session->monitor};
  Isolated *jobs = run_isolated(session->arena, &isolation);
  retry_on_evidence(class, isolation, jobs);
  Sheet *sheets = NEW_ARRAY(session->arena, Sheet, class->count);
  Mark *marks = NEW_ARRAY(session->arena, Mark, isolation.count);
  for (size_t i = 0; i < isolation.count; i++) {
    if (jobs[i].fate == FATE_NOT_RUN) {
      session_halted(session, session_stopped(session) ? HALT_STOPPED : HALT_FAILED,
                     "the system would not start a process", (Span){0}, NULL);
      return NULL;
    }
    marks[i] = mark_of(class, &jobs[i]);
    if (marks[i].kind == MARK_DISAGREEMENT) session_raise(session, STATUS_DISAGREEMENT);
    if (!mark_earns_points(marks[i].kind) && i % parts != parts - 1)
      session_raise(session, STATUS_NOT_PROVED);
  }
  for (size_t i = 0; i < class->count; i++)
    sheets[i] =
        fill_sheet(class, arguments->operands.items[i + 1], &class->uploads[i], marks + i * parts);
  return sheets;
}

static void save(Session *session, const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  bool written = file && fputs(text, file) >= 0;
  if (file && fclose(file)) written = false;
  if (!written)
    session_error(session, (Span){0},
                  arena_format(session->arena, "cannot write %s: %s", path, strerror(errno)), NULL);
}

static void show_sheet(Page *page, const Sheet *sheet, Exercises exercises) {
  Text lines = {.arena = page->text.arena};
  describe_sheet(&lines, sheet, exercises);
  page_lines(page, 0, text_string(&lines));
}

// Named after the submission's whole path, since all may be called `answers.tp`.
static void save_feedback(const Class *class, const Sheet *sheets, const char *folder) {
  Arena *arena = class->session->arena;
  Map taken = {0};
  make_folders(arena, folder); // if that fails, so does each file, with the reason
  for (size_t i = 0; i < class->count; i++) {
    const char *path = sheets[i].name + strspn(sheets[i].name, "./-");
    size_t length = strlen(path), skipped = length > MOST_NAME_BYTES ? length - MOST_NAME_BYTES : 0;
    char *stem = arena_string(arena, path + skipped, length - skipped);
    for (char *slash = stem; (slash = strchr(slash, '/'));) *slash = '_';
    const char *name = stem;
    for (unsigned copy = 2; map_get(&taken, name, strlen(name)); copy++)
      name = arena_format(arena, "%s-%u", stem, copy);
    *map_slot(arena, &taken, name, strlen(name)) = stem;
    Page page = {.text = {.arena = arena}};
    show_sheet(&page, &sheets[i], class->exercises);
    save(class->session, arena_format(arena, "%s/%s.txt", folder, name), text_string(&page.text));
  }
}

static void save_files(const Class *class, const Sheet *sheets) {
  Session *session = class->session;
  const Arguments *arguments = &class->invocation->arguments;
  if (arguments->csv) {
    Text table = {.arena = session->arena};
    write_score_table(&table, sheets, class->count, class->exercises);
    save(session, arguments->csv, text_string(&table));
  }
  if (arguments->gradescope) {
    json_t *results = json_gradescope(session->arena, sheets, class->exercises);
    save(session, arguments->gradescope, json_source(session->arena, results, JSON_FOR_PEOPLE));
    json_decref(results);
  }
  if (arguments->feedback) save_feedback(class, sheets, arguments->feedback);
}

static void show_class(const Class *class, const Sheet *sheets) {
  Invocation *invocation = class->invocation;
  Page *out = &invocation->out;
  if (invocation->answer) json_object_set_new(invocation->answer, "submissions", json_array());
  for (const Sheet *sheet = sheets; sheet < sheets + class->count; sheet++) {
    if (invocation->answer) {
      json_array_append_new(json_object_get(invocation->answer, "submissions"),
                            json_sheet(sheet, class->exercises));
    } else if (invocation->arguments.feedback) {
      page_line(out,
                arena_format(invocation->arena, "%s: %lu of %lu points", sheet->name,
                             sheet_score(sheet, class->exercises), most_score(class->exercises)));
    } else {
      text_add(&out->text, sheet > sheets ? "\n" : "");
      show_sheet(out, sheet, class->exercises);
    }
  }
}

void command_grade(Invocation *invocation) {
  Arena *arena = invocation->arena;
  Strings operands = invocation->arguments.operands;
  Session *session = new_session(invocation, arena);
  bool fit =
      load_operand(session, operands.items[0], (LoadOptions){0}) && assignment_is_fit(session);
  report_session(invocation, session);
  if (!fit) return;
  size_t count = operands.count - 1;
  Class class = {invocation, session, module_exercises(session->module), count,
                 .uploads = NEW_ARRAY(arena, Upload, count)};
  for (size_t i = 0; i < count; i++)
    class.uploads[i] =
        read_upload(arena, operands.items[i + 1], assignment_source(session->module));
  const Sheet *sheets = mark_class(&class);
  if (sheets) {
    save_files(&class, sheets);
    show_class(&class, sheets);
  }
  report_session(invocation, session);
}
