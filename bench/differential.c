// Pr[differential()] of tests/cases/speed/counting.tp at n = 11, as one would write it by hand.
#include <stdint.h>
#include <stdio.h>

enum { WIDTH = 11, COUNT = 1 << WIDTH, MASK = COUNT - 1 };

static inline uint16_t mix(uint16_t x, uint16_t y, uint16_t k) {
  uint16_t rotated = (uint16_t)(x << 3) | (uint16_t)(x >> (WIDTH - 3));
  return (uint16_t)((rotated + y) ^ k) & MASK;
}

int main(void) {
  uint64_t hits = 0, tapes = (uint64_t)1 << 3 * WIDTH;
  for (uint16_t x = 0; x < (uint16_t)COUNT; x++) {
    for (uint16_t y = 0; y < (uint16_t)COUNT; y++) {
      uint16_t row = 0, other = x ^ 1;
      for (uint16_t k = 0; k < (uint16_t)COUNT; k++)
        row += (uint16_t)(mix(mix(x, y, k), x, k) ^ mix(mix(other, y, k), other, k)) == 65;
      hits += row;
    }
  }
  for (; hits && hits % 2 == 0; hits /= 2) tapes /= 2;
  printf("%llu/%llu\n", (unsigned long long)hits, (unsigned long long)tapes);
  return 0;
}
