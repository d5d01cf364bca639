#include "workbench/report/html.h"

#include "games/program.h"
#include "workbench/witness.h"

#include <math.h>
#include <string.h>

enum { BAR_PERCENT = 72 };                                         // leaves room for the number
enum { ROW = 22, LETTER = 8, CROSSING = 90, GAP = 8, TITLE = 26 }; // in pixels

typedef VECTOR(Contrast) Contrasts;

static void clear_rational(void *value) { mpq_clear(value); }

static mpq_srcptr complement(Arena *arena, mpq_srcptr mass) {
  mpq_ptr rest = arena_alloc(arena, 1, sizeof(mpq_t));
  mpq_init(rest);
  arena_defer(arena, clear_rational, rest);
  mpq_set_ui(rest, 1, 1);
  mpq_sub(rest, rest, mass);
  return rest;
}

static Contrasts contrasts_of(Arena *arena, const Witness *witness) {
  Contrasts rows = {0};
  EACH (i, witness->distributions) PUSH(arena, rows, witness->distributions.items[i]);
  if (witness->attack && (witness->attack->prizes[SIDE_LEFT].flag || !witness->attack->advantage))
    return rows;
  if (witness->kind == WITNESS_ATTACK && witness->attack) {
    const mpq_srcptr *accepts = witness->attack->accepts;
    PUSH(arena, rows, (Contrast){"true", {accepts[0], accepts[1]}});
    PUSH(arena, rows,
         (Contrast){"anything else",
                    {complement(arena, accepts[0]), complement(arena, accepts[1])}});
  } else if (!rows.count && witness->kind != WITNESS_FALSE) {
    PUSH(arena, rows,
         (Contrast){witness->outcome ? witness->outcome : "value",
                    {witness->values[0], witness->values[1]}});
  }
  return rows;
}

static void add_legend(Text *out, const Witness *witness, const Expr *const sides[2]) {
  const Expr *formula = witness->formula;
  if (witness->kind == WITNESS_COMPARISON && formula && formula->operands.count == 2)
    sides = formula->operands.items;
  text_format(out, "<figcaption>%s<br>",
              witness->kind == WITNESS_ATTACK       ? "What the attack returns against each game"
              : witness->kind == WITNESS_COMPARISON ? "The two sides of the comparison"
                                                    : "The probability of each result");
  for (int side = 0; side < 2; side++) {
    text_format(out, "<span><i class=\"bar%s\"></i>", side ? " right" : "");
    html_element(out, "code",
                 sides[side] ? expr_string(out->arena, sides[side])
                 : side      ? "right"
                             : "left");
    text_add(out, "</span> ");
  }
  text_add(out, "</figcaption>\n");
}

void html_chart(Text *out, const Witness *witness, const Expr *const sides[2]) {
  Contrasts rows = contrasts_of(out->arena, witness);
  if (!rows.count) return;
  double most = 0;
  EACH (i, rows)
    for (int side = 0; side < 2; side++)
      most = fmax(most, fabs(mpq_get_d(rows.items[i].masses[side])));
  text_add(out, "<figure>");
  add_legend(out, witness, sides);
  text_add(out, "<div class=chart>\n");
  EACH (i, rows) {
    html_element(out, "span", rows.items[i].value);
    text_add(out, "<div>");
    for (int side = 0; side < 2; side++) {
      mpq_srcptr mass = rows.items[i].masses[side];
      double share = fabs(mpq_get_d(mass)) / most;
      text_format(out, "<i class=\"bar%s\" style=\"width:%ld%%\"></i>%s%s", side ? " right" : "",
                  isfinite(share) ? lround(share * BAR_PERCENT) : 0L,
                  rational_string(out->arena, mass), side ? "" : "<br>");
    }
    text_add(out, "</div>\n");
  }
  text_add(out, "</div></figure>\n");
}

// A tape, and what its side gives on it.
typedef struct {
  const char *tape, *result;
  size_t arrows;
} Caption;

typedef VECTOR(Caption) Labels;

static Caption label_of(Arena *arena, const TapePair *pair, Side side) {
  Text tape = {.arena = arena};
  describe_bindings(&tape, pair->tapes[side]);
  return (Caption){tape.length ? text_string(&tape) : "no cells", pair->results[side], 0};
}

static size_t place_of(Labels labels, const char *tape) {
  size_t at = 0;
  while (at < labels.count && strcmp(labels.items[at].tape, tape) != 0) at++;
  return at;
}

