#include "detail/Stroma_Delaunay.hpp"

#include <algorithm>
#include <boost/polygon/voronoi_builder.hpp>
#include <boost/polygon/voronoi_diagram.hpp>
#include <cmath>

#include "Stroma_Error.hpp"

namespace Stroma::detail {

std::vector<Tile> delaunayTriangles(const std::vector<Planar>& points) {
  double extent = 0;
  for (const Planar point : points) extent = std::max(extent, lengthOf(point - points[0]));
  const double scale = std::ldexp(1, 29 - std::ilogb(extent));
  boost::polygon::default_voronoi_builder builder;
  for (const Planar point : points) {
    const Planar scaled = scale * (point - points[0]);
    builder.insert_point(static_cast<int>(std::lround(scaled.real())),
                         static_cast<int>(std::lround(scaled.imag())));
  }
  boost::polygon::voronoi_diagram<double> diagram;
  builder.construct(&diagram);
  if (diagram.num_cells() != points.size())
    throw InputError("Problem/Curves",
                     "some gap or edge is too small beside the domain to be meshed.");

  // The cells around a vertex of the diagram are the corners of a triangle, or of a fan of them.
  std::vector<Tile> triangles;
  for (const auto& vertex : diagram.vertices()) {
    std::vector<int> around;
    const auto* edge = vertex.incident_edge();
    do {
      around.push_back(static_cast<int>(edge->cell()->source_index()));
      edge = edge->rot_next();
    } while (edge != vertex.incident_edge());
    for (std::size_t i = 2; i < around.size(); ++i)
      triangles.push_back({{around[0], around[i - 1], around[i]}});
  }
  return triangles;
}

}  // namespace Stroma::detail
