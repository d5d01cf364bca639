// The mark for one answer. Each function changes the assignment's module, so each call needs a
// fresh copy of it; cli/isolate.h gives that.
#ifndef WORKBENCH_GRADE_MARK_H
#define WORKBENCH_GRADE_MARK_H

#include "games/load.h"
#include "workbench/session.h"

typedef enum {
  MARK_CORRECT, // the only one that earns points
  MARK_MISSING,
  MARK_INVALID, // it does not load, or breaks a rule of the course
  MARK_WRONG,   // refuted
  MARK_UNPROVED,
  MARK_DISAGREEMENT,
  MARK_TIMEOUT,
  MARK_CRASH,
  MARK_COUNT,
} MarkKind;

typedef struct {
  MarkKind kind;
  const char *feedback; // lines as in workbench/witness.h
} Mark;

// The session holds the assignment. False, with an error, if it cannot be graded.
bool assignment_is_fit(Session *session);

// `bytes` is the student's file as it was saved.
Mark mark_answer(Session *session, const Source *bytes, const Exercise *exercise);

// The file's syntax errors, and what was left out of it; perhaps empty.
const char *submission_remarks(Session *session, const Source *bytes);

const char *mark_name(MarkKind kind);

#endif
