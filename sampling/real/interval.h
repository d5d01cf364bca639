// Confidence intervals. `risk` is the chance that the interval misses, above 0 and below 1.
#ifndef SAMPLING_REAL_INTERVAL_H
#define SAMPLING_REAL_INTERVAL_H

#include <stdint.h>

typedef struct {
  double estimate, low, high;
} Interval;

// With ends that have so many significant decimal digits, at most 15, and lie no further in.
Interval interval_rounded(Interval interval, int digits);

// Clopper and Pearson's: it inverts the binomial tails, so it holds for every probability, 0 and 1
// included, and every number of runs from 1 up.
Interval interval_of_share(uint64_t hits, uint64_t runs, double risk);

// Maurer and Pontil's empirical Bernstein bound. It holds if every weight that could be drawn lies
// between `least` and `most`. `variance` is the unbiased estimate.
Interval interval_of_mean(double mean, double variance, double least, double most, uint64_t runs,
                          double risk);

#endif
