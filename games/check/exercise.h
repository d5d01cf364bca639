// Exercises, and the claims that their answers make. docs/teaching.md describes both.
#ifndef GAMES_CHECK_EXERCISE_H
#define GAMES_CHECK_EXERCISE_H

#include "games/check/module.h"

enum { EXERCISE_MOST_POINTS = 10000 };

typedef enum { TASK_PROVE, TASK_BREAK, TASK_DECIDE, TASK_COMPUTE } ExerciseTask;

typedef struct {
  const char *name;
  Span span;
  ExerciseTask task;
  unsigned points;
  bool on_evidence; // an attack that is not proved may earn the points
  Exprs games;      // the two that may be attacked, or none

  // Once it is answered. The statement is read where the exercise stands, so that no name in the
  // answer's file can change it.
  const Claim *claim;
  const Routine *adversary; // of an attack

  // For the loader.
  const struct Node *node;
  struct Scope *scope;
} Exercise;

typedef VECTOR(Exercise *) Exercises;

// In the order of the source, imported ones included.
Exercises module_exercises(const Module *module);

// The text of the module's own file.
const Source *assignment_source(const Module *assignment);

typedef VECTOR(Source) Sources;

// A student's files, parsed so that an error in one declaration leaves the others whole.
typedef struct Submission Submission;

// Never NULL, and reads no other file. `remarks` gets their syntax errors, and a warning for each
// declaration that a submission may not make and that is therefore left out.
const Submission *read_submission(Module *assignment, Sources files, Diagnostics *remarks);

// False if there is a syntax error, or if an answer was left out.
bool submission_is_whole(const Submission *submission);
bool submission_answers(const Submission *submission, const Exercise *exercise);

// Adds the answer to the module, with just the declarations that it needs, and sets the exercise's
// claim. A module takes one such call, and is of no further use if that returns false.
bool load_answer(Module *assignment, const Submission *submission, const Exercise *exercise,
                 Diagnostics *diagnostics);

#endif
