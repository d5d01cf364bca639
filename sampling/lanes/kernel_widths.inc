// Defines KERNELS for vectors of VECTOR_BYTES, compiled with the function attributes TARGET.
#define LANE uint8_t
#define NAMED(name) name##_8
#include "sampling/lanes/kernel_loops.inc"

#define LANE uint16_t
#define NAMED(name) name##_16
#include "sampling/lanes/kernel_loops.inc"

#define LANE uint32_t
#define NAMED(name) name##_32
#include "sampling/lanes/kernel_loops.inc"

#define LANE uint64_t
#define NAMED(name) name##_64
#include "sampling/lanes/kernel_loops.inc"

Kernel *const KERNELS[4] = {run_8, run_16, run_32, run_64};
