// Lines are matched by a longest common subsequence, and then the words of unmatched lines are.
#include "workbench/report/html.h"

#include "games/program.h"

#include <ctype.h>
#include <string.h>

enum { MOST_TABLE = 1 << 20 }; // beyond this, nothing is matched

// Sets kept[side][i] for the items of a longest common subsequence.
static void match(Arena *arena, const Strings lists[2], bool *kept[2]) {
  size_t rows = lists[0].count, columns = lists[1].count, width = columns + 1;
  kept[0] = NEW_ARRAY(arena, bool, rows + 1);
  kept[1] = NEW_ARRAY(arena, bool, columns + 1);
  if (rows * columns > MOST_TABLE) return;
  ArenaMark mark = arena_mark(arena);
  unsigned *longest = NEW_ARRAY(arena, unsigned, (rows + 1) * width);
  for (size_t i = rows; i--;)
    for (size_t k = columns; k--;) {
      unsigned *at = &longest[i * width + k];
      *at = !strcmp(lists[0].items[i], lists[1].items[k]) ? at[width + 1] + 1
            : at[width] > at[1]                           ? at[width]
                                                          : at[1];
    }
  for (size_t i = 0, k = 0; i < rows && k < columns;) {
    const unsigned *at = &longest[i * width + k];
    if (!strcmp(lists[0].items[i], lists[1].items[k]))
      kept[0][i++] = kept[1][k++] = true;
    else if (at[width] > at[1])
      i++;
    else
      k++;
  }
  arena_rewind(arena, mark);
}

static bool is_word(char byte) {
  return isalnum((unsigned char)byte) || byte == '_' || (unsigned char)byte >= 0x80;
}

static Strings split_words(Arena *arena, const char *line) {
  Strings words = {0};
  for (size_t length = 0; *line; line += length) {
    for (length = 1; is_word(*line) && is_word(line[length]);) length++;
    PUSH(arena, words, arena_string(arena, line, length));
  }
  return words;
}

// Spaces between marked words are marked too, so that a phrase reads as one.
static void add_marked(Text *out, Strings words, const bool *kept) {
  bool open = false;
  EACH (i, words) {
    bool marked = *words.items[i] == ' ' ? open && i + 1 < words.count && !kept[i + 1] : !kept[i];
    if (marked != open) text_add(out, open ? "</mark>" : "<mark>");
    open = marked;
    html_text(out, words.items[i]);
  }
  if (open) text_add(out, "</mark>");
}

// A line that wraps goes on to the right of its own indentation. `change` may be NULL.
static void open_line(Text *out, const char *line, const char *change) {
  text_add(out, "<div");
  if (change && *line) text_format(out, " class=%s", change);
  if (*line == ' ') text_format(out, " style=--indent:%zu", strspn(line, " "));
  text_add(out, ">");
}

// A line is NULL where only the other side has one.
static void add_changed(Text *out, const char *const lines[2]) {
  Strings words[2];
  bool *kept[2];
  for (int side = 0; side < 2; side++)
    words[side] = split_words(out->arena, lines[side] ? lines[side] : "");
  match(out->arena, words, kept);
  for (int side = 0; side < 2; side++) {
    open_line(out, lines[side] ? lines[side] : "", side ? "new" : "old");
    add_marked(out, words[side], kept[side]);
    text_add(out, "</div>");
  }
}

// The first line shows what the game is given, in place of the types that it takes.
static void print_instance(Text *out, const Expr *instance) {
  Text code = {.arena = out->arena};
  print_game(&code, instance->game);
  text_format(out, "game %s", instance->game->name);
  EACH (i, instance->operands) {
    const char *name = instance->game->fields.items[i]->name;
    const char *value = expr_string(out->arena, instance->operands.items[i]);
    text_format(out, "%s%s", i ? ", " : "(", name);
    if (strcmp(name, value) != 0) text_format(out, " = %s", value);
  }
  text_format(out, "%s {%s", instance->operands.count ? ")" : "", strchr(text_string(&code), '\n'));
}

static Strings code_of(Arena *arena, const Expr *expr) {
  Cast cast = {0};
  cast_add(arena, &cast, expr);
  Text code = {.arena = arena};
  EACH (i, cast.instances) {
    text_add(&code, code.length ? "\n" : "");
    print_instance(&code, cast.instances.items[i]);
  }
  EACH (i, cast.routines) {
    text_add(&code, code.length ? "\n" : "");
    print_routine(&code, cast.routines.items[i]);
  }
  return split_lines(arena, text_string(&code));
}

void html_comparison(Text *out, const Expr *left, const Expr *right) {
  Arena *arena = out->arena;
  Strings code[2] = {code_of(arena, left), code_of(arena, right)};
  bool *kept[2];
  match(arena, code, kept);
  text_add(out, "<div class=pair>");
  html_element(out, "div class=head", expr_string(arena, left));
  html_element(out, "div class=head", expr_string(arena, right));
  for (size_t at[2] = {0, 0}; at[0] < code[0].count || at[1] < code[1].count;) {
    text_add(out, "\n");
    if (kept[0][at[0]] && kept[1][at[1]]) {
      for (int side = 0; side < 2; side++) {
        open_line(out, code[side].items[at[side]], NULL);
        html_text(out, code[side].items[at[side]++]);
        text_add(out, "</div>");
      }
      continue;
    }
    const char *lines[2] = {NULL, NULL};
    for (int side = 0; side < 2; side++)
      if (at[side] < code[side].count && !kept[side][at[side]])
        lines[side] = code[side].items[at[side]++];
    add_changed(out, lines);
  }
  text_add(out, "</div>\n");
}
