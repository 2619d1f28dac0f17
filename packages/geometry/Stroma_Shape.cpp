#include "Stroma_Shape.hpp"

#include <cmath>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Mesher.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Smoothing.hpp"

namespace Stroma {
namespace {

/// A mesher makes at least so many patches for each segment, so a file with fewer is cheaper as it
/// is.
constexpr std::size_t patchesOfSegment = 3;

void requireAngle(const ShapeOptions& options) {
  constexpr double rightAngle = 90;
  detail::requireRange("Problem/Smooth Below", options.smoothBelow, 0.0, rightAngle);
}

}  // namespace

Shape::Shape(const std::vector<Curve>& curves, const ShapeOptions& options) {
  requireAngle(options);
  detail::Outline outline = detail::outlineOf(curves, options.insides);
  warnings_ = outline.warnings;
  borders_ =
      std::make_shared<const std::vector<detail::BorderPiece>>(std::exchange(outline.borders, {}));
  if (options.smoothBelow > 0) outline = detail::smoothed(outline, options.smoothBelow);
  if (const std::string warning = detail::slightCorners(outline); !warning.empty())
    warnings_.push_back(warning);
  curves_ = std::make_shared<const detail::Outline>(std::move(outline));
  coarsest_ = detail::patchesWithin(*curves_, HUGE_VAL);
}

Shape::Shape(std::shared_ptr<const detail::Patchwork> cells, const detail::Outline* outline,
             const ShapeOptions& options, std::vector<std::string> warnings,
             const std::vector<detail::BorderPiece>& borders)
    : coarsest_(cells),
      cells_(std::move(cells)),
      warnings_(std::move(warnings)),
      borders_(std::make_shared<const std::vector<detail::BorderPiece>>(borders)) {
  requireAngle(options);
  if (outline == nullptr && options.smoothBelow > 0)
    throw InputError(
        "Problem/Smooth Below",
        "the mesh has cells that touch without sharing nodes, so its walls cannot be smoothed.");
  if (outline == nullptr) return;
  const auto joined =
      std::make_shared<const detail::Outline>(detail::smoothed(*outline, options.smoothBelow));
  if (const std::string warning = detail::slightCorners(*joined); !warning.empty())
    warnings_.push_back(warning);
  if (options.smoothBelow > 0) {
    coarsest_ = cells_ = detail::patchesWithin(*joined, HUGE_VAL);
    curves_ = joined;
    return;
  }
  if (patchesOfSegment * joined->segments.size() >= cells_->patches().size()) return;
  try {
    const auto own = detail::patchesWithin(*joined, HUGE_VAL);
    if (own->patches().size() >= cells_->patches().size()) return;
    coarsest_ = own;
    curves_ = joined;
  } catch (const InputError&) {
    coarsest_ = cells_;  // which fill the domain, whatever the mesher makes of its outline
  }
}

std::vector<std::string> Shape::boundaries() const { return coarsest_->boundaries().names(); }

std::vector<std::string> Shape::regions() const { return coarsest_->regions().names(); }

std::shared_ptr<const detail::Patchwork> Shape::patchwork(double size, bool isFixed) const {
  if (cells_) return isFixed ? cells_ : coarsest_;
  return size < coarsest_->diameter() ? detail::patchesWithin(*curves_, size) : coarsest_;
}

}  // namespace Stroma
