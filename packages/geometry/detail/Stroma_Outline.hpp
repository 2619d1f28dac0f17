#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "Stroma_Shape.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

struct CurveParts {
  enum class Role { Wall, Region, Border };
  /// What is known of a gap between the ends: nothing; that the points are from a file, whose
  /// outlines often leave one; or that it is meant.
  enum class Ends { Given, Measured, Open };

  std::string name;
  std::vector<Arc> arcs{};
  Role role = Role::Wall;
  Ends ends = Ends::Given;
};

inline std::string curveParameter(const std::string& name) { return "Problem/Curves/" + name; }

/// A vertex that was put on a curve misses it by less than this share of the domain.
inline constexpr double onCurveWithin = 1e-11;

/// An arc between two numbered points.
struct Segment {
  std::array<int, 2> ends;
  Arc arc;
  int boundary = none;  ///< of a wall, which may have the domain on both sides
  std::array<int, 2> regions{none,
                             none};  ///< on its left and on its right; none outside the domain
};

/// A side of a segment, as twice its number, plus 1 for the right. It runs with that side on its
/// left.
using HalfEdge = int;

/// The walls and the borders of a domain, as segments that meet only at their ends.
struct Outline {
  int halfEdges() const { return 2 * static_cast<int>(segments.size()); }
  int startOf(HalfEdge edge) const { return segments[edge / 2].ends[edge % 2]; }
  int endOf(HalfEdge edge) const { return startOf(edge ^ 1); }
  int regionOf(HalfEdge edge) const { return segments[edge / 2].regions[edge % 2]; }
  Arc arcOf(HalfEdge edge) const {
    return edge % 2 == 0 ? segments[edge / 2].arc : segments[edge / 2].arc.reversed();
  }

  /// The half-edges that start at each point.
  std::vector<std::vector<HalfEdge>> stars() const;

  /// The segment keeps the part up to a share of it, which becomes a new point unless one is given.
  /// The rest is the last segment.
  void cut(int segment, double share, int point = none);

  std::vector<Planar> points;
  std::vector<Segment> segments;
  Grouping boundaries;
  Grouping regions;
  double size = 0;
  std::vector<std::string> warnings{};
  std::vector<BorderPiece> borders{};
};

/// Throws an InputError that names the curves and the point at fault. `insides` are x, y pairs in
/// the parts that make up each region.
Outline outlineOf(const std::vector<Curve>& curves,
                  const std::map<std::string, std::vector<double>>& insides);

}  // namespace Stroma::detail
