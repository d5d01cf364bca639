#include "sampling/values/budget.h"

enum { CHECKPOINT_WORK = 1 << 14 };

Meter meter_start(Budget budget) {
  if (budget.work > WORK_UNLIMITED) budget.work = WORK_UNLIMITED;
  return (Meter){.budget = budget, .limit = budget.work};
}

void meter_share(Meter *meter, uint64_t work) {
  uint64_t rest = meter->used < meter->budget.work ? meter->budget.work - meter->used : 0;
  meter->limit = work < rest ? meter->used + work : meter->budget.work;
  meter->checkpoint = 0;
}

void meter_restore(Meter *meter, uint64_t limit) {
  meter->limit = limit;
  meter->checkpoint = 0;
}

uint64_t meter_narrow(Meter *meter, uint64_t work) {
  uint64_t limit = meter->limit;
  if (work < meter_left(meter)) meter_restore(meter, meter->used + work);
  return limit;
}

void meter_extend(Meter *meter, uint64_t work) {
  if (work > WORK_UNLIMITED) work = WORK_UNLIMITED;
  if (work > meter_left(meter)) meter_restore(meter, meter->used + work);
}

uint64_t meter_left(const Meter *meter) {
  return meter->used < meter->limit ? meter->limit - meter->used : 0;
}

bool meter_stopped(const Meter *meter) {
  return meter->budget.stop && atomic_load_explicit(meter->budget.stop, memory_order_relaxed);
}

Halt meter_check(Meter *meter) {
  if (meter_stopped(meter)) return HALT_STOPPED;
  if (meter->used > meter->limit) return HALT_OUT_OF_WORK;
  if (meter->budget.progress)
    meter->budget.progress(meter->budget.context, meter->used,
                           meter->expected >= meter->used ? meter->expected : meter->budget.work);
  uint64_t next = meter->used + CHECKPOINT_WORK;
  meter->checkpoint = next <= meter->limit ? next : meter->limit + 1;
  return HALT_NONE;
}
