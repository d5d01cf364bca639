#include "sampling/lanes/kernel.h"

#define KERNELS portable_kernels
#define VECTOR_BYTES 16
#define TARGET
#include "sampling/lanes/kernel_widths.inc"
