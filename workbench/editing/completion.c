// The declaration at the cursor seldom parses, so its names are read from its tokens.
#include "workbench/editing/completion.h"

#include <string.h>

static const char opening_words[] =
    "import param group type fun proc game axiom assume lemma theorem exercise answer ghost";
static const char proof_words[] =
    "bijection invariant upto hops hybrid guess induction lemmas typing enumeration rounds unless "
    "attack";
static const char inner_words[] =
    "if then else for while in return assert var oracle proc forall exists and or not xor as true "
    "false none some zeros ones card len poly abs log bool int bits Z GF option array list set map "
    "size prime Pr Mean Adv Win negligible calls total left right requires ensures where with by "
    "via using invariant decreases hybrid guess";

typedef struct {
  Shelf *shelf;
  Tokens tokens;
  size_t first, before; // of the declaration, and how many tokens precede the word at the cursor
  Map offered;
  Suggestions list;
} Completer;

static void suggest(Completer *completer, const char *text, int kind, Span place) {
  Arena *arena = completer->shelf->arena;
  void **slot = map_slot(arena, &completer->offered, text, strlen(text));
  if (*slot) return;
  *slot = completer;
  const char *line = place.source ? place.source->text + place.offset : NULL;
  size_t length = line ? strcspn(line, "{\n") : 0;
  while (length && line[length - 1] == ' ') length--;
  PUSH(arena, completer->list,
       (Suggestion){text, kind, line ? arena_string(arena, line, length) : NULL});
}

static void suggest_words(Completer *completer, const char *words) {
  while (*words) {
    size_t length = strcspn(words, " ");
    suggest(completer, arena_string(completer->shelf->arena, words, length), SUGGEST_WORD,
            (Span){0});
    words += length + (words[length] == ' ');
  }
}

static void suggest_globals(Completer *completer, ParsedFile *file, bool values, bool claims) {
  GlobalNames names = shelf_names(completer->shelf, file);
  EACH (i, names) {
    const GlobalName *name = &names.items[i];
    if (name->kind == HEADING_IMPORT || (name->kind == HEADING_CLAIM ? claims : values))
      suggest(completer, name->name, name->kind, name->node->span);
  }
}

// Past either end, the last token, which is TOKEN_END.
static const Token *token_at(const Completer *completer, size_t at) {
  return &completer->tokens.items[at < completer->tokens.count ? at : completer->tokens.count - 1];
}

static bool word_at(const Completer *completer, size_t at, const char *word) {
  const Token *token = token_at(completer, at);
  return token->kind == TOKEN_NAME && !strcmp(token->text, word);
}

// The declaration of the name that ends at this token, with its prefixes.
static GlobalName global_at(const Completer *completer, size_t at) {
  if (token_at(completer, at)->kind != TOKEN_NAME) return (GlobalName){0};
  size_t first = at;
  while (token_at(completer, first - 1)->kind == TOKEN_DOT &&
         token_at(completer, first - 2)->kind == TOKEN_NAME)
    first -= 2;
  ParsedFile *file = completer->shelf->root;
  for (; first < at; first += 2)
    file = shelf_prefixed(completer->shelf, file, token_at(completer, first)->text);
  return shelf_find(completer->shelf, file, token_at(completer, at)->text, false);
}

static void suggest_members(Completer *completer, GlobalName game, HeadingKind kind) {
  if (!game.file || game.kind != HEADING_GAME) return;
  Outline members = members_of(completer->shelf->arena, game.node);
  EACH (i, members)
    if (members.items[i]->kind == kind)
      suggest(completer, members.items[i]->name, kind, members.items[i]->span);
  const Node *inputs = node_child(game.node, 0);
  for (size_t i = 0; kind == HEADING_FIELD && node_child(inputs, i); i++)
    if (inputs->items[i]->name)
      suggest(completer, inputs->items[i]->name, kind, inputs->items[i]->span);
}

