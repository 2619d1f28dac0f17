#pragma once

#include <string>
#include <vector>

#include "Stroma_NonlinearReaction.hpp"
#include "detail/Stroma_Sites.hpp"

namespace Stroma::detail {

/// The nonlinear reaction of one material. Arguments and results have a value at each site.
struct Kinetics {
  using Values = std::vector<double>;
  struct Rates {
    Values g;
    Values slope;  ///< ∂g/∂u
  };

  explicit operator bool() const { return static_cast<bool>(reaction); }

  Rates at(const Sites& sites, const Values& u) const;

  /// The same, but where u has strayed by less than `margin` into a range in which a·u + g falls,
  /// that sum is mirrored so that it rises: u² becomes u|u|. Otherwise the least undershoot of a
  /// polynomial would make the problem unstable.
  Rates rising(const Sites& sites, const Values& a, const Values& u, double margin) const;

  /// At a root's cusp the tangent would hold u still, and hide its error. There, and where there is
  /// none, this puts a secant over `reach` in its place.
  void blunt(const Sites& sites, const Values& u, double reach, Values& slopes) const;

  /// The root of a·u + g(u) = f, or the nearest that a descent from 0 comes to one.
  Values root(const Sites& sites, const Values& a, const Values& f) const;

  NonlinearReaction reaction{};
  std::string parameter{};
};

}  // namespace Stroma::detail
