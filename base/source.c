#include "base/source.h"

Position span_position(Span span) {
  Position position = {1, 1};
  for (size_t at = 0; span.source && at < span.offset; at++) {
    unsigned char byte = (unsigned char)span.source->text[at];
    if (byte == '\n')
      position = (Position){position.line + 1, 1};
    else if ((byte & 0xc0) != 0x80)
      position.column++;
  }
  return position;
}
