#pragma once

#include "detail/Stroma_WeightedNorm.hpp"

namespace Stroma::detail {

/// How a Legendre series behaves along one axis, at worst over the other.
struct Smoothness {
  /// The factor by which the upper modes fall from one to the next.
  double decay(int coarserDegree) const;
  /// Whether they show nothing of u but that it is not resolved.
  bool isFlat(int coarserDegree) const;
  /// What a degree of `finerDegree` would show, if the decay goes on.
  Smoothness extrapolated(int coarserDegree, int finerDegree) const;
  /// Takes the larger of each size.
  void include(const Smoothness& other);
  Smoothness times(double factor) const {
    return {factor * tail, factor * middle, factor * lower, factor * upper};
  }

  double tail = 0;    ///< the size of the modes above a coarser degree,
  double middle = 0;  ///< and of as many a little lower
  double lower = 0;   ///< the size of the upper modes at the lower end,
  double upper = 0;   ///< and at the upper end: they pile up next to a singularity
};

/// `weights` are the WeightedNorm's on the element.
Smoothness smoothnessOf(const ConstView& u, const Eigen::ArrayXd& weights, Axis axis,
                        int coarserDegree);

}  // namespace Stroma::detail
