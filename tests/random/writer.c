#include "tests/random/writer.h"

#include "base/map.h"

#include <string.h>

enum { MOST_HOLES = 3, DEEPEST_BLOCK = 3 };

size_t writer_pick(Writer *writer, size_t count) {
  writer->random = hash_mix(writer->random, 0x9e3779b97f4a7c15U);
  return (writer->random >> 16) % count;
}

char writer_sort(Writer *writer) {
  return writer->sorts[writer_pick(writer, strlen(writer->sorts))];
}

static bool mutates(Writer *writer, size_t weight) {
  writer->choices += weight;
  return writer->mutation <= writer->choices && writer->mutation + weight > writer->choices;
}

// A change inside an expression is often hidden by a mask, so other places weigh more.
bool writer_mutates(Writer *writer) { return mutates(writer, 6); }

static const char *fresh_name(Writer *writer) {
  return arena_format(writer->arena, "x%zu", writer->fresh++);
}

const char *writer_declare(Writer *writer, char sort, bool assignable) {
  const char *name = fresh_name(writer);
  PUSH(writer->arena, writer->names, (Name){{name, name}, sort, assignable});
  return name;
}

static void add_filled(Text *out, const char *format, const char *part) {
  for (; *format; format++) {
    if (*format == '%')
      text_add(out, part);
    else
      text_append(out, format, 1);
  }
}

void writer_add(Writer *writer, const char *format, Twin part) {
  add_filled(&writer->left, format, part.left);
  add_filled(&writer->right, format, part.right);
}

static void add_line(Writer *writer, size_t depth, const char *format, Twin part) {
  writer_add(writer, arena_format(writer->arena, "%*s%s\n", (int)(2 * depth), "", format), part);
}

static bool has_sorts(const Writer *writer, const char *sorts) {
  return !sorts[strspn(sorts, writer->sorts)];
}

// With `sort` 0, of any result.
static const Rule *pick_rule(Writer *writer, Rules rules, char sort) {
  const Rule *picked = NULL;
  size_t seen = 0;
  EACH (i, rules) {
    const Rule *rule = &rules.items[i];
    bool fits = (!sort || *rule->results == sort) && rule->cells * writer->rounds <= writer->cells;
    if (fits && has_sorts(writer, rule->results) && has_sorts(writer, rule->holes) &&
        !writer_pick(writer, ++seen))
      picked = rule;
  }
  return picked;
}

// Later variables are likelier, so that results depend on what was drawn.
static const Name *pick_name(Writer *writer, char sort, bool assignable) {
  const Name *picked = NULL;
  EACH (i, writer->names) {
    const Name *name = &writer->names.items[i];
    if (name->sort == sort && (name->assignable || !assignable) &&
        (!picked || writer_pick(writer, 2)))
      picked = name;
  }
  return picked;
}

static const char *fill(Writer *writer, const char *text, const char *const *holes,
                        size_t first_name) {
  Text out = {.arena = writer->arena};
  while (*text) {
    bool numbered = text[1] >= '0' && text[1] <= '9',
         marked = *text == '@' || (*text == '$' && numbered);
    if (!marked)
      text_append(&out, text, 1);
    else if (*text == '$')
      text_add(&out, holes[text[1] - '0']);
    else if (numbered)
      text_format(&out, "x%zu", first_name + (size_t)(text[1] - '0'));
    else
      text_format(&out, "%c%zu", text[1], first_name);
    text += marked ? 2 : 1;
  }
  return text_string(&out);
}

// Each side takes either form. One in `odds` is disguised on the right.
static Twin instantiate(Writer *writer, const Rule *rule, size_t depth, size_t odds) {
  const char *left[MOST_HOLES] = {0}, *right[MOST_HOLES] = {0};
  for (size_t i = 0; rule->holes[i]; i++) {
    Twin hole = writer_expression(writer, rule->holes[i], depth);
    left[i] = hole.left;
    right[i] = hole.right;
  }
  Twin forms = {rule->plain, rule->plain};
  if (rule->disguised && !writer_pick(writer, 4 * odds)) forms.left = rule->disguised;
  if (rule->disguised && !writer_pick(writer, odds)) forms.right = rule->disguised;
  if (odds == 1 ? writer_mutates(writer) : mutates(writer, 1)) forms.right = rule->mutant;
  return (Twin){fill(writer, forms.left, left, writer->fresh),
                fill(writer, forms.right, right, writer->fresh)};
}

