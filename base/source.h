// Source text, and places in it.
#ifndef BASE_SOURCE_H
#define BASE_SOURCE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  const char *path;
  const char *text; // UTF-8, terminated
  size_t length;
} Source;

typedef struct {
  const Source *source;
  uint32_t offset, length; // in bytes
} Span;

// Both count from 1; the column counts characters, not bytes.
typedef struct {
  size_t line, column;
} Position;

Position span_position(Span span);

#endif
