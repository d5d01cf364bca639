// A hint is prose with code in backticks. Each piece of code is tried at the hint's place, and kept
// if it mends the fault and loses none of the user's names.
#include "workbench/editing/fixes.h"

#include <ctype.h>
#include <string.h>

enum { TOKENS_BEFORE = 8, TOKENS_AFTER = 16, MOST_LOADS = 16 };

const char *text_replaced(Arena *arena, const Source *source, Replacements edits) {
  Text text = {.arena = arena};
  size_t done = 0;
  EACH (i, edits) {
    text_append(&text, source->text + done, edits.items[i].span.offset - done);
    text_add(&text, edits.items[i].text);
    done = (size_t)edits.items[i].span.offset + edits.items[i].span.length;
  }
  text_append(&text, source->text + done, source->length - done);
  return text_string(&text);
}

static uint32_t line_start(const Source *source, uint32_t offset) {
  while (offset && source->text[offset - 1] != '\n') offset--;
  return offset;
}

// Above the comment that a declaration has, unless something else shares its line.
static Span above(Span declaration) {
  const Source *source = declaration.source;
  uint32_t at = declaration.offset;
  while (at && source->text[at - 1] == '\n' &&
         !strncmp(source->text + line_start(source, at - 1), "//", 2))
    at = line_start(source, at - 1);
  return (Span){source, at, 0};
}

typedef struct {
  Arena *arena;
  const Source *source;
  LoadOptions options;
  const Diagnostics *all;
  const Diagnostic *mended;
  Tokens tokens;
  size_t loads;
  QuickFixes found;
} Mender;

static bool is_in(const Source *source, Span span) {
  return span.source && !strcmp(span.source->path, source->path);
}

// Whether the fault is gone, with no new one at the edit. An error further on may be one that this
// one hid.
static bool mends(Mender *mender, Replacement edit) {
  if (mender->loads++ >= MOST_LOADS) return false;
  Arena arena = {0};
  Diagnostics after = {.arena = &arena};
  const Source *source = mender->source;
  const char *text = text_replaced(&arena, source, (Replacements){&edit, 1, 1});
  load_text(&arena, source->path, text, strlen(text), mender->options, &after);
  size_t start = edit.span.offset, end = start + strlen(edit.text);
  size_t place = mender->mended->span.offset;
  place = place < start + edit.span.length ? start : place - edit.span.length + (end - start);
  size_t from = line_start(source, edit.span.offset), to = end + strcspn(text + end, "\n");
  bool good = mender->all->error_count || !after.error_count;
  EACH (i, after) {
    const Diagnostic *left = &after.items[i];
    if (!is_in(source, left->span)) continue;
    size_t offset = left->span.offset;
    if (offset == place && !strcmp(left->message, mender->mended->message)) good = false;
    if (left->severity != SEVERITY_ERROR || offset < from || offset > to) continue;
    bool known = false;
    EACH (k, *mender->all) known |= !strcmp(mender->all->items[k].message, left->message);
    bool touches = offset <= end + strspn(text + end, " ") && offset + left->span.length >= start;
    good &= known ? !touches || offset > end : !touches && offset > end && !edit.span.length;
  }
  arena_free(&arena);
  return good;
}

static bool offer(Mender *mender, const char *verb, const char *code, Replacement edit) {
  if (!mends(mender, edit)) return false;
  QuickFix fix = {.title = arena_format(mender->arena, "%s `%s`", verb, code)};
  PUSH(mender->arena, fix.edits, edit);
  PUSH(mender->arena, mender->found, fix);
  return true;
}

static bool has_token(const Token *tokens, size_t count, const Token *wanted) {
  for (size_t i = 0; i < count; i++)
    if (tokens[i].span.length == wanted->span.length &&
        !memcmp(tokens[i].span.source->text + tokens[i].span.offset,
                wanted->span.source->text + wanted->span.offset, wanted->span.length))
      return true;
  return false;
}

static int nesting(const Token *tokens, size_t count) {
  int depth = 0;
  for (size_t i = 0; i < count; i++)
    if (tokens[i].kind >= TOKEN_OPEN_PAREN)
      depth += (tokens[i].kind - TOKEN_OPEN_PAREN) % 2 ? -1 : 1;
  return depth;
}

// Whether the code may stand for the tokens from `first` up to `past`. A name of one letter that is
// not among them is taken for the hint's example, as in `x <$ T`.
static bool may_replace(const Mender *mender, Span span, Tokens code, bool example, size_t first,
                        size_t past) {
  const Token *old = mender->tokens.items + first;
  size_t count = past - first;
  size_t lost = 0;
  for (size_t i = 0; i < count; i++) {
    bool marked =
        old[i].span.offset >= span.offset && old[i].span.offset < span.offset + span.length;
    if (i && old[i].starts_line) return false;
    if ((old[i].kind != TOKEN_NAME && old[i].kind != TOKEN_NUMBER) ||
        has_token(code.items, code.count, &old[i]))
      continue;
    lost += old[i].kind == TOKEN_NAME;
    if (!marked || lost > 1) return false;
  }
  EACH (i, code)
    if (example && code.items[i].kind == TOKEN_NAME && code.items[i].span.length == 1 &&
        !has_token(old, count, &code.items[i]))
      return false;
  return nesting(old, count) == nesting(code.items, code.count);
}

