// The inner loops, for each instruction set and width of lane.
#ifndef SAMPLING_LANES_KERNEL_H
#define SAMPLING_LANES_KERNEL_H

#include "sampling/lanes/schedule.h"
#include "sampling/values/budget.h"

// What one thread works in.
typedef struct {
  const Schedule *schedule;
  char *registers; // REGISTER_BYTES each, aligned for any vector
  uint64_t *scalars;
  uint64_t *counts; // by key. With few keys, that of key 0 is left out
} Bench;

// Runs the batches from `first` up to `end`.
typedef void Kernel(const Bench *bench, uint64_t first, uint64_t end);

// By the logarithm of the bytes in a lane.
extern Kernel *const portable_kernels[4];
#if defined(__x86_64__)
extern Kernel *const avx2_kernels[4];
extern Kernel *const avx512_kernels[4];
#endif

#endif
