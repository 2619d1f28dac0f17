#pragma once

#include <string>
#include <vector>

#include "Stroma_Shape.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

struct CurveParts {
  std::string name;
  std::vector<Arc> arcs{};
  bool isRegion = false;
};

inline std::string curveParameter(const std::string& name) { return "Problem/Curves/" + name; }

/// An arc between two numbered points.
struct Segment {
  std::array<int, 2> ends;
  Arc arc;
  int boundary;  ///< none on the border of a region
  int curve;
};

/// Curves joined into closed loops that neither cross nor touch, but for regions, which may share
/// points and straight edges with anything.
class Outline {
 public:
  /// Throws an InputError that names the curves and the point at fault.
  explicit Outline(const std::vector<Curve>& curves);

  /// The number of the innermost region around a point, 0 if there is no such; none outside.
  int regionAt(Planar point) const;

  std::vector<Planar> points;
  std::vector<Segment> segments;
  Names boundaries;
  Names regions{""};
  Names curveNames;
  double size = 0;

 private:
  struct Loop {
    bool holds(Planar point) const;

    std::vector<Arc> arcs;
    int curve = 0;
    int region = none;
    double area = 0;
  };

  void number(const std::vector<Curve>& curves);
  void traceLoops(const std::vector<Curve>& curves);
  void followLoop(std::size_t first, const std::vector<std::vector<int>>& meeting,
                  std::vector<bool>& isUsed);
  void mergeSharedEdges();
  void requireNoCrossing() const;
  void requireNesting();
  [[noreturn]] void refuse(int curve, const std::string& reason) const;

  std::vector<Loop> loops_;  ///< from the largest to the smallest
};

}  // namespace Stroma::detail
