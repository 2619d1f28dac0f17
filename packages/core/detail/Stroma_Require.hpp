#pragma once

#include <fmt/format.h>

#include <string>

#include "Stroma_Error.hpp"

namespace Stroma::detail {

/// Throws unless low ≤ value ≤ high, which no NaN satisfies.
template <class Number>
void requireRange(const std::string& parameter, Number value, Number low, Number high) {
  if (value >= low && value <= high) return;
  throw InputError(
      parameter, fmt::format("{} is out of range. Give a value from {} to {}.", value, low, high));
}

/// Throws unless 0 < value < 1.
inline void requireFraction(const std::string& parameter, double value) {
  if (value > 0 && value < 1) return;
  throw InputError(parameter,
                   fmt::format("{} is out of range. Give a value above 0 and below 1.", value));
}

}  // namespace Stroma::detail
