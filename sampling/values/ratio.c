#include "sampling/values/ratio.h"

Value common_bottom(ValueStore *store, Value a, Value b) {
  if (value_equal(a, b)) return a;
  return number_multiply(store, a, number_divide(store, b, number_common_divisor(store, a, b)));
}

Value ratio_over(ValueStore *store, Ratio a, Value bottom) {
  if (value_equal(a.bottom, bottom)) return a.top;
  return number_multiply(store, a.top, number_divide(store, bottom, a.bottom));
}

Ratio ratio_add(ValueStore *store, Ratio a, Ratio b) {
  if (a.top == VALUE_ZERO) return b;
  if (b.top == VALUE_ZERO) return a;
  Value bottom = common_bottom(store, a.bottom, b.bottom);
  return (Ratio){number_add(store, ratio_over(store, a, bottom), ratio_over(store, b, bottom)),
                 bottom};
}

Ratio ratio_subtract(ValueStore *store, Ratio a, Ratio b) {
  return ratio_add(store, a, (Ratio){number_negate(store, b.top), b.bottom});
}

Ratio ratio_multiply(ValueStore *store, Ratio a, Ratio b) {
  return (Ratio){number_multiply(store, a.top, b.top), number_multiply(store, a.bottom, b.bottom)};
}

Ratio ratio_reduce(ValueStore *store, Ratio a) {
  if (a.top == VALUE_ZERO) return RATIO_ZERO;
  if (a.bottom == VALUE_ONE) return a;
  Value divisor = number_common_divisor(store, a.top, a.bottom);
  return (Ratio){number_divide(store, a.top, divisor), number_divide(store, a.bottom, divisor)};
}

int ratio_compare(ValueStore *store, Ratio a, Ratio b) {
  if (value_equal(a.bottom, b.bottom)) return number_order(a.top, b.top);
  return number_order(number_multiply(store, a.top, b.bottom),
                      number_multiply(store, b.top, a.bottom));
}

Value ratio_value(ValueStore *store, Ratio a) {
  a = ratio_reduce(store, a);
  return list_pair(store, a.top, a.bottom);
}

Ratio ratio_of(Value rational) { return (Ratio){list_at(rational, 0), list_at(rational, 1)}; }

static void release(void *rational) { mpq_clear(rational); }

mpq_srcptr ratio_export(Arena *arena, Ratio a) {
  mpq_ptr rational = arena_alloc(arena, 1, sizeof(mpq_t));
  mpq_init(rational);
  arena_defer(arena, release, rational);
  NumberView view;
  mpq_set_num(rational, number_view(&view, a.top));
  mpq_set_den(rational, number_view(&view, a.bottom));
  mpq_canonicalize(rational);
  return rational;
}
