#include "detail/Stroma_Weights.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace Stroma::detail {

FaceScales::FaceScales(const Link& link, const Approach& own, const Approach& across,
                       bool isWeighted, const Equations& equations)
    : halfLength((own.normLength + across.normLength) / 2),
      halfSide(halfLength / std::max(link.share, link.otherShare)) {
  const double outflow = std::max(own.outflow, across.outflow);
  const auto layerRateOf = [&](const Approach& a) {
    return std::max(std::sqrt(a.reaction / a.diffusion), outflow / a.diffusion);
  };
  const auto absorbed = [](const Approach& a) {
    return a.reaction / (a.rate + a.diffusion / (a.size * a.size));
  };
  const double firmness = equations.isInTime() ? 1
                          : equations.isConservative
                              ? std::max(0.0, 1 - (absorbed(own) + absorbed(across)) / 2)
                              : 0;
  const auto scalesOf = [&](const Approach& a) -> EdgeScales {
    if (!isWeighted)
      return {a.diffusion,
              std::max(layerRateOf(a), 1 / std::min(own.halfWidthAcross, across.halfWidthAcross))};
    const double size = std::min(own.size, across.size);
    const double k = std::max({std::sqrt(a.rate / a.diffusion), outflow / a.diffusion, 1 / size});
    const double mu =
        std::max(a.rate + a.diffusion / (size * size), outflow * outflow / a.diffusion);
    // The end of a sliver counts as little as the sliver does.
    return {a.diffusion, k,
            mu / std::min(1.0, k * halfSide * a.stretch) / std::min(own.girth, across.girth),
            firmness, a.stretch};
  };

  // The side that conducts better sets the scale of fluxes. Where ν jumps, the other sets that of
  // values.
  constexpr double sameDiffusion = 0.99;
  const auto [least, most] = std::minmax(own.diffusion, across.diffusion);
  const bool jumps = least < sameDiffusion * most;
  std::array<EdgeScales, 2> sides{scalesOf(own), scalesOf(across)};
  const auto order = [&](const EdgeScales& s) {
    return std::tuple((jumps ? s.diffusion : 1) * s.k, s.mu, s.diffusion);
  };
  if (order(sides[0]) > order(sides[1])) std::swap(sides[0], sides[1]);
  ofValue = sides[jumps ? 0 : 1];
  ofFlux = {most, sides[1].k, sides[1].mu, sides[1].firmness, sides[1].stretch};
  layerRate = layerRateOf(own);
}

}  // namespace Stroma::detail
