#include "detail/Stroma_WallSteps.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace Stroma::detail {
namespace {

/// Along all walls together, formulas are searched for branches in so many steps, and α for steep
/// rises in so many; but a patch gets the last at least.
constexpr int branchSteps = 4000;
constexpr int riseSteps = 804;
constexpr int fewestSteps = 16;
/// α rises steeply if it gains this share of its size in one such step.
constexpr double steepRise = 0.2;

class StepSearch : WallSurvey {
 public:
  explicit StepSearch(const WallSurvey& survey) : WallSurvey(survey) {}

  std::vector<Singularity> alongWalls() const {
    std::vector<Singularity> found;
    for (const Ray& ray : walls_) {
      const Input& alpha = wallOf(ray).robin;
      const std::vector<double> steps =
          jumpsAlong(alpha, ray, roundOffShare / patchwork_.diameter());
      for (const double at : steps) {
        Singularity& step =
            found.emplace_back(Singularity{pointOn(ray, at), Singularity::Cause::RobinStep, 1, 1});
        step.robinLength =
            1 / alpha.spread(sitesAlong(ray, {{at, -withinPatch}, {at, withinPatch}}));
      }
      if (steps.empty() && !alpha.constant()) addSteepSteps(alpha, ray, found);
      const bool isDirichlet = wallOf(ray).isDirichlet();
      const double size = isDirichlet
                              ? sizeOfData_
                              : dataOf(ray).spread(sitesAlong(
                                    ray, evenlyAlong(tangentOf(ray.side), frame_, fewestSteps)));
      for (const double at : jumpsAlong(dataOf(ray), ray, roundOffShare * size)) {
        if (std::count(steps.begin(), steps.end(), at) == 0)
          found.push_back(
              {pointOn(ray, at),
               isDirichlet ? Singularity::Cause::DataJump : Singularity::Cause::FluxJump,
               isDirichlet ? 0.0 : 1.0, 1});
      }
    }
    return found;
  }

 private:
  Sites sitesAlong(const Ray& ray, const Coordinates& along) const {
    return patchwork_
        .image(ray.patch, gridAcross(normalOf(ray.side), {positionOf(ray.side, frame_)}, along))
        .sites;
  }

  Corner pointOn(const Ray& ray, double along) const {
    const Place place = placeOn(ray.patch, ray.side, frame_, along);
    Corner corner{planar(patchwork_.pointAt(place)), {place}, {ray, ray}, {}, M_PI, M_PI_2};
    for (const Axis axis : allAxes)
      corner.size = std::max(corner.size, lengthOf(patchwork_.derivativesAt(place).first[axis]) *
                                              lengthOf(axis, frame_) / 2);
    corner.shortest = std::min(
        corner.size, 1 / lengthOf(patchwork_.derivativesAt(place).gradient(normalOf(ray.side))) *
                         lengthOf(normalOf(ray.side), frame_));
    return corner;
  }

  int stepsAlong(int forAll) const {
    return std::max(fewestSteps,
                    forAll / static_cast<int>(std::max<std::size_t>(walls_.size(), 4)));
  }

  std::vector<double> jumpsAlong(const Input& input, const Ray& ray, double least) const {
    if (input.constant()) return {};
    const Axis axis = tangentOf(ray.side);
    std::vector<double> points =
        input.branchPoints([&](const Coordinates& along) { return sitesAlong(ray, along); },
                           positionOf(lowerSide(axis), frame_), positionOf(upperSide(axis), frame_),
                           stepsAlong(branchSteps));
    const auto isSmooth = [&](double at) {
      const double step =
          (patchwork_.isCartesian(ray.patch) ? 4 * std::numeric_limits<double>::epsilon()
                                             : besideCurvedCorner) *
          std::max(std::abs(at), lengthOf(axis, frame_));
      return !jumps(
          [&](int n) {
            const std::vector<double> values =
                input.sample(sitesAlong(ray, {{at, -n * step}, {at, n * step}}));
            return values[1] - values[0];
          },
          least);
    };
    points.erase(std::remove_if(points.begin(), points.end(), isSmooth), points.end());
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return points;
  }

  void addSteepSteps(const Input& alpha, const Ray& ray, std::vector<Singularity>& found) const {
    const Coordinates along = evenlyAlong(tangentOf(ray.side), frame_, stepsAlong(riseSteps) | 1);
    const std::vector<double> values =
        alpha.sample(sitesAlong(ray, Coordinates(along.begin() + 1, along.end() - 1)));
    const double size = *std::max_element(values.begin(), values.end());
    const auto at = [&](double position) {
      return valueAt(alpha, placeOn(ray.patch, ray.side, frame_, position));
    };
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (!(std::abs(values[i] - values[i - 1]) > steepRise * size)) continue;
      const auto crossing = [&](double share) {
        const double level = values[i - 1] + share * (values[i] - values[i - 1]);
        std::array<double, 2> ends{along[i].value(), along[i + 1].value()};
        for (int step = 0; step < std::numeric_limits<double>::digits; ++step) {
          const double middle = (ends[0] + ends[1]) / 2;
          ends[(at(middle) < level) == (values[i - 1] < level) ? 0 : 1] = middle;
        }
        return ends[1];
      };
      const Corner corner = pointOn(ray, crossing(0.5));
      const double width =
          lengthOf(pointOn(ray, crossing(0.75)).point - pointOn(ray, crossing(0.25)).point);
      found.push_back({corner, Singularity::Cause::RobinStep, 1, 1, width});
      ++i;
    }
  }
};

}  // namespace

std::vector<Singularity> stepsAlongWalls(const WallSurvey& survey) {
  return StepSearch(survey).alongWalls();
}

}  // namespace Stroma::detail