static void suggest_draws(Completer *completer, const Node *node) {
  if (!node) return;
  const Node *target = node_child(node, 0);
  if (target && node->kind == NODE_SAMPLE && target->kind == NODE_NAME && target->name)
    suggest(completer, target->name, SUGGEST_VARIABLE, node->span);
  EACH (i, *node) suggest_draws(completer, node->items[i]);
}

// The fields and draws of what the claim names.
static void suggest_state(Completer *completer) {
  for (size_t i = completer->first; i < completer->before; i++) {
    GlobalName name = global_at(completer, i);
    suggest_members(completer, name, HEADING_FIELD);
    if (name.file && name.kind == HEADING_ROUTINE) suggest_draws(completer, name.node);
  }
}

static bool declares_at(const Completer *completer, size_t at) {
  TokenKind last = token_at(completer, at - 1)->kind;
  if (token_at(completer, at)->kind != TOKEN_NAME || last == TOKEN_DOT ||
      at == completer->first + 1)
    return false;
  size_t after = at + 1;
  if (token_at(completer, after)->kind == TOKEN_IN)
    return last == TOKEN_FOR || last == TOKEN_OPEN_PAREN;
  if (token_at(completer, after)->kind == TOKEN_COLON) return true;
  while (token_at(completer, after)->kind == TOKEN_COMMA &&
         token_at(completer, after + 1)->kind == TOKEN_NAME)
    after += 2;
  after += token_at(completer, after)->kind == TOKEN_CLOSE_PAREN;
  TokenKind sign = token_at(completer, after)->kind;
  return sign == TOKEN_ASSIGN || sign == TOKEN_SAMPLE;
}

// The declarations before the cursor, nearest first, without those of a game's other routines.
static void each_variable(Completer *completer, bool (*take)(Completer *completer, size_t at)) {
  VECTOR(size_t) visible = {0};
  size_t depth = 0, outside = SIZE_MAX;
  for (size_t i = completer->first; i < completer->before; i++) {
    TokenKind kind = token_at(completer, i)->kind;
    if (depth == 1 && (word_at(completer, i, "oracle") || word_at(completer, i, "proc")))
      outside = visible.count;
    depth += kind == TOKEN_OPEN_BRACE;
    if (kind == TOKEN_CLOSE_BRACE && depth && --depth == 1 && outside != SIZE_MAX)
      visible.count = outside;
    if (declares_at(completer, i)) PUSH(completer->shelf->arena, visible, i);
  }
  while (visible.count && take(completer, visible.items[--visible.count])) continue;
}

static bool take_variable(Completer *completer, size_t at) {
  suggest(completer, token_at(completer, at)->text, SUGGEST_VARIABLE, (Span){0});
  return true;
}

// After `O.`, where `O: Game` or `O = Game(...)`.
static bool take_owner(Completer *completer, size_t at) {
  if (!word_at(completer, completer->before - 2, token_at(completer, at)->text)) return true;
  for (at += 2; token_at(completer, at + 1)->kind == TOKEN_DOT;) at += 2;
  suggest_members(completer, global_at(completer, at), HEADING_ORACLE);
  if (!completer->list.count) suggest_words(completer, "value");
  return false;
}

static void suggest_after_dot(Completer *completer) {
  size_t owner = completer->before - 2, root = owner;
  while (token_at(completer, root - 1)->kind == TOKEN_DOT && root >= 2) root -= 2;
  GlobalName prefix = global_at(completer, owner);
  if (prefix.file && prefix.kind == HEADING_IMPORT) {
    bool cited = word_at(completer, root - 1, "by") || word_at(completer, root - 1, "using");
    suggest_globals(completer, shelf_import(completer->shelf, prefix.file, prefix.node), !cited,
                    true);
  } else if (word_at(completer, root, "left") || word_at(completer, root, "right")) {
    suggest_state(completer);
    if (root == owner) suggest_words(completer, "result");
  } else {
    each_variable(completer, take_owner);
  }
}

static bool opens_declaration(const Token *token) {
  const char *found = token->kind == TOKEN_NAME ? strstr(opening_words, token->text) : NULL;
  return found && (found == opening_words || found[-1] == ' ') &&
         strcspn(found, " ") == strlen(token->text);
}

