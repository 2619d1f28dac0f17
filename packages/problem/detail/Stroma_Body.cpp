// The patches that a problem is posed on.

#include <fmt/format.h>

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Statement.hpp"

namespace Stroma::detail {
namespace {

/// Whether a quantity is over a curve between regions.
bool isOverBorder(const Quantity& quantity, const Patchwork& plane) {
  const auto has = [](const Names& names, const std::string& name) {
    return std::count(names.begin(), names.end(), name) > 0;
  };
  return std::any_of(quantity.over.begin(), quantity.over.end(), [&](const std::string& name) {
    return !has(plane.boundaries().names(), name) &&
           (quantity.kind == Quantity::Kind::Influx || !has(plane.regions().names(), name));
  });
}

/// Whether a border between regions may be more to some field than a change of its terms.
bool needsBorders(const Problem& problem) {
  const auto needs = [](const FieldTerms& terms) {
    return !terms.onlyIn.empty() || terms.diffusion.constant() == 0.0 ||
           std::any_of(
               terms.regions.begin(), terms.regions.end(),
               [](const auto& region) { return region.second.diffusion.constant() == 0.0; }) ||
           std::any_of(terms.walls.begin(), terms.walls.end(), [](const auto& wall) {
             return wall.second.kind == BoundaryCondition::Kind::Contact;
           });
  };
  return problem.flow || needs(problem) ||
         std::any_of(problem.fields.begin(), problem.fields.end(), needs) ||
         std::any_of(problem.quantities.begin(), problem.quantities.end(),
                     [&](const Quantity& quantity) {
                       return isOverBorder(quantity, *problem.shape->patchwork());
                     });
}

}  // namespace

std::shared_ptr<const Patchwork> patchworkOf(const Problem& problem, std::optional<double> size,
                                             bool isFixed) {
  if (problem.shape && (problem.periodic[Axis::X] || problem.periodic[Axis::Y]))
    throw InputError("Problem/Periodic", "only a rectangular Domain has periodic sides.");
  for (const Axis axis : allAxes) {
    const double length = lengthOf(axis, problem.domain);
    if (problem.shape || (length >= limits::smallestScale && length <= limits::largestScale))
      continue;
    throw InputError(
        "Problem/Domain",
        fmt::format("give x0, x1, y0, y1, where x0 < x1 and y0 < y1, with lengths from {} to {}.",
                    limits::smallestScale, limits::largestScale));
  }
  return bodyOf(problem, !problem.shape
                             ? std::make_shared<const Patchwork>(problem.domain, problem.periodic)
                         : size ? problem.shape->patchwork(*size, isFixed)
                                : problem.shape->patchwork());
}

std::shared_ptr<const Patchwork> bodyOf(const Problem& problem,
                                        const std::shared_ptr<const Patchwork>& plane) {
  std::shared_ptr<const Patchwork> body =
      problem.symmetryAxis
          ? std::make_shared<const Patchwork>(plane->revolved(*problem.symmetryAxis))
          : plane;
  return problem.shape && needsBorders(problem)
             ? std::make_shared<const Patchwork>(body->bordered(problem.shape->borders()))
             : body;
}

}  // namespace Stroma::detail