// The hint may be about more than it marks, as `S.add(x);` is marked at `add`.
static bool try_in_place(Mender *mender, Span span, const char *code, bool example) {
  Source *source = NEW(mender->arena, Source);
  *source = (Source){"", code, strlen(code)};
  Tokens written = tokenize(mender->arena, source, &(Diagnostics){.arena = mender->arena});
  const Token *tokens = mender->tokens.items;
  size_t first = 0, end = mender->tokens.count - 1;
  while (first < end && tokens[first].span.offset < span.offset) first++;
  size_t past = first;
  while (past < end && tokens[past].span.offset < span.offset + span.length) past++;
  for (size_t more = 0; first < past && more <= TOKENS_BEFORE + TOKENS_AFTER; more++) {
    for (size_t back = 0; back <= more && back <= first && back <= TOKENS_BEFORE; back++) {
      size_t from = first - back, to = past + more - back;
      if (to > end || !may_replace(mender, span, written, example, from, to)) continue;
      Span last = tokens[to - 1].span, whole = tokens[from].span;
      whole.length = last.offset + last.length - whole.offset;
      const char *text = mender->source->text + whole.offset;
      // `a&&b` must not become `aandb`.
      bool before =
          whole.offset && isalnum((unsigned char)text[-1]) && isalpha((unsigned char)*code);
      bool after = isalpha((unsigned char)code[source->length - 1]) &&
                   isalnum((unsigned char)text[whole.length]);
      const char *spaced =
          arena_format(mender->arena, "%s%s%s", before ? " " : "", code, after ? " " : "");
      if (offer(mender, "Write", code, (Replacement){whole, spaced})) return true;
    }
  }
  return false;
}

// A hint at an operator may be about an operand, as in `m xor 0^n`.
static void try_operands(Mender *mender, const Node *node, const char *code) {
  if (!node) return;
  bool marked = node->kind == NODE_BINARY && node->mark.offset == mender->mended->span.offset;
  EACH (i, *node) {
    if (!marked)
      try_operands(mender, node->items[i], code);
    else if (node->items[i] && node->items[i]->kind != NODE_NAME)
      try_in_place(mender, node->items[i]->span, code, true);
  }
}

// A declaration goes above the one that lacks it.
static void try_above(Mender *mender, const char *code) {
  const Node *file =
      parse_file(mender->arena, mender->source, &(Diagnostics){.arena = mender->arena});
  Span declaration = {0};
  EACH (i, *file)
    if (file->items[i] && file->items[i]->span.offset <= mender->mended->span.offset)
      declaration = file->items[i]->span;
  if (declaration.source)
    offer(mender, "Add", code,
          (Replacement){above(declaration), arena_format(mender->arena, "%s\n", code)});
}

static bool is_declaration(Arena *arena, const char *code) {
  Source *source = NEW(arena, Source);
  *source = (Source){"", code, strlen(code)};
  return !parse_file(arena, source, &(Diagnostics){.arena = arena})->broken;
}

static bool follows(const char *start, const char *at, const char *words) {
  size_t length = strlen(words);
  return (size_t)(at - start) >= length && !strncmp(at - length, words, length);
}

QuickFixes fixes_from_hint(Arena *arena, const Source *source, LoadOptions options,
                           const Diagnostics *all, const Diagnostic *mended) {
  Mender mender = {arena, source, options, all, mended, .loads = 0};
  const char *hint = mended->fix;
  if (!hint || !is_in(source, mended->span)) return mender.found;
  mender.tokens = tokenize(arena, source, &(Diagnostics){.arena = arena});
  bool advised = false;
  for (const char *open = strchr(hint, '`'), *close; open && (close = strchr(open + 1, '`'));
       open = strchr(close + 1, '`')) {
    const char *code = arena_string(arena, open + 1, (size_t)(close - open - 1));
    bool meant = follows(hint, open, "did you mean ");
    bool choice = !strncmp(close, "` or `", strlen("` or `"));
    advised = meant || choice || follows(hint, open, "write ") ||
              (advised && follows(hint, open, " or "));
    mender.loads = 0;
    if (!*code) continue;
    if (follows(hint, open, "add ")) {
      uint32_t at = mended->span.offset;
      while (at && isspace((unsigned char)source->text[at - 1])) at--;
      offer(&mender, "Add", code, (Replacement){{source, at, 0}, code});
    } else if (is_declaration(arena, code)) {
      if (strstr(mended->message, "unknown")) try_above(&mender, code);
    } else if (advised &&
               !try_in_place(&mender, mended->span, code, !strstr(hint, "did you mean "))) {
      mender.loads = 0;
      try_operands(&mender, parse_file(arena, source, &(Diagnostics){.arena = arena}), code);
    }
  }
  return mender.found;
}

static const char *trimmed(Arena *arena, const char *text) {
  size_t length = strlen(text);
  while (length && isspace((unsigned char)text[length - 1])) length--;
  return arena_string(arena, text, length);
}

QuickFix fix_from_proof(Arena *arena, const Source *source, LoadOptions options,
                        const Result *result) {
  const Claim *claim = result->claim;
  Span span = claim->span;
  const char *proof = result->found     ? result->found->proof
                      : result->attempt ? result->attempt->coupling
                                        : NULL;
  QuickFix fix = {0};
  if (!proof || result->verdict != VERDICT_PROVED || claim->proof.kind != PROOF_SEARCH ||
      !is_in(source, span) || !span.length || source->text[span.offset + span.length - 1] != ';')
    return fix;
  if (result->found && *result->found->games)
    PUSH(arena, fix.edits,
         (Replacement){above(span),
                       arena_format(arena, "%s\n\n", trimmed(arena, result->found->games))});
  PUSH(arena, fix.edits,
       (Replacement){{source, span.offset + span.length - 1, 1},
                     arena_format(arena, "\n%s", trimmed(arena, proof))});
  Arena trial = {0};
  const char *text = text_replaced(&trial, source, fix.edits);
  if (load_text(&trial, source->path, text, strlen(text), options, &(Diagnostics){.arena = &trial}))
    fix.title = arena_format(arena, "Write the proof of `%s` that search found", claim->name);
  arena_free(&trial);
  return fix;
}
