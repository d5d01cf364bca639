#include "workbench/witness.h"

#include "base/diagnostics.h"
#include "games/program.h"

#include <string.h>

enum { MOST_ROWS = 16 };

const char *rational_string(Arena *arena, mpq_srcptr value) {
  Text text = {.arena = arena};
  text_rational(&text, value);
  return text_string(&text);
}

int string_width(const char *string) {
  int width = 0;
  for (; *string; string++) width += ((unsigned char)*string & 0xc0) != 0x80;
  return width;
}

void describe_bindings(Text *out, Bindings bindings) {
  EACH (i, bindings)
    text_format(out, "%s%s = %s", i ? ", " : "", bindings.items[i].name, bindings.items[i].value);
}

void describe_verbatim(Text *out, const char *text) {
  while (*text) {
    size_t length = strcspn(text, "\n");
    text_format(out, "  %.*s\n", (int)length, text);
    text += length + (text[length] != 0);
  }
}

static void describe_table(Text *out, const InstanceTable *table) {
  const Routine *routine = table->routine;
  for (size_t i = 0; i < table->rows.count && i < (size_t)4 * MOST_ROWS; i++)
    text_format(out, "  %s(%s) %s %s\n", routine->name, table->rows.items[i].arguments,
                routine->kind == ROUTINE_FUN ? "=" : "draws from", table->rows.items[i].result);
  if (table->rows.count > (size_t)4 * MOST_ROWS)
    text_format(out, "  (--json has all %zu points of %s)\n", table->rows.count, routine->name);
  else if (!table->whole)
    text_format(out, "  (%s may be anything%s)\n", routine->name, table->rows.count ? " else" : "");
}

bool describe_situation(Text *out, const Situation *situation) {
  Text choices = {.arena = out->arena};
  describe_bindings(&choices, situation->params);
  EACH (i, situation->type_sizes) {
    const Binding *size = &situation->type_sizes.items[i];
    text_format(&choices, "%s%s with %s value%s", choices.length ? ", " : "", size->name,
                size->value, strcmp(size->value, "1") ? "s" : "");
  }
  if (choices.length && situation->inputs.count) text_add(&choices, " and ");
  describe_bindings(&choices, situation->inputs);
  if (situation->order)
    text_format(&choices, "%ssets and maps in %s order", choices.length ? ", with " : "",
                situation->order);
  if (!choices.length && !situation->tables.count) return false;
  text_format(out, "Take %s%s\n", text_string(&choices),
              !situation->tables.count ? "."
              : choices.length         ? ", in this instance:"
                                       : "this instance:");
  EACH (i, situation->tables) describe_table(out, &situation->tables.items[i]);
  return true;
}

static void describe_tape(Text *out, Bindings tape) {
  text_add(out, tape.count ? "[" : "[no cells");
  describe_bindings(out, tape);
  text_add(out, "]");
}

static void add_padded(Text *out, const char *string, int width) {
  text_format(out, "  %s%*s", string, width - string_width(string), "");
}

// In a long table, the rows on which both sides agree teach nothing.
static void describe_contrasts(Text *out, const Witness *witness) {
  const char *rows[MOST_ROWS + 1][3] = {{"result", "left", "right"}};
  size_t count = 1;
  int widths[2] = {6, 4};
  for (size_t i = 0; i < witness->distributions.count && count <= MOST_ROWS; i++) {
    const Contrast *contrast = &witness->distributions.items[i];
    if (witness->distributions.count > MOST_ROWS &&
        mpq_equal(contrast->masses[0], contrast->masses[1]))
      continue;
    const char **row = rows[count++];
    row[0] = contrast->value;
    for (int side = 0; side < 2; side++)
      row[side + 1] = rational_string(out->arena, contrast->masses[side]);
    for (int k = 0; k < 2; k++)
      if (string_width(row[k]) > widths[k]) widths[k] = string_width(row[k]);
  }
  if (count == 1) return;
  for (size_t i = 0; i < count; i++) {
    add_padded(out, rows[i][0], widths[0]);
    add_padded(out, rows[i][1], widths[1]);
    text_format(out, "  %s\n", rows[i][2]);
  }
  if (count <= witness->distributions.count)
    text_format(out, "  (and %zu more)\n", witness->distributions.count + 1 - count);
}

static bool same_but_for_spaces(const char *source, const char *value) {
  for (; *source; source++)
    if (*source != ' ' && *source != *value++) return false;
  return !*value;
}

