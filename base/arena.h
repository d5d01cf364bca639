// Memory that is freed all at once. An arena belongs to one thread at a time.
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;
typedef struct ArenaCleanup ArenaCleanup;

// A zeroed Arena is empty and ready.
typedef struct {
  ArenaBlock *block, *spare;
  ArenaCleanup *cleanups;
  size_t used;  // of the newest block
  size_t bytes; // held in all blocks, for callers that enforce a limit
} Arena;

typedef struct {
  ArenaBlock *block;
  ArenaCleanup *cleanups;
  size_t used;
} ArenaMark;

// Zeroed, aligned and never NULL. Callers bound their input; if the system still runs out, aborts.
void *arena_alloc(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *data, size_t count, size_t size);
char *arena_string(Arena *arena, const char *text, size_t length);

// Calls `release(data)` when the memory allocated so far is given back, newest first.
void arena_defer(Arena *arena, void (*release)(void *), void *data);

// Rewinding gives back everything allocated since the mark.
ArenaMark arena_mark(const Arena *arena);
void arena_rewind(Arena *arena, ArenaMark mark);
void arena_free(Arena *arena);

#define NEW(arena, Type) ((Type *)arena_alloc((arena), 1, sizeof(Type)))
#define NEW_ARRAY(arena, Type, count) ((Type *)arena_alloc((arena), (count), sizeof(Type)))

#endif