// Returns whether the cursor stands between two declarations.
static bool find_declaration(Completer *completer) {
  const char *text = completer->shelf->root->source->text;
  size_t depth = 0;
  bool ended = true;
  for (size_t i = 0; i < completer->before; i++) {
    const Token *token = token_at(completer, i);
    bool flush = token->span.offset && text[token->span.offset - 1] == '\n';
    if (opens_declaration(token) && (ended || flush)) completer->first = i, depth = 0;
    depth += token->kind == TOKEN_OPEN_BRACE || token->kind == TOKEN_OPEN_BRACKET;
    depth -= depth && (token->kind == TOKEN_CLOSE_BRACE || token->kind == TOKEN_CLOSE_BRACKET);
    ended = !depth && (token->kind == TOKEN_SEMICOLON || token->kind == TOKEN_CLOSE_BRACE);
  }
  return ended;
}

// Whether the text from the end of a token up to the cursor leaves a comment open.
static bool in_comment(const char *gap, const char *cursor) {
  for (; gap + 1 < cursor; gap++) {
    if (gap[0] != '/' || (gap[1] != '/' && gap[1] != '*')) continue;
    gap = strstr(gap + 2, gap[1] == '/' ? "\n" : "*/");
    if (!gap || gap >= cursor) return true;
    gap += *gap == '*';
  }
  return false;
}

static void suggest_in_code(Completer *completer) {
  size_t last = completer->before - 1;
  ParsedFile *root = completer->shelf->root;
  if (find_declaration(completer)) {
    suggest_words(completer, opening_words);
  } else if (token_at(completer, last)->kind == TOKEN_DOT) {
    suggest_after_dot(completer);
  } else if (word_at(completer, last, "upto")) {
    suggest_state(completer);
  } else if (word_at(completer, last, "by") || word_at(completer, last, "using") ||
             (last == completer->first && word_at(completer, last, "answer"))) {
    if (word_at(completer, last, "by")) suggest_words(completer, proof_words);
    suggest_globals(completer, root, false, true);
  } else {
    each_variable(completer, take_variable);
    bool proving = false;
    for (size_t i = completer->first; i < completer->before; i++)
      proving |= word_at(completer, i, "by");
    suggest_members(completer, global_at(completer, completer->first + 1), HEADING_ROUTINE);
    suggest_globals(completer, root, true, proving);
    suggest_words(completer, inner_words);
  }
}

Suggestions suggestions_at(Shelf *shelf, size_t offset) {
  const Source *source = shelf->root->source;
  if (offset > source->length) offset = source->length;
  Completer completer = {shelf,
                         tokenize(shelf->arena, source, &(Diagnostics){.arena = shelf->arena}),
                         .list.typed = {source, (uint32_t)offset, 0}};
  while (completer.before + 1 < completer.tokens.count &&
         token_at(&completer, completer.before)->span.offset < offset)
    completer.before++;
  const Token *last = token_at(&completer, completer.before - 1);
  size_t start = last->span.offset, end = completer.before ? start + last->span.length : 0;
  if (word_at(&completer, completer.before - 2, "import") && source->text[start] == '"' &&
      offset < end + (last->kind != TOKEN_STRING)) {
    completer.list.typed = (Span){source, (uint32_t)start + 1, (uint32_t)(offset - start - 1)};
    for (const Source *file = standard_library; file->path; file++)
      suggest(&completer, file->path, SUGGEST_FILE, (Span){0});
    return completer.list;
  }
  if (in_comment(source->text + end, source->text + offset)) return completer.list;
  if (completer.before && offset <= end && last->kind <= TOKEN_AS) {
    if (last->kind != TOKEN_NAME && last->kind < TOKEN_IF) return completer.list;
    completer.list.typed = (Span){source, (uint32_t)start, (uint32_t)(offset - start)};
    completer.before--;
  }
  suggest_in_code(&completer);
  return completer.list;
}
