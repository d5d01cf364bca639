// Declarations and whole files.
#include "games/syntax/parser.h"

static Node *named(Parser *parser, NodeKind kind, const char *what) {
  Node *node = node_start(parser, kind);
  parser_name(parser, node, what);
  return node;
}

// The opening word and the name.
static Node *heading(Parser *parser, NodeKind kind) {
  Node *node = node_start(parser, kind);
  parser_advance(parser);
  parser_name(parser, node, "a name");
  return node;
}

static Node *terminated(Parser *parser, Node *node) {
  parser_expect(parser, TOKEN_SEMICOLON);
  return node_end(parser, node);
}

// "param" name ("," name)* ":" ("size" | "prime") ("where" expression)? ";"
static Node *param(Parser *parser) {
  Node *node = node_start(parser, NODE_PARAM), *names = node_start(parser, NODE_LIST);
  parser_advance(parser);
  do {
    node_add(parser, names, named(parser, NODE_NAME, "the name of a parameter"));
  } while (parser_accept(parser, TOKEN_COMMA));
  node_add(parser, node, names);
  if (!parser_accept(parser, TOKEN_COLON))
    parser_expected(parser, "`:`",
                    "write `param n: size;`, and fix a value with `--set` or `where`");
  if (parser_at_word(parser, "size") || parser_at_word(parser, "prime"))
    parser_name(parser, node, "");
  else
    parser_expected(parser, "`size` or `prime`", "a `size` is any integer from 1 up");
  node_add(parser, node, parser_accept_word(parser, "where") ? parse_expression(parser) : NULL);
  return terminated(parser, node);
}

// "group" name "of" "order" expression "generator" name ";"
static Node *group(Parser *parser) {
  Node *node = heading(parser, NODE_GROUP);
  parser_expect_word(parser, "of");
  parser_expect_word(parser, "order");
  node_add(parser, node, parse_expression(parser));
  parser_expect_word(parser, "generator");
  node_add(parser, node, named(parser, NODE_NAME, "the name of the generator"));
  return terminated(parser, node);
}

// "type" name ("=" type)? ";"
static Node *type(Parser *parser) {
  Node *node = heading(parser, NODE_TYPE);
  node_add(parser, node, parser_accept(parser, TOKEN_ASSIGN) ? parse_type(parser) : NULL);
  return terminated(parser, node);
}

// word name inputs ("->" type)?
static Node *signature(Parser *parser, NodeKind kind) {
  Node *node = heading(parser, kind);
  node_add(parser, node, parse_inputs(parser));
  if (!parser_at(parser, TOKEN_ARROW) && (kind == NODE_FUN || parser_at(parser, TOKEN_COLON)))
    parser_expected(parser, "`->`", "the type of the result follows an arrow: `(x: T) -> U`");
  bool returns = parser_accept(parser, TOKEN_ARROW);
  if (returns) parse_marks(parser, node, true);
  node_add(parser, node, returns ? parse_type(parser) : NULL);
  return node;
}

// "ghost"? signature measure? ("=" expression)? ";"
static Node *fun(Parser *parser) {
  bool ghost = parser_accept_word(parser, "ghost");
  Node *node = signature(parser, NODE_FUN), *measure = parse_measure(parser);
  node->ghost = ghost;
  if (parser_at(parser, TOKEN_OPEN_BRACE))
    parser_expected(parser, "`=` or `;`",
                    "a fun is one expression; for statements, declare a `proc`");
  node_add(parser, node, parser_accept(parser, TOKEN_ASSIGN) ? parse_expression(parser) : NULL);
  node_add(parser, node, measure);
  return terminated(parser, node);
}

// signature measure? (block | ";")
static Node *proc(Parser *parser, NodeKind kind, bool may_be_abstract) {
  Node *node = signature(parser, kind), *measure = parse_measure(parser);
  if (parser_at(parser, TOKEN_ASSIGN)) parser_expected(parser, "`{`", "write `{ return e; }`");
  bool abstract = may_be_abstract && parser_accept(parser, TOKEN_SEMICOLON);
  node_add(parser, node, abstract ? NULL : parse_block(parser));
  node_add(parser, node, measure);
  node_end(parser, node);
  parser_accept(parser, TOKEN_SEMICOLON);
  return node;
}

// field | "oracle" proc | "proc" proc
static Node *member(Parser *parser) {
  if (parser_at_word(parser, "var")) return parse_field(parser);
  if (parser_at_word(parser, "oracle")) return proc(parser, NODE_ORACLE, false);
  if (parser_at_word(parser, "proc")) return proc(parser, NODE_PROC, false);
  parser_expected(parser, "`var`, `oracle`, `proc` or `}`",
                  parser_at_declaration(parser)
                      ? "this is declared outside a game: is a `}` missing?"
                      : "a field is `var k <$ T;` or `var x = e;`");
  return NULL;
}

