#include "sampling/real/interval.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double rounded_up(double number, int digits) {
  char text[40];
  snprintf(text, sizeof text, "%.*e", digits - 1, number);
  if (!isfinite(number) || strtold(text, NULL) >= number) return strtod(text, NULL);
  long double unit = powl(10, (long double)(strtol(strchr(text, 'e') + 1, NULL, 10) - digits + 1));
  snprintf(text, sizeof text, "%.*Le", digits - 1, strtold(text, NULL) + unit);
  return strtod(text, NULL);
}

Interval interval_rounded(Interval interval, int digits) {
  return (Interval){interval.estimate, 0 - rounded_up(-interval.low, digits),
                    rounded_up(interval.high, digits)};
}

static long double log_factorial(uint64_t number) {
  int sign = 0;
  return lgammal_r((long double)number + 1, &sign);
}

// The chance of at least `hits` hits, for p at most hits / runs: the terms then only shrink.
static long double upper_tail(uint64_t hits, uint64_t runs, long double p) {
  long double first = expl(log_factorial(runs) - log_factorial(hits) - log_factorial(runs - hits) +
                           (long double)hits * logl(p) + (long double)(runs - hits) * log1pl(-p));
  long double sum = 1, term = 1;
  for (uint64_t k = hits; k < runs && term > sum * 1e-18L; k++) {
    term *= (long double)(runs - k) / (long double)(k + 1) * p / (1 - p);
    sum += term;
  }
  return first * sum;
}

// The largest p, from below, at which so many hits have a chance of less than `risk`.
static long double lower_limit(uint64_t hits, uint64_t runs, double risk) {
  if (!hits) return 0;
  long double low = 0, high = (long double)hits / (long double)runs;
  for (int round = 0; round < 60; round++) {
    long double middle = (low + high) / 2;
    *(upper_tail(hits, runs, middle) < risk ? &low : &high) = middle;
  }
  return low;
}

Interval interval_of_share(uint64_t hits, uint64_t runs, double risk) {
  // The step to the next double makes up for the conversion.
  double low = nextafter((double)lower_limit(hits, runs, risk / 2), 0);
  double high = nextafter((double)(1 - lower_limit(runs - hits, runs, risk / 2)), 1);
  return (Interval){(double)hits / (double)runs, low, high};
}

Interval interval_of_mean(double mean, double variance, double least, double most, uint64_t runs,
                          double risk) {
  if (runs < 2) return (Interval){mean, least, most};
  double exponent = log(4 / risk), count = (double)runs;
  double margin =
      sqrt(2 * variance * exponent / count) + 7 * (most - least) * exponent / (3 * (count - 1));
  return (Interval){mean, fmax(least, mean - margin), fmin(most, mean + margin)};
}
