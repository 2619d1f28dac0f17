#include "detail/Stroma_WallSurvey.hpp"

#include <array>
#include <limits>

namespace Stroma::detail {
namespace {

/// The size of the data is that at the ends of each side, and at these shares, which miss the zeros
/// of a sine.
constexpr std::array sharesOfWall{
    besideCorner, 0.15, 0.35, 0.55, 0.8, 1 - std::numeric_limits<double>::epsilon() / 2};

}  // namespace

WallSurvey::WallSurvey(const Coefficients& coefficients, const Loads& loads,
                       const Patchwork& patchwork)
    : coefficients_(coefficients), loads_(loads), patchwork_(patchwork), frame_(patchwork.frame()) {
  for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
    for (const Side side : allSides) {
      const Ray ray{patch, side, false};
      if (coefficients.wallAt(boundaryOf(ray), patchwork.patches()[patch].region) == nullptr)
        continue;
      walls_.push_back(ray);
      if (!wallOf(ray).isDirichlet()) continue;
      for (const double share : sharesOfWall)
        sizeOfData_ = std::max(sizeOfData_, std::abs(valueAt(dataOf(ray), ray.at(share, frame_))));
    }
  }
}

Sites WallSurvey::siteOf(const Place& place) const {
  const Image image = patchwork_.image(place.patch, gridAt(place.at));
  Sites site = image.sites;
  for (const Side side : allSides) {
    const Planar gradient = image[0].gradient(normalOf(side));
    if (place.at[normalOf(side)] - positionOf(side, frame_) == 0)
      site.normals = {gradient * (outwardSign(side) / lengthOf(gradient))};
  }
  return site;
}

}  // namespace Stroma::detail
