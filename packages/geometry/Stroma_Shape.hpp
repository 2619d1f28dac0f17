#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace Stroma {

namespace detail {
struct CurveParts;
class Patchwork;
}  // namespace detail

/// A named part of a boundary. Several curves may share a name. Bad numbers throw an InputError.
class Curve {
 public:
  /// Straight lines through x, y pairs. A polygon closes itself.
  static Curve points(const std::string& name, const std::vector<double>& pairs);
  static Curve polygon(const std::string& name, const std::vector<double>& pairs);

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

  /// The same closed curve as the border of a region of its name, not of a hole.
  Curve asRegion() const;

  /// For Stroma's own packages.
  explicit Curve(detail::CurveParts parts);
  const detail::CurveParts& parts() const { return *parts_; }

 private:
  std::shared_ptr<const detail::CurveParts> parts_;
};

/// A plane domain other than a plain rectangle. Copies share their data.
class Shape {
 public:
  /// Curves join at their ends, in any order and direction. The outer loop is the outline, and
  /// loops inside it are holes. Curves that cross or leave a gap throw an InputError.
  explicit Shape(const std::vector<Curve>& curves);

  /// The names that conditions and materials can be given to.
  std::vector<std::string> boundaries() const;
  std::vector<std::string> regions() const;

  /// What a user should know of the mesh file that it came from.
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// For Stroma's own packages. No patch made from curves is longer than `size`.
  Shape(std::shared_ptr<const detail::Patchwork> patchwork, std::vector<std::string> warnings);
  std::shared_ptr<const detail::Patchwork> patchwork(double size) const;
  const std::shared_ptr<const detail::Patchwork>& patchwork() const { return coarsest_; }

 private:
  std::shared_ptr<const detail::Patchwork> coarsest_;
  std::function<std::shared_ptr<const detail::Patchwork>(double size)> finer_;
  std::vector<std::string> warnings_;
};

}  // namespace Stroma
