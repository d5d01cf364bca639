#include "base/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)(address), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)(address), (void)(size))
#endif

// The limits on sizes and on work keep all arithmetic within these widths, and no narrower ones.
_Static_assert(sizeof(int) == 4 && sizeof(long) == 8 && sizeof(size_t) == 8 && sizeof(void *) == 8,
               "tapeproof needs a 64-bit target");

enum { BLOCK_BYTES = 64 * 1024 };

struct ArenaBlock {
  ArenaBlock *older;
  size_t size;
  alignas(max_align_t) char data[];
};

struct ArenaCleanup {
  ArenaCleanup *older;
  void (*release)(void *);
  void *data;
};

static void add_block(Arena *arena, size_t bytes) {
  size_t size = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
  ArenaBlock *block = arena->spare;
  if (block && size == BLOCK_BYTES) {
    arena->spare = NULL;
  } else {
    block = malloc(sizeof *block + size);
    if (!block) abort();
  }
  block->older = arena->block;
  block->size = size;
  ASAN_POISON_MEMORY_REGION(block->data, size);
  arena->block = block;
  arena->used = 0;
  arena->bytes += size;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) abort();
  size_t padded = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
  if (!arena->block || arena->block->size - arena->used < padded) add_block(arena, padded);
  char *memory = arena->block->data + arena->used;
  arena->used += padded;
  ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
  return memset(memory, 0, bytes);
}

void *arena_copy(Arena *arena, const void *data, size_t count, size_t size) {
  void *copy = arena_alloc(arena, count, size);
  return count ? memcpy(copy, data, count * size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length) {
  char *copy = arena_alloc(arena, length + 1, 1);
  return length ? memcpy(copy, text, length) : copy;
}

void arena_defer(Arena *arena, void (*release)(void *), void *data) {
  ArenaCleanup *cleanup = NEW(arena, ArenaCleanup);
  *cleanup = (ArenaCleanup){arena->cleanups, release, data};
  arena->cleanups = cleanup;
}

ArenaMark arena_mark(const Arena *arena) {
  return (ArenaMark){arena->block, arena->cleanups, arena->used};
}

void arena_rewind(Arena *arena, ArenaMark mark) {
  for (; arena->cleanups != mark.cleanups; arena->cleanups = arena->cleanups->older)
    arena->cleanups->release(arena->cleanups->data);
  while (arena->block != mark.block) {
    ArenaBlock *block = arena->block;
    arena->block = block->older;
    arena->bytes -= block->size;
    // One block is kept, or a loop that crosses a block's end would call malloc each round.
    if (!arena->spare && block->size == BLOCK_BYTES)
      arena->spare = block;
    else
      free(block);
  }
  arena->used = mark.used;
  if (mark.block)
    ASAN_POISON_MEMORY_REGION(mark.block->data + mark.used, mark.block->size - mark.used);
}

void arena_free(Arena *arena) {
  arena_rewind(arena, (ArenaMark){0});
  free(arena->spare);
  *arena = (Arena){0};
}