static void describe_falsehood(Text *out, const Witness *witness) {
  if (witness->formula)
    text_format(out, "`%s`", expr_string(out->arena, witness->formula));
  else
    text_add(out, "the claim");
  text_add(out, witness->failure ? " has no value" : " is false");
  if (witness->tape.count) {
    text_add(out, " on the tape ");
    describe_tape(out, witness->tape);
  }
  if (witness->failure) text_format(out, ": %s", witness->failure);
  const char *joint = ": ";
  EACH (i, witness->operands) {
    const Binding *operand = &witness->operands.items[i];
    if (same_but_for_spaces(operand->name, operand->value)) continue;
    text_format(out, "%s`%s` is %s", joint, operand->name, operand->value);
    joint = ", and ";
  }
  text_add(out, ".\n");
  if (witness->values[0] && witness->tape.count)
    text_format(out, "The tapes on which it does not hold have probability %s.\n",
                rational_string(out->arena, witness->values[0]));
}

static void describe_comparison(Text *out, const Witness *witness) {
  const char *values[2];
  for (int side = 0; side < 2; side++)
    values[side] = rational_string(out->arena, witness->values[side]);
  const Expr *formula = witness->formula;
  if (!formula || formula->operands.count != 2) {
    text_format(out, "the left side is %s, and the right side is %s.\n", values[0], values[1]);
    return;
  }
  for (int side = 0; side < 2; side++) {
    const char *source = expr_string(out->arena, formula->operands.items[side]);
    if (!side)
      text_format(out, "`%s` is %s, ", source, values[side]);
    else if (!same_but_for_spaces(source, values[side]))
      text_format(out, "but `%s` is %s.\n", source, values[side]);
    else
      text_format(out, "against the %s of the claim.\n", source);
  }
}

static const char *side_name(Arena *arena, const Expr *const sides[2], Side side) {
  if (sides[side]) return arena_format(arena, "`%s`", expr_string(arena, sides[side]));
  return side == SIDE_LEFT ? "the left side" : "the right side";
}

static const char *prize_name(Arena *arena, const Expr *game, Prize prize) {
  const Expr *owner = game;
  for (size_t i = 0; i < prize.depth; i++) owner = owner->operands.items[prize.path[i] - 1];
  const char *name = arena_format(arena, "`%s`", expr_string(arena, owner));
  return prize.depth ? arena_format(arena, "the %s in `%s`", name, expr_string(arena, game)) : name;
}

void describe_attack(Text *out, const Attack *attack, const Expr *const games[2]) {
  Arena *arena = out->arena;
  describe_verbatim(out, attack->source);
  if (attack->advice.count) {
    text_add(out, "Its further inputs are ");
    describe_bindings(out, attack->advice);
    text_add(out, ".\n");
  }
  if (attack->prizes[SIDE_LEFT].flag) {
    for (Side side = 0; side < 2 && attack->prizes[side].flag; side++)
      text_format(out, "%s %s with probability %s", side ? ", and" : "It wins",
                  prize_name(arena, games[side], attack->prizes[side]),
                  rational_string(arena, attack->accepts[side]));
    text_add(out, attack->sums_cases ? " in all its cases together.\n" : ".\n");
    return;
  }
  text_format(
      out, "It returns true with probability %s against %s, and %s against %s.\n",
      rational_string(arena, attack->accepts[SIDE_LEFT]), side_name(arena, games, SIDE_LEFT),
      rational_string(arena, attack->accepts[SIDE_RIGHT]), side_name(arena, games, SIDE_RIGHT));
}

static void describe_distinguisher(Text *out, const Witness *witness, const Expr *const games[2]) {
  const Prize *prizes = witness->attack->prizes;
  text_format(out, "an adversary %s %s",
              prizes[1].flag   ? "wins the first game more often, by"
              : prizes[0].flag ? "wins with probability"
                               : "has advantage",
              rational_string(out->arena, witness->values[0]));
  if (mpq_sgn(witness->values[1]) || witness->budgets.count || witness->totals.count)
    text_format(out, ", where the bound allows %s",
                rational_string(out->arena, witness->values[1]));
  EACH (i, witness->budgets)
    text_format(out, "%scalls(%s) = %s", i ? ", " : " at ", witness->budgets.items[i].name,
                witness->budgets.items[i].value);
  EACH (i, witness->totals)
    text_format(out, "%s%s = %s", i || witness->budgets.count ? ", " : " at ",
                witness->totals.items[i].name, witness->totals.items[i].value);
  text_add(out, ":\n");
  describe_attack(out, witness->attack, games);
}

