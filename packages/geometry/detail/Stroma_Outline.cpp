#include "detail/Stroma_Outline.hpp"

namespace Stroma::detail {

std::vector<std::vector<HalfEdge>> Outline::stars() const {
  std::vector<std::vector<HalfEdge>> stars(points.size());
  for (HalfEdge edge = 0; edge < halfEdges(); ++edge) stars[startOf(edge)].push_back(edge);
  return stars;
}

void Outline::cut(int segment, double share, int point) {
  Segment rest = segments[segment];
  if (point == none) {
    point = static_cast<int>(points.size());
    points.push_back(rest.arc.at(share));
  }
  Segment& first = segments[segment];
  first.arc = rest.arc.part(0, share);
  rest.arc = rest.arc.part(share, 1);
  first.ends[1] = rest.ends[0] = point;
  first.arc.to = rest.arc.from = points[point];
  segments.push_back(rest);
}

}  // namespace Stroma::detail
