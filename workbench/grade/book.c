#include "workbench/grade/book.h"

#include "games/load.h"
#include "workbench/json.h"
#include "workbench/witness.h"

#include <string.h>

static unsigned points_earned(const Sheet *sheet, Exercises exercises, size_t index) {
  return mark_earns_points(sheet->marks[index].kind) ? exercises.items[index]->points : 0;
}

unsigned long sheet_score(const Sheet *sheet, Exercises exercises) {
  unsigned long score = 0;
  EACH (i, exercises) score += points_earned(sheet, exercises, i);
  return score;
}

unsigned long most_score(Exercises exercises) {
  unsigned long score = 0;
  EACH (i, exercises) score += exercises.items[i]->points;
  return score;
}

void describe_sheet(Text *out, const Sheet *sheet, Exercises exercises) {
  text_format(out, "%s: %lu of %lu points\n%s", sheet->name, sheet_score(sheet, exercises),
              most_score(exercises), sheet->remarks);
  EACH (i, exercises) {
    text_format(out, "\n%s: %s, %u of %u\n", exercises.items[i]->name,
                mark_name(sheet->marks[i].kind), points_earned(sheet, exercises, i),
                exercises.items[i]->points);
    describe_verbatim(out, sheet->marks[i].feedback);
  }
}

json_t *json_sheet(const Sheet *sheet, Exercises exercises) {
  json_t *marks = json_array();
  EACH (i, exercises)
    json_array_append_new(marks, json_pack("{ss ss si si so}", "name", exercises.items[i]->name,
                                           "mark", mark_name(sheet->marks[i].kind), "score",
                                           (int)points_earned(sheet, exercises, i), "max_score",
                                           (int)exercises.items[i]->points, "feedback",
                                           json_text(sheet->marks[i].feedback)));
  return json_pack("{so sI sI so so* so}", "file", json_text(sheet->name), "score",
                   (json_int_t)sheet_score(sheet, exercises), "max_score",
                   (json_int_t)most_score(exercises), "remarks", json_text(sheet->remarks),
                   "not_graded", sheet->unread ? json_text(sheet->unread) : NULL, "exercises",
                   marks);
}

// Without a format, Gradescope may read feedback as HTML, and it quotes the student's own text.
json_t *json_gradescope(Arena *arena, const Sheet *sheet, Exercises exercises) {
  json_t *tests = json_array();
  EACH (i, exercises)
    json_array_append_new(tests,
                          json_pack("{ss ss si si ss so ss ss}", "name", exercises.items[i]->name,
                                    "number", arena_format(arena, "%zu", i + 1), "score",
                                    (int)points_earned(sheet, exercises, i), "max_score",
                                    (int)exercises.items[i]->points, "status",
                                    mark_earns_points(sheet->marks[i].kind) ? "passed" : "failed",
                                    "output", json_text(sheet->marks[i].feedback), "output_format",
                                    "text", "visibility", "visible"));
  return json_pack("{sI so ss so}", "score", (json_int_t)sheet_score(sheet, exercises), "output",
                   json_text(sheet->remarks), "output_format", "text", "tests", tests);
}

static bool starts_formula(uint32_t character) {
  enum { FULL_WIDTH = 0xfee0 }; // from an ASCII sign to the form that East Asian locales accept
  if (character > FULL_WIDTH) character -= FULL_WIDTH;
  return character == '=' || character == '+' || character == '-' || character == '@';
}

// Some locales split at `;` whatever the quotes say, so a formula could start there too.
static void add_cell(Text *out, const char *text) {
  text_add(out, "\"");
  bool at_start = true;
  for (size_t left = strlen(text), size = 0; left; text += size, left -= size) {
    uint32_t character = 0;
    size = utf8_decode(text, left, &character);
    if (at_start && size && starts_formula(character)) text_add(out, "'");
    if (!size || character < ' ') {
      text_add(out, "?");
      size = 1;
    } else {
      text_append(out, text, size);
    }
    if (character == '"') text_add(out, "\"");
    at_start = character == ';' || character == ',' ||
               (at_start && (character == ' ' || character == '"'));
  }
  text_add(out, "\"");
}

void write_score_table(Text *out, const Sheet *sheets, size_t count, Exercises exercises) {
  text_add(out, "\xef\xbb\xbf"); // or Excel would not read it as UTF-8
  text_add(out, "submission,score,max_score");
  EACH (i, exercises) {
    text_add(out, ",");
    add_cell(out, exercises.items[i]->name);
  }
  text_add(out, ",review\r\n");
  for (const Sheet *sheet = sheets; sheet < sheets + count; sheet++) {
    Text review = {.arena = out->arena};
    if (sheet->unread) text_format(&review, "not graded (%s)", sheet->unread);
    add_cell(out, sheet->name);
    text_format(out, ",%lu,%lu", sheet_score(sheet, exercises), most_score(exercises));
    EACH (i, exercises) {
      text_format(out, ",%u", points_earned(sheet, exercises, i));
      if (mark_needs_review(sheet->marks[i].kind))
        text_format(&review, "%s%s (%s)", review.length ? " " : "", exercises.items[i]->name,
                    mark_name(sheet->marks[i].kind));
    }
    text_add(out, ",");
    add_cell(out, text_string(&review));
    text_add(out, "\r\n");
  }
}
