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
  Exprs games; // the two that may be attacked, or none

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

// A student's file, parsed so that an error in one declaration leaves the others whole.
typedef struct Submission Submission;

// Never NULL, and reads no other file. `remarks` gets its syntax errors, and a warning for each
// declaration that a submission may not make and that is therefore left out.
const Submission *read_submission(Module *assignment, const Source *bytes, Diagnostics *remarks);

bool submission_answers(const Submission *submission, const Exercise *exercise);

// Adds the answer to the module, with just the declarations that it needs, and sets the exercise's
// claim. A module takes one such call, and is of no further use if that returns false.
bool load_answer(Module *assignment, const Submission *submission, const Exercise *exercise,
                 Diagnostics *diagnostics);

#endif
