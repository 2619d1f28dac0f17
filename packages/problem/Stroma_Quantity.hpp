#pragma once

#include <optional>
#include <string>
#include <vector>

#include "Stroma_Function.hpp"

namespace Stroma {

/// A number that a run finds from the fields, with an error estimate of its own. Its formula may
/// use the fields, their slopes and the unknowns; and on a boundary, the normal.
struct Quantity {
  enum class Kind { Integral, Mean, Maximum, Minimum, Influx, Value };

  std::string name;
  Kind kind = Kind::Integral;
  Function formula{};
  /// Regions, or else boundaries. By default, all where the formula's fields live; or for an
  /// Influx, all walls.
  std::vector<std::string> over{};
  std::optional<double> tolerance{};  ///< the run goes on until it has this relative error
  std::string field{};                ///< of an Influx; by default the first
  std::optional<Point> at{};          ///< of a Value
};

/// A number that any Formula may use, if its name is among those of the fields there. Its own
/// equation is a Formula in the quantities and the unknowns.
struct Unknown {
  std::string name;
  Function zero{};  ///< It is found so that this vanishes;
  Function rate{};  ///< or in time, this is its derivative.
  /// Its value at the start, or the guess: by default 0 with a rate, and otherwise 1.
  std::optional<double> start{};
};

}  // namespace Stroma
