#include "sampling/lanes/kernel.h"

#if defined(__x86_64__)
#define KERNELS avx2_kernels
#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2")))
#include "sampling/lanes/kernel_widths.inc"
#endif
