#pragma once

#include <map>
#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Inputs.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The maximum norm in which errors are estimated, on the elements of one layout.
///
/// No polynomial is close to the solution at a jump of the Dirichlet data. Within `radius` of one,
/// an error at distance d is therefore weighted by (d / radius)².
class Gauge {
 public:
  /// Collective.
  Gauge(const Layout& layout, const Coefficients& coefficients, const Loads& loads);

  const std::vector<Point>& jumps() const { return jumps_; }
  double radius() const { return radius_; }

  /// The modes × points table at which a polynomial of that many modes is measured.
  const Matrix& table(int modes) const { return lines_.at(modes).table; }

  /// Those points, along an axis of an element.
  Coordinates points(const Element& element, Axis axis) const;

  /// The norm of a polynomial on an element.
  double operator()(const Element& element, const ConstView& coefficients) const;

  /// The norm of values on a grid.
  double operator()(const Grid& grid, const Matrix& values) const;

 private:
  struct Line {
    std::vector<double> reference;
    Matrix table;
  };

  const Layout& layout_;
  std::vector<Point> jumps_;
  double radius_ = 0;
  std::map<int, Line> lines_;
};

}  // namespace Stroma::detail
