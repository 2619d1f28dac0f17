#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace Stroma {

namespace detail {
struct BorderPiece;
struct CurveParts;
struct Outline;
class Patchwork;
}  // namespace detail

/// A named part of a boundary. Several curves may share a name. Bad numbers throw an InputError.
class Curve {
 public:
  /// Straight lines through x, y pairs. A polygon closes itself.
  static Curve points(const std::string& name, const std::vector<double>& pairs);
  static Curve polygon(const std::string& name, const std::vector<double>& pairs);

  /// A smooth curve through x, y pairs, to the decimals that they are rounded to. It is closed if
  /// the last is the first.
  static Curve spline(const std::string& name, const std::vector<double>& pairs);

  static Curve circle(const std::string& name, double x, double y, double radius);
  /// With angles in degrees.
  static Curve arc(const std::string& name, double x, double y, double radius, double from,
                   double to);

  /// x(t) and y(t) for t between `from` and `to`, as formulas or as smooth callables.
  static Curve parametric(const std::string& name, const std::string& x, const std::string& y,
                          double from = 0, double to = 1,
                          const std::map<std::string, double>& constants = {});
  static Curve parametric(const std::string& name, const std::function<double(double)>& x,
                          const std::function<double(double)>& y, double from = 0, double to = 1);

  /// With a straight line from its last point to its first, as for a blunt trailing edge. Or with
  /// false, as it is, and meant to be open however near its ends are.
  Curve closed(bool isClosed = true) const;
  /// The same closed curve as the border of a region of its name, not of a hole.
  Curve asRegion() const;
  /// The same curve, open or closed, as one that only parts regions.
  Curve asBorder() const;

  /// For Stroma's own packages.
  explicit Curve(detail::CurveParts parts);
  const detail::CurveParts& parts() const { return *parts_; }

 private:
  std::shared_ptr<const detail::CurveParts> parts_;
};

/// How curves or a mesh file become a domain; doc/domains.md has more.
struct ShapeOptions {
  /// Corners between straight edges that turn by fewer degrees are taken as points of a smooth
  /// curve.
  double smoothBelow = 0;
  /// For curves: x, y pairs in the parts of the domain that make up each region.
  std::map<std::string, std::vector<double>> insides{};
  /// For a mesh file: the physical curves inside the domain that are walls with two faces. Other
  /// names are passed over.
  std::vector<std::string> innerWalls{};
  /// Those of them that are no walls where they part two regions, as one with a contact resistance.
  std::vector<std::string> borders{};
};

/// A plane domain other than a plain rectangle. Copies share their data.
class Shape {
 public:
  /// Curves join at their ends, in any order and direction, or end on others. The outer loop is the
  /// outline, loops inside it are holes, and other curves are walls with two faces. Curves that
  /// cross, and an outline with a gap, throw an InputError.
  explicit Shape(const std::vector<Curve>& curves, const ShapeOptions& options = {});

  /// The names that conditions and materials can be given to.
  std::vector<std::string> boundaries() const;
  std::vector<std::string> regions() const;

  /// What a user should know of the curves or the mesh file that it came from.
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// For Stroma's own packages: the shape of a mesh file, from its cells, and its outline if it has
  /// one.
  Shape(std::shared_ptr<const detail::Patchwork> cells, const detail::Outline* outline,
        const ShapeOptions& options, std::vector<std::string> warnings,
        const std::vector<detail::BorderPiece>& borders);
  /// The cheapest patches; and those for a mesh. None that is made from curves is longer than
  /// `size`, and a fixed mesh keeps a file's cells.
  const std::shared_ptr<const detail::Patchwork>& patchwork() const { return coarsest_; }
  std::shared_ptr<const detail::Patchwork> patchwork(double size, bool isFixed = false) const;
  /// What the cheapest patches were made from; null if they are a file's cells.
  const detail::Outline* outline() const { return curves_.get(); }
  const std::vector<detail::BorderPiece>& borders() const { return *borders_; }

 private:
  std::shared_ptr<const detail::Patchwork> coarsest_;
  std::shared_ptr<const detail::Patchwork> cells_;
  std::shared_ptr<const detail::Outline> curves_;
  std::vector<std::string> warnings_;
  std::shared_ptr<const std::vector<detail::BorderPiece>> borders_;
};

}  // namespace Stroma
