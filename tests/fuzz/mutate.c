// Most changes to bytes end in a syntax error. Putting one word, operator or bracketed part of a
// text in the place of another keeps it parsing, and so reaches the type checker.
#include "base/map.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

typedef enum { PIECE_WORD, PIECE_OPERATOR, PIECE_GROUP, PIECE_LINE, PIECE_BYTES } PieceKind;

typedef struct {
  size_t start, end;
} Piece;

static bool belongs(PieceKind kind, uint8_t byte) {
  if (kind == PIECE_WORD) return isalnum(byte) || byte == '_';
  return kind == PIECE_LINE ? byte != '\n' : byte && strchr("+-*/%^&|<>=!~", byte);
}

static Piece group_from(const uint8_t *data, size_t size, size_t at) {
  while (at < size && data[at] != '(') at++;
  Piece piece = {at, at};
  for (size_t depth = 0; piece.end < size && (depth || piece.end == at); piece.end++)
    depth += (size_t)((data[piece.end] == '(') - (data[piece.end] == ')'));
  return piece;
}

// The first from this position on; empty if there is none.
static Piece piece_from(PieceKind kind, const uint8_t *data, size_t size, size_t at) {
  if (kind == PIECE_GROUP) return group_from(data, size, at);
  while (at < size && !belongs(kind, data[at])) at++;
  Piece piece = {at, at};
  while (piece.start > 0 && belongs(kind, data[piece.start - 1])) piece.start--;
  while (piece.end < size && belongs(kind, data[piece.end])) piece.end++;
  return piece;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
  enum { LONGEST = 256 };
  PieceKind kind = (hash_mix(seed, 1) >> 16) % (PIECE_BYTES + 1);
  if (kind == PIECE_BYTES || !size) return LLVMFuzzerMutate(data, size, room);
  Piece from = piece_from(kind, data, size, (hash_mix(seed, 2) >> 16) % size);
  Piece to = piece_from(seed % 4 || kind != PIECE_GROUP ? kind : PIECE_WORD, data, size,
                        (hash_mix(seed, 3) >> 16) % size);
  size_t length = from.end - from.start, grown = size - (to.end - to.start) + length;
  if (length > LONGEST || grown > room) return LLVMFuzzerMutate(data, size, room);
  uint8_t copy[LONGEST];
  memcpy(copy, data + from.start, length);
  memmove(data + to.start + length, data + to.end, size - to.end);
  memcpy(data + to.start, copy, length);
  return grown;
}