static const char *only_outcome(Arena *arena, const char *result) {
  return strcmp(result, "failure") ? arena_format(arena, "gives %s", result) : "does not return";
}

static void describe_masses(Text *out, const Witness *witness, const Expr *const sides[2]) {
  Arena *arena = out->arena;
  const char *left = side_name(arena, sides, SIDE_LEFT);
  const char *right = side_name(arena, sides, SIDE_RIGHT);
  const char *first = rational_string(arena, witness->values[0]);
  const char *second = rational_string(arena, witness->values[1]);
  if (witness->results[SIDE_LEFT])
    text_format(out, "%s %s, but %s %s.\n", left, only_outcome(arena, witness->results[SIDE_LEFT]),
                right, only_outcome(arena, witness->results[SIDE_RIGHT]));
  else if (!strcmp(witness->outcome, "failure"))
    text_format(out, "%s fails with probability %s, but %s with probability %s.\n", left, first,
                right, second);
  else if (witness->kind == WITNESS_DISTRIBUTION)
    text_format(out, "%s gives %s with probability %s, but %s gives it with probability %s.\n",
                left, witness->outcome, first, right, second);
  else
    text_format(out,
                "%s gives %s with probability %s. All the outcomes of %s that the claim allows "
                "beside that have probability %s together, so no coupling exists.\n",
                left, witness->outcome, first, right, second);
}

void describe_witness(Text *out, const Witness *witness, const Expr *const sides[2]) {
  text_add(out, describe_situation(out, &witness->situation) ? "Then " : "Here ");
  switch (witness->kind) {
  case WITNESS_FALSE: describe_falsehood(out, witness); break;
  case WITNESS_COMPARISON: describe_comparison(out, witness); break;
  case WITNESS_DISTRIBUTION:
  case WITNESS_COUPLING: describe_masses(out, witness, sides); break;
  case WITNESS_ATTACK: describe_distinguisher(out, witness, sides); break;
  }
  if (!witness->results[SIDE_LEFT]) describe_contrasts(out, witness);
}

void describe_fault(Text *out, const Fault *fault) {
  describe_situation(out, &fault->situation);
  const char *other = fault->reversed ? "left" : "right";
  text_format(out, "The %s tape%s ", fault->reversed ? "right" : "left",
              fault->kind == FAULT_COLLISION ? "s" : "");
  describe_tape(out, fault->tapes[0]);
  switch (fault->kind) {
  case FAULT_RESULTS:
    text_format(out, " maps to the %s tape ", other);
    describe_tape(out, fault->image);
    text_format(out, ". On these, the left side gives %s and the right side gives %s.\n",
                fault->results[SIDE_LEFT], fault->results[SIDE_RIGHT]);
    break;
  case FAULT_COLLISION:
    text_add(out, " and ");
    describe_tape(out, fault->tapes[1]);
    text_format(out, " both map to the %s tape ", other);
    describe_tape(out, fault->image);
    text_add(out, ", so the map is not one-to-one.\n");
    break;
  case FAULT_RANGE:
    text_format(out, " gives %s the value %s, which is not among those that it is drawn from.\n",
                fault->cell, fault->value);
    break;
  case FAULT_UNDEFINED:
    text_format(out, " has no image: the map for %s fails.\n", fault->cell);
    break;
  case FAULT_SIZE:
    text_add(out, " is more likely than its image ");
    describe_tape(out, fault->image);
    text_add(out, ", so the two tapes differ in size.\n");
    break;
  }
}

void describe_place(Text *out, const Claim *claim, Span where) {
  bool elsewhere = where.source != claim->span.source;
  if (!where.source || (!elsewhere && where.offset == claim->span.offset)) return;
  if (elsewhere) text_format(out, "  in %s:\n", where.source->path);
  Text excerpt = {.arena = out->arena};
  span_render(&excerpt, where, false);
  describe_verbatim(out, text_string(&excerpt));
}

void describe_leak(Text *out, const Claim *claim) {
  Flows flows = claim->secured ? illegal_flows(out->arena, claim->secured) : (Flows){0};
  if (!flows.count) return;
  text_format(out, "The first flow against the labels is here: %s.\n", flows.items[0].cause);
  describe_place(out, claim, flows.items[0].span);
}
