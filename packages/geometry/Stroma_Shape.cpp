#include "Stroma_Shape.hpp"

#include <limits>
#include <utility>

#include "detail/Stroma_Mesher.hpp"

namespace Stroma {

Shape::Shape(const std::vector<Curve>& curves) {
  const auto outline = std::make_shared<const detail::Outline>(curves);
  finer_ = [outline](double size) { return detail::patchesWithin(*outline, size); };
  coarsest_ = finer_(std::numeric_limits<double>::infinity());
}

Shape::Shape(std::shared_ptr<const detail::Patchwork> patchwork, std::vector<std::string> warnings)
    : coarsest_(std::move(patchwork)), warnings_(std::move(warnings)) {}

std::vector<std::string> Shape::boundaries() const { return coarsest_->boundaries().names(); }

std::vector<std::string> Shape::regions() const { return coarsest_->regions().names(); }

std::shared_ptr<const detail::Patchwork> Shape::patchwork(double size) const {
  return finer_ && size < coarsest_->diameter() ? finer_(size) : coarsest_;
}

}  // namespace Stroma
