// The marks of a class, in the forms that people and other programs read.
#ifndef WORKBENCH_GRADE_BOOK_H
#define WORKBENCH_GRADE_BOOK_H

#include "workbench/grade/mark.h"

#include <jansson.h>

// One submission.
typedef struct {
  const char *name;
  const char *remarks; // about the file as a whole
  Mark *marks;         // by exercise
  const char *unread;  // what may hold answers and was not graded, or NULL
} Sheet;

unsigned long sheet_score(const Sheet *sheet, Exercises exercises);
unsigned long most_score(Exercises exercises);

// Lines as in workbench/witness.h.
void describe_sheet(Text *out, const Sheet *sheet, Exercises exercises);

// The caller owns what these return.
json_t *json_sheet(const Sheet *sheet, Exercises exercises);
json_t *json_gradescope(Arena *arena, const Sheet *sheet, Exercises exercises);

// RFC 4180, with no cell that a spreadsheet would take for a formula.
void write_score_table(Text *out, const Sheet *sheets, size_t count, Exercises exercises);

#endif