Twin writer_expression(Writer *writer, char sort, size_t depth) {
  const Name *name = pick_name(writer, sort, false);
  bool deeper = depth && (!name || writer_pick(writer, 3));
  const Rule *rule = deeper ? pick_rule(writer, expression_rules, sort) : NULL;
  if (rule) return instantiate(writer, rule, depth - 1, 4);
  if (name && writer_pick(writer, 10)) return name->name;
  const char *const *constants = find_sort(sort)->constants;
  const char *constant = constants[writer_pick(writer, 3)];
  return constant ? (Twin){constant, constant} : (Twin){constants[0], constants[0]};
}

static Twin result(Writer *writer, const char *sorts) {
  Text left = {.arena = writer->arena}, right = {.arena = writer->arena};
  for (size_t i = 0; sorts[i]; i++) {
    Twin part = writer_expression(writer, sorts[i], 0);
    text_format(&left, "%s%s%s", i ? ", " : "(", part.left, sorts[i + 1] ? "" : ")");
    text_format(&right, "%s%s%s", i ? ", " : "(", part.right, sorts[i + 1] ? "" : ")");
  }
  return (Twin){text_string(&left), text_string(&right)};
}

static const char *tuple_type(Arena *arena, const char *sorts) {
  Text text = {.arena = arena};
  for (size_t i = 0; sorts[i]; i++)
    text_format(&text, "%s%s%s", i ? ", " : "(", find_sort(sorts[i])->type,
                sorts[i + 1] ? "" : ")");
  return text_string(&text);
}

const Rule *writer_apply(Writer *writer, Rules rules, size_t depth) {
  const Rule *rule = pick_rule(writer, rules, 0);
  if (!rule) return NULL;
  add_line(writer, depth, "%", instantiate(writer, rule, 1, 1));
  writer->cells -= rule->cells * writer->rounds;
  for (const char *sort = rule->results; *sort; sort++) writer_declare(writer, *sort, true);
  return rule;
}

static void add_as_fields(Text *out, const char *statements) {
  for (const char *end = strchr(statements, ';'); end;
       statements = end + 2, end = strchr(statements, ';'))
    text_format(out, "  var %.*s;\n", (int)(end - statements), statements);
}

bool writer_fields(Writer *writer) {
  Text left = writer->left, right = writer->right;
  writer->left = writer->right = (Text){.arena = writer->arena};
  bool written = writer_apply(writer, uniform_rules, 0);
  add_as_fields(&left, text_string(&writer->left));
  add_as_fields(&right, text_string(&writer->right));
  writer->left = left;
  writer->right = right;
  return written;
}

static void assignment(Writer *writer, size_t depth, bool overwrite) {
  char sort = writer_sort(writer);
  const Name *old = NULL;
  for (size_t tries = 0; overwrite && !old && tries < 4; tries++)
    old = pick_name(writer, sort = writer_sort(writer), true);
  Twin value = writer_expression(writer, sort, 2);
  const char *name = old ? old->name.left : writer_declare(writer, sort, true);
  add_line(writer, depth, arena_format(writer->arena, "%s = %%;", name), value);
}

static void statement(Writer *writer, size_t depth);

// It ends with an effect that outlasts it.
static Twin block(Writer *writer, size_t depth, bool may_return) {
  Text left = writer->left, right = writer->right;
  size_t names = writer->names.count;
  writer->left = writer->right = (Text){.arena = writer->arena};
  for (size_t count = writer_pick(writer, 3); count > 0; count--) statement(writer, depth + 1);
  for (size_t i = names; i < writer->names.count; i++) writer->names.items[i].assignable = false;
  if (may_return && !writer_pick(writer, 4))
    add_line(writer, depth + 1, "return %;", (Twin){SAME_RESULT, SAME_RESULT});
  else
    assignment(writer, depth + 1, true);
  Twin text = {text_string(&writer->left), text_string(&writer->right)};
  writer->left = left;
  writer->right = right;
  writer->names.count = names;
  return text;
}

static void branch(Writer *writer, size_t depth) {
  Twin condition = writer_expression(writer, 'b', 1), first = block(writer, depth, true),
       second = {"", ""};
  if (writer_pick(writer, 2)) second = block(writer, depth, false);
  if (!writer_pick(writer, 3)) {
    const char *swapped = first.right;
    first.right = second.right;
    second.right = swapped;
    condition.right = arena_format(writer->arena, "not %s", condition.right);
  }
  add_line(writer, depth, "if % {", condition);
  writer_add(writer, "%", first);
  add_line(writer, depth, "} else {", first);
  writer_add(writer, "%", second);
  add_line(writer, depth, "}", second);
}

static void loop(Writer *writer, size_t depth) {
  unsigned rounds = 2 + (unsigned)writer_pick(writer, 2);
  const char *index = writer_declare(writer, 'i', false);
  Twin high = {arena_format(writer->arena, "%u", rounds),
               arena_format(writer->arena, "%u", rounds - writer_mutates(writer))};
  add_line(writer, depth, arena_format(writer->arena, "for %s in 0..%% {", index), high);
  writer->rounds *= rounds;
  writer_add(writer, "%", block(writer, depth, true));
  writer->rounds /= rounds;
  writer->names.count--;
  add_line(writer, depth, "}", high);
}

