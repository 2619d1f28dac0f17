#include "detail/product/Stroma_LayerMesh.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Sides.hpp"

namespace Stroma::detail {
namespace {

std::string parameterOf(Axis axis, const std::string& name) {
  return "Mesh/" + nameOf(axis) + ' ' + name;
}

void validateBreakpoints(const std::vector<double>& points, Axis axis, const Rectangle& domain) {
  if (points.empty()) return;
  const std::string parameter = parameterOf(axis, "Breakpoints");
  const double low = positionOf(lowerSide(axis), domain);
  const double high = positionOf(upperSide(axis), domain);
  if (points.front() != low || points.back() != high) {
    throw InputError(parameter, fmt::format("the first and last must be the ends of the domain, "
                                            "{} and {}.",
                                            low, high));
  }
  const auto fault = std::adjacent_find(points.begin(), points.end(), std::not_fn(std::less<>()));
  if (fault != points.end()) {
    throw InputError(parameter,
                     fmt::format("they must increase, but {} follows {}.", fault[1], fault[0]));
  }
}

/// Builds the partition of one axis.
class PartitionPlan {
 public:
  PartitionPlan(const MeshOptions& options, Axis axis, const Rectangle& domain)
      : options_(options),
        axis_(axis),
        levels_(options.type == MeshType::HP ? options.levels : 0),
        isUniform_(options.breakpoints[axis].empty()),
        cells_(between(isUniform_ ? std::vector{positionOf(lowerSide(axis), domain),
                                                positionOf(upperSide(axis), domain)}
                                  : options.breakpoints[axis],
                       options.degree)) {}

  Partition build(const PerSide<double>& layerWidths) const {
    checkDegreeCount();
    Partition middle = cells_;
    PerSide<Partition> needles;
    for (const Side side : sidesAcross(axis_)) {
      if (!hasNeedle(side)) continue;
      Interval& cell = isUpper(side) ? middle.back() : middle.front();
      Partition& pieces = needles[side];
      pieces = splitFromEnd(cell, isUpper(side), cuts(side, layerWidths[side]));
      const auto rest = isUpper(side) ? pieces.begin() : pieces.end() - 1;
      cell = *rest;
      pieces.erase(rest);
    }
    Partition partition = needles[lowerSide(axis_)];
    append(partition, isUniform_ ? splitEvenly(middle.front(), middleCount()) : middle);
    append(partition, needles[upperSide(axis_)]);

    const std::vector<int>& degrees = options_.degrees[axis_];
    for (std::size_t i = 0; i < degrees.size(); ++i) partition[i].degree = degrees[i];
    return partition;
  }

 private:
  bool hasNeedle(Side side) const {
    if (options_.type == MeshType::P) return false;
    if (const auto& names = options_.layerWalls)
      return std::count(names->begin(), names->end(), nameOf(side)) != 0;
    return std::count(options_.layerSides.begin(), options_.layerSides.end(), side) != 0;
  }

  int needleCount() const {
    return static_cast<int>(hasNeedle(lowerSide(axis_))) +
           static_cast<int>(hasNeedle(upperSide(axis_)));
  }

  int middleCount() const {
    return isUniform_ ? options_.elements[axis_] : static_cast<int>(cells_.size());
  }

  void checkDegreeCount() const {
    const std::size_t given = options_.degrees[axis_].size();
    const std::size_t intervals = middleCount() + needleCount() * (levels_ + 1);
    if (given != 0 && given != intervals) {
      throw InputError(
          parameterOf(axis_, "Degrees"),
          fmt::format("{} given for {} intervals. Give one for each, needles included.", given,
                      intervals));
    }
  }

  /// τσ^levels, …, τσ, τ, where τ = κWε/√a is no wider than an equal share of its cell.
  std::vector<double> cuts(Side side, double layerWidth) const {
    const std::vector<int>& degrees = options_.degrees[axis_];
    int degree = options_.degree;
    if (!degrees.empty()) degree = isUpper(side) ? degrees.rbegin()[levels_] : degrees[levels_];
    const int shares = cells_.size() > 1 ? 2 : middleCount() + needleCount();
    const Interval& cell = isUpper(side) ? cells_.back() : cells_.front();
    const double tau = std::min(options_.kappa * degree * layerWidth, cell.width / shares);

    std::vector<double> distances;
    for (int level = levels_; level >= 0; --level) {
      distances.push_back(tau * std::pow(options_.grading, level));
    }
    requireThickness(distances.front());
    return distances;
  }

  const MeshOptions& options_;
  Axis axis_;
  int levels_;
  bool isUniform_;
  Partition cells_;
};

}  // namespace

void requireThickness(double width) {
  if (width >= limits::smallestScale * limits::smallestScale) return;
  throw InputError("Mesh/Levels",
                   "the smallest element is too thin for double precision. Use fewer levels or a "
                   "larger Grading.");
}

void validateIntervals(const MeshOptions& options, const Rectangle& domain) {
  for (const Axis axis : allAxes) {
    validateBreakpoints(options.breakpoints[axis], axis, domain);
    for (const int degree : options.degrees[axis]) {
      requireRange(parameterOf(axis, "Degrees"), degree, limits::smallestDegree,
                   limits::largestDegree);
    }
  }
}

Mesh layerMesh(const MeshOptions& options, const Rectangle& domain,
               const PerSide<double>& layerWidths) {
  return {PartitionPlan(options, Axis::X, domain).build(layerWidths),
          PartitionPlan(options, Axis::Y, domain).build(layerWidths)};
}

}  // namespace Stroma::detail
