#include "detail/Stroma_BoxIndex.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry 1.74 includes one itself
#include <algorithm>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace Stroma::detail {
namespace {

namespace geometry = boost::geometry;
using Box = geometry::model::box<geometry::model::point<double, 2, geometry::cs::cartesian>>;
using NumberedBox = std::pair<Box, int>;
constexpr int boxesInNode = 16;

Box asBox(const Rectangle& box) { return {{box.x0, box.y0}, {box.x1, box.y1}}; }

}  // namespace

struct BoxIndex::Tree : geometry::index::rtree<NumberedBox, geometry::index::linear<boxesInNode>> {
  using rtree::rtree;
};

Rectangle boxAbout(Planar point, double margin) {
  return {point.real() - margin, point.real() + margin, point.imag() - margin,
          point.imag() + margin};
}

Rectangle boxAbout(const Arc& arc, double margin) {
  return joined(boxAbout(arc.from, margin + arc.sag()), boxAbout(arc.to, margin + arc.sag()));
}

Rectangle joined(const Rectangle& a, const Rectangle& b) {
  return {std::min(a.x0, b.x0), std::max(a.x1, b.x1), std::min(a.y0, b.y0), std::max(a.y1, b.y1)};
}

BoxIndex::BoxIndex(const std::vector<Rectangle>& boxes) {
  std::vector<NumberedBox> numbered;
  numbered.reserve(boxes.size());
  for (const Rectangle& box : boxes) numbered.emplace_back(asBox(box), numbered.size());
  tree_ = std::make_shared<const Tree>(numbered.begin(), numbered.end());
}

std::vector<int> BoxIndex::meeting(const Rectangle& box) const {
  std::vector<NumberedBox> found;
  tree_->query(geometry::index::intersects(asBox(box)), std::back_inserter(found));
  std::vector<int> numbers(found.size());
  std::transform(found.begin(), found.end(), numbers.begin(),
                 [](const NumberedBox& entry) { return entry.second; });
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

}  // namespace Stroma::detail
