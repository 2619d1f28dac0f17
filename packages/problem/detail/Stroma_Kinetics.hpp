#pragma once

#include <optional>
#include <string>
#include <vector>

#include "Stroma_NonlinearReaction.hpp"
#include "detail/Stroma_Law.hpp"
#include "detail/Stroma_Sites.hpp"

namespace Stroma::detail {

/// A value of u at which g jumps or has an infinite slope, as √u has at 0, or beyond which it is
/// not defined or soon has a pole.
struct Cusp {
  double at;
  int definedSide = 0;  ///< 1 if g is defined only above it, and −1 if only below
};

/// How g is changed where Newton's method could not follow it.
struct Regularisation {
  /// Within `radius` of a cusp a cubic takes the place of g. That moves its graph sideways by less
  /// than the radius, and so by the maximum principle u too. Where g is not defined it is mirrored.
  std::optional<Cusp> cusp{};
  double radius = 0;
  double scale = 1;      ///< about the largest |u|
  double diffusion = 0;  ///< ν over the square of the domain's size
};

/// All that depends on the fields in the equation of one material, but for its diffusion: g, for
/// short. It is taken as a function of the equation's own field u. The others come from the State
/// of the sites, or else have typical values. Arguments and results have a value at each site.
struct Kinetics {
  using Values = std::vector<double>;
  struct Rates {
    Values g;
    Values slope;  ///< ∂g/∂u
  };

  explicit operator bool() const { return law || callables; }
  /// Whether u is all that it depends on.
  bool isLocal() const { return law.variables().empty() || law.variables() == std::vector{own}; }
  bool mayKink() const { return law && branchesInUnknown(law.expression()); }

  Rates at(const Sites& sites, const Values& u) const;
  Rates regularised(const Sites& sites, const Values& u,
                    const Regularisation& regularisation) const;

  /// As `regularised`; and where u has strayed a little past a double root of a·u + g − f, that sum
  /// is mirrored so that it rises: u² becomes u|u|. Otherwise the least undershoot of a polynomial
  /// would leave the problem without a solution.
  Rates rising(const Sites& sites, const Values& a, const Values& f, const Values& u,
               const Regularisation& regularisation) const;

  /// The steepest cusp between −range and range, if there is one.
  std::vector<std::optional<Cusp>> cusps(const Sites& sites, double range) const;

  /// The root of a·u + g(u) = f on which u would settle in time from 0, or 0 if there is none. If 0
  /// is an unstable root, it leaves that in the given direction, 1 or −1.
  Values root(const Sites& sites, const Values& a, const Values& f, int direction = 1) const;

  Variable own{};
  Law law{};
  Law typical{};                  ///< that, of u alone
  NonlinearReaction callables{};  ///< which add to it
  std::string parameter{};
};

}  // namespace Stroma::detail
