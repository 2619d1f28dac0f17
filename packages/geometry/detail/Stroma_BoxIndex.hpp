#pragma once

#include <memory>
#include <vector>

#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Arc.hpp"

namespace Stroma::detail {

/// The box that holds a point or an arc with a margin.
Rectangle boxAbout(Planar point, double margin);
Rectangle boxAbout(const Arc& arc, double margin);
Rectangle joined(const Rectangle& a, const Rectangle& b);

/// Finds boxes that meet another, in logarithmic time.
class BoxIndex {
 public:
  explicit BoxIndex(const std::vector<Rectangle>& boxes = {});

  /// Their numbers, in ascending order.
  std::vector<int> meeting(const Rectangle& box) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace Stroma::detail
