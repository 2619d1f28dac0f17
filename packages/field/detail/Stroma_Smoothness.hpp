#pragma once

#include <vector>

#include "detail/Stroma_Gauge.hpp"

namespace Stroma::detail {

/// How a field's Legendre series behaves across one interval, at worst over the other axis.
struct Smoothness {
  double tail = 0;   ///< the size of the modes above the coarser mesh's degree
  double decay = 0;  ///< the factor by which the upper modes fall from one to the next
  double lower = 0;  ///< the size of the upper modes at the lower end,
  double upper = 0;  ///< and at the upper end: they pile up next to a singularity
};

/// For each interval of an axis. `coarser` has the same intervals with lower degrees. Collective.
std::vector<Smoothness> smoothnessOf(const Field& field, const Gauge& gauge, const Mesh& coarser,
                                     Axis axis);

}  // namespace Stroma::detail
