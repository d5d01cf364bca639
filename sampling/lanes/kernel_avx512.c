#include "sampling/lanes/kernel.h"

#if defined(__x86_64__)
#define KERNELS avx512_kernels
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq")))
#include "sampling/lanes/kernel_widths.inc"
#endif