// "game" name inputs? "{" member* "}"
static Node *game(Parser *parser) {
  Node *node = heading(parser, NODE_GAME);
  node_add(parser, node,
           parser_at(parser, TOKEN_OPEN_PAREN) ? parse_inputs(parser)
                                               : node_start(parser, NODE_LIST));
  node_add(parser, node, parse_braced(parser, NODE_LIST, member));
  node_end(parser, node);
  parser_accept(parser, TOKEN_SEMICOLON);
  return node;
}

// name "=" expression ","?
static Node *fill(Parser *parser) {
  Node *node = named(parser, NODE_FILL, "a name that the imported file declares");
  parser_expect(parser, TOKEN_ASSIGN);
  node_add(parser, node, parse_expression(parser));
  node_end(parser, node);
  if (!parser_at(parser, TOKEN_CLOSE_BRACE)) parser_expect(parser, TOKEN_COMMA);
  return node;
}

// "import" string ("as" name)? ("with" "{" fill* "}")? ";"
static Node *import(Parser *parser) {
  Node *node = node_start(parser, NODE_IMPORT);
  parser_advance(parser);
  Node *path = node_start(parser, NODE_NAME);
  if (parser_at(parser, TOKEN_STRING))
    path->name = parser_advance(parser)->text;
  else
    parser_expected(parser, "a path in quotes", "write `import \"std/prf.tp\" as PRF;`");
  node_add(parser, node, path);
  if (parser_accept(parser, TOKEN_AS)) parser_name(parser, node, "a prefix");
  node_add(parser, node,
           parser_accept_word(parser, "with") ? parse_braced(parser, NODE_LIST, fill)
                                              : node_start(parser, NODE_LIST));
  return terminated(parser, node);
}

static Node *declaration(Parser *parser) {
  if (parser_at_word(parser, "param")) return param(parser);
  if (parser_at_word(parser, "group")) return group(parser);
  if (parser_at_word(parser, "type")) return type(parser);
  if (parser_at_word(parser, "fun") ||
      (parser_at_word(parser, "ghost") && parser_at_declaration(parser)))
    return fun(parser);
  if (parser_at_word(parser, "proc")) return proc(parser, NODE_PROC, true);
  if (parser_at_word(parser, "game")) return game(parser);
  if (parser_at_word(parser, "import")) return import(parser);
  if (parser_at_word(parser, "axiom")) return parse_claim(parser, NODE_AXIOM);
  if (parser_at_word(parser, "assume")) return parse_claim(parser, NODE_ASSUME);
  if (parser_at_word(parser, "lemma") || parser_at_word(parser, "theorem"))
    return parse_claim(parser, NODE_LEMMA);
  if (parser_at_word(parser, "exercise")) return parse_exercise(parser);
  if (parser_at_word(parser, "answer")) return parse_answer(parser);
  const char *fix = "one starts with param, group, type, fun, proc, game, axiom, assume, lemma, "
                    "theorem or import";
  if (parser_at_word(parser, "by")) fix = "remove the `;` before `by`";
  if (parser_at_word(parser, "var") || parser_at_word(parser, "oracle"))
    fix = "this belongs inside a `game`";
  parser_expected(parser, "a declaration", fix);
  return NULL;
}

// Inside braces, only an opening word in the first column is taken for a new declaration.
static void skip_to_declaration(Parser *parser) {
  parser->lost = false;
  for (; !parser_at(parser, TOKEN_END); parser_advance(parser)) {
    Span span = parser_peek(parser, 0)->span;
    bool first_column = !span.offset || span.source->text[span.offset - 1] == '\n';
    if (parser_at_declaration(parser) && (parser->braces <= 0 || first_column)) break;
  }
  parser->braces = 0;
}

Node *parse_declarations(Parser *parser) {
  Node *file = node_start(parser, NODE_LIST);
  while (!parser_at(parser, TOKEN_END)) {
    size_t errors = parser->errors;
    parser->item = parser->at;
    Node *node = declaration(parser);
    if (node) {
      node->broken = parser->errors > errors;
      node_add(parser, file, node);
    }
    if (parser->lost) skip_to_declaration(parser);
  }
  file->broken = parser->errors > 0;
  return file;
}

const Node *parse_file(Arena *arena, const Source *source, Diagnostics *diagnostics) {
  Parser parser = parser_start(arena, source, diagnostics);
  return parse_declarations(&parser);
}