// A longer run of digits is a larger number, so that 10 follows 9.
static bool comes_after(const char *a, const char *b) {
  for (;; a++, b++) {
    size_t digits[] = {strspn(a, "0123456789"), strspn(b, "0123456789")};
    if (digits[0] && digits[1] && digits[0] != digits[1]) return digits[0] > digits[1];
    if (!*a || *a != *b) return (unsigned char)*a > (unsigned char)*b;
  }
}

// The right tapes stand in their own order, so that the lines show the map.
static void insert_label(Arena *arena, Labels *labels, Caption label) {
  size_t at = place_of(*labels, label.tape);
  if (at == labels->count) {
    PUSH(arena, *labels, label);
    for (; at && comes_after(labels->items[at - 1].tape, label.tape); at--)
      labels->items[at] = labels->items[at - 1];
    labels->items[at] = label;
  }
  labels->items[at].arrows++;
}

static int width_of(Labels labels) {
  int most = (int)strlen("right tape");
  EACH (i, labels) {
    int width = string_width(labels.items[i].tape) + string_width(labels.items[i].result) +
                (int)strlen(" gives ");
    if (width > most) most = width;
  }
  return most * LETTER;
}

static int middle_of(size_t row) { return TITLE + (int)row * ROW + ROW / 2; }

static void add_column(Text *out, Labels labels, Side side, int x) {
  text_format(out, "<g text-anchor=%s><text x=%d y=%d font-weight=700>%s tape</text>\n",
              side ? "start" : "end", x, TITLE - GAP, side ? "right" : "left");
  EACH (i, labels) {
    text_format(out, "<text x=%d y=%d>", x, middle_of(i) + ROW / 5);
    html_text(out, labels.items[i].tape);
    html_element(out, "tspan class=note",
                 arena_format(out->arena, " gives %s", labels.items[i].result));
    text_add(out, "</text>\n");
  }
  text_add(out, "</g>");
}

static void add_caption(Text *out, const Situation *situation, bool broken) {
  Text choices = {.arena = out->arena};
  describe_bindings(&choices, situation->params);
  if (choices.length && situation->inputs.count) text_add(&choices, ", ");
  describe_bindings(&choices, situation->inputs);
  text_add(out, "<figcaption>Every tape and its image");
  if (choices.length) {
    text_add(out, " at ");
    html_element(out, "code", text_string(&choices));
  }
  if (situation->tables.count || situation->type_sizes.count)
    text_add(out, ", in one instance of what is abstract");
  text_add(out, broken ? ". Dashed lines show where the map breaks." : ".");
  text_add(out, "</figcaption>\n");
}

void html_portrait(Text *out, const Portrait *portrait) {
  Arena *arena = out->arena;
  Labels left = {0}, right = {0};
  EACH (i, portrait->pairs) {
    PUSH(arena, left, label_of(arena, &portrait->pairs.items[i], SIDE_LEFT));
    insert_label(arena, &right, label_of(arena, &portrait->pairs.items[i], SIDE_RIGHT));
  }
  int start = width_of(left) + GAP, end = start + CROSSING, width = end + GAP + width_of(right);
  int height = middle_of(left.count);
  Text lines = {.arena = arena};
  bool any_broken = false;
  EACH (i, portrait->pairs) {
    const TapePair *pair = &portrait->pairs.items[i];
    size_t image = place_of(right, label_of(arena, pair, SIDE_RIGHT).tape);
    // Left tapes may share an image where the right side reads fewer cells.
    bool shared = right.items[image].arrows > 1 &&
                  pair->tapes[SIDE_LEFT].count <= pair->tapes[SIDE_RIGHT].count;
    bool broken = pair->broken || (shared && portrait->faulty);
    any_broken |= broken;
    text_format(&lines, "<path%s d=\"M%d %dC%d %d %d %d %d %d\"/>\n", broken ? " class=broken" : "",
                start, middle_of(i), start + CROSSING / 2, middle_of(i), end - CROSSING / 2,
                middle_of(image), end, middle_of(image));
  }
  text_add(out, "<figure>");
  add_caption(out, &portrait->situation, any_broken);
  text_format(out,
              "<div class=scroll><svg role=img aria-label=\"the map between tapes\" width=%d "
              "height=%d viewBox=\"0 0 %d %d\" style=\"min-width:%dpx\">\n%s",
              width, height, width, height, width * 3 / 4, text_string(&lines));
  add_column(out, left, SIDE_LEFT, start - GAP);
  add_column(out, right, SIDE_RIGHT, end + GAP);
  text_add(out, "</svg></div></figure>\n");
}
