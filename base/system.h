// All that differs between Linux and other systems, such as macOS. The rest keeps to C11 and POSIX.
#ifndef BASE_SYSTEM_H
#define BASE_SYSTEM_H

#include <pthread.h>
#include <stdint.h>
#include <sys/stat.h>

// That this process may run on; at least 1.
unsigned system_cores(void);

// As pthread_cond_wait, for this long at most.
void system_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int milliseconds);

// Only Linux can do so; elsewhere a child needs a limit of its own.
void system_end_with_parent(void);

// When the file's content or name last changed.
struct timespec system_change_time(const struct stat *state);

// Each converts both to and from that order of bytes.
static inline uint64_t big_endian(uint64_t word) {
  return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? word : __builtin_bswap64(word);
}

static inline uint64_t little_endian(uint64_t word) {
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

#endif
