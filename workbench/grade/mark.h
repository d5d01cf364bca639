// The mark for one answer. Each function changes the assignment's module, so each call needs a
// fresh copy of it; cli/isolate.h gives that.
#ifndef WORKBENCH_GRADE_MARK_H
#define WORKBENCH_GRADE_MARK_H

#include "games/load.h"
#include "workbench/session.h"

typedef enum {
  MARK_CORRECT,
  MARK_MISSING,
  MARK_INVALID, // it does not load, or breaks a rule of the course
  MARK_WRONG,   // refuted
  MARK_UNPROVED,
  MARK_DISAGREEMENT,
  MARK_TIMEOUT,
  MARK_CRASH,
  MARK_EVIDENCE, // an attack that is not proved, but that enumeration and sampling bear out
  MARK_COUNT,
} MarkKind;

typedef struct {
  MarkKind kind;
  const char *feedback; // lines as in workbench/witness.h
} Mark;

// The session holds the assignment. False, with an error, if it cannot be graded.
bool assignment_is_fit(Session *session);

typedef enum {
  BASIS_PROOF,
  BASIS_PROOF_OR_EVIDENCE,
  BASIS_EVIDENCE, // for when the prover has run out of time or memory. Only an attack is tried
} Basis;

// `files` are the student's, as they were saved.
Mark mark_answer(Session *session, Sources files, const Exercise *exercise, Basis basis);

// Their syntax errors, and what was left out of them; perhaps empty. It is MARK_INVALID if that may
// hide an answer.
Mark submission_remarks(Session *session, Sources files);

const char *mark_name(MarkKind kind);
bool mark_earns_points(MarkKind kind);
bool mark_needs_review(MarkKind kind);

#endif
