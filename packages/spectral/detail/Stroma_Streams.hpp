#pragma once

#include <cstddef>
#include <vector>

/// Passes over long arrays, vectorised for the processor at hand.
namespace Stroma::detail {

double dot(const double* x, const double* y, std::size_t size);

/// out = αx + βy. `out` may be either.
void combine(double alpha, const double* x, double beta, const double* y, double* out,
             std::size_t size);

/// out = x·y, entry by entry. `out` may be either.
void multiplyEntries(const double* x, const double* y, double* out, std::size_t size);

/// The largest absolute value; infinity if there is a NaN.
double largestMagnitude(const double* values, std::size_t size);
inline double largestMagnitude(const std::vector<double>& values) {
  return largestMagnitude(values.data(), values.size());
}

}  // namespace Stroma::detail