// The counter is no name of the writer's, so nothing else assigns it.
static void while_loop(Writer *writer, size_t depth, const char *bound) {
  enum { ROUNDS = 2 }; // as far as the count of cells goes
  const char *counter = fresh_name(writer);
  Twin name = {counter, counter};
  Twin guard = {arena_format(writer->arena, "%s < %s", counter, bound), NULL};
  guard.right =
      arena_format(writer->arena, "%s %s %s", bound, writer_mutates(writer) ? ">=" : ">", counter);
  add_line(writer, depth, "% = 0;", name);
  add_line(writer, depth, "while % {", guard);
  writer->rounds *= ROUNDS;
  writer_add(writer, "%", block(writer, depth, !writer->bound));
  writer->rounds /= ROUNDS;
  add_line(writer, depth + 1, "% = % + 1;", name);
  add_line(writer, depth, "}", name);
}

static void hash(Writer *writer, size_t depth) {
  Twin point = writer_expression(writer, 'w', 1);
  const char *form = arena_format(writer->arena, "%s = %%;", writer_declare(writer, 'w', true));
  point.left = arena_format(writer->arena, "H(%s)", point.left);
  point.right =
      writer_mutates(writer) ? "word()" : arena_format(writer->arena, "H(%s)", point.right);
  add_line(writer, depth, form, point);
  writer->cells -= writer->rounds;
}

static void statement(Writer *writer, size_t depth) {
  size_t kind = writer_pick(writer, 16);
  if (kind < 2 && writer->hashes && writer->cells >= writer->rounds)
    hash(writer, depth);
  else if (kind < 7)
    writer_apply(writer, kind < 5 ? uniform_rules : drawing_rules, depth);
  else if (kind < 9)
    writer_apply(writer, statement_rules, depth);
  else if (kind < 12 && depth < DEEPEST_BLOCK)
    branch(writer, depth);
  else if (kind == 13 && depth < DEEPEST_BLOCK && writer->rounds == 1)
    while_loop(writer, depth, "2");
  else if (kind == 12 && depth < DEEPEST_BLOCK && writer->rounds == 1)
    loop(writer, depth);
  else
    assignment(writer, depth, kind % 2);
}

static void add_resolved(Text *out, const Text *body, const char *same, const char *other) {
  for (const char *at = text_string(body); *at; at++) {
    if (*at == *SAME_RESULT || *at == *OTHER_RESULT)
      text_add(out, *at == *SAME_RESULT ? same : other);
    else
      text_append(out, at, 1);
  }
}

// If it has declared nothing, the latest is an input or a field.
static const char *return_latest(Writer *writer, size_t outer, size_t most, size_t depth) {
  size_t count = writer->names.count - outer;
  if (count > most) count = most;
  if (!count) count = 1;
  char *sorts = arena_alloc(writer->arena, count + 1, 1);
  Text names = {.arena = writer->arena};
  for (size_t i = 0; i < count; i++) {
    const Name *name = &writer->names.items[writer->names.count - count + i];
    sorts[i] = name->sort;
    text_format(&names, "%s%s%s", i ? ", " : "(", name->name.left, i + 1 < count ? "" : ")");
  }
  add_line(writer, depth, "return %;", (Twin){names.data, names.data});
  return sorts;
}

const char *writer_routine(Writer *writer, Twin opening, size_t most, size_t depth) {
  Text left = writer->left, right = writer->right;
  size_t outer = writer->names.count;
  writer->left = writer->right = (Text){.arena = writer->arena};
  writer_add(writer, "%", opening);
  writer_apply(writer, writer_pick(writer, 3) ? uniform_rules : drawing_rules, depth);
  if (writer->bound) while_loop(writer, depth, writer->bound);
  for (size_t count = !writer->bound + writer_pick(writer, writer->bound ? 2 : 3); count > 0;
       count--)
    statement(writer, depth);
  const char *sorts = return_latest(writer, outer, most, depth);
  writer->names.count = outer;
  Twin same = result(writer, sorts), other = result(writer, sorts);
  Text bodies[] = {writer->left, writer->right};
  writer->left = left;
  writer->right = right;
  writer_add(writer, arena_format(writer->arena, " -> %s {\n", tuple_type(writer->arena, sorts)),
             same);
  add_resolved(&writer->left, &bodies[0], same.left, same.left);
  add_resolved(&writer->right, &bodies[1], same.right, other.right);
  add_line(writer, depth - 1, "}", same);
  return sorts;
}
