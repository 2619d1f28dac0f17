#pragma once

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Smoothness.hpp"

namespace Stroma::detail {

/// The one rule by which an interval gets another degree, or is cut.
///
/// Modes fall like 1/ρᵏ if the nearest pole of u lies on Bernstein's ellipse of the parameter ρ,
/// and they pile up at the end that is nearer to it. So the measured modes place that pole, and it
/// tells what degree any piece would need. The cheapest pieces win.
struct IntervalRule {
  /// Pieces whose tail is lower by the factor exp(gain).
  Partition finer(Interval interval, const Smoothness& smoothness, double gain) const;

  /// A piece costs this power of its size.
  double powerOfCost;
  int highestDegree;
};

/// With dense factors of each element; and for a whole row of a product mesh, without.
inline constexpr IntervalRule ruleOfCell{2.5, 18};
inline constexpr IntervalRule ruleOfRow{1, 24};
/// The three fields of a flow share the factors of an element, which cost the cube of its unknowns.
inline constexpr IntervalRule ruleOfFlow{2.5, 12};

/// The interval with the least degree whose tail is higher by at most the factor exp(loss).
Interval leaner(Interval interval, const Smoothness& smoothness, double loss);

}  // namespace Stroma::detail
