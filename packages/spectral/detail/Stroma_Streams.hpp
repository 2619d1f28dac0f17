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

/// out = Σ xₖ·yₖ, entry by entry, for six consecutive arrays in x and in y.
void sumOfSixProducts(const double* x, const double* y, double* out, std::size_t size);

/// The two sweeps of a Trapezoid. Row i holds the reciprocal of its pivot, then its entries i + 1
/// to size − 1. The first sweep is given the start of the rows, and the second their end. The
/// first takes several vectors in a row.
void substituteForward(const double* rows, int count, int size, double* x, int vectors);
void substituteBackward(const double* end, int count, int size, double* x);

/// The largest absolute value; infinity if there is a NaN.
double largestMagnitude(const double* values, std::size_t size);
inline double largestMagnitude(const std::vector<double>& values) {
  return largestMagnitude(values.data(), values.size());
}

/// to += from
void addEntries(const double* from, double* to, int size);

}  // namespace Stroma::detail
