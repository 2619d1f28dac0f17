#pragma once

#include <memory>
#include <string>
#include <vector>

#include "Stroma_Function.hpp"
#include "Stroma_Mesh.hpp"
#include "Stroma_Types.hpp"

namespace Stroma {

namespace detail {
class Layout;
}

struct Gradient {
  double x = 0;
  double y = 0;
};

struct Sample {
  double value = 0;
  Gradient gradient;
};

/// A solution: a polynomial on each element, spread over the ranks. Copies share their values.
///
/// All but `mesh`, `contains` and `asFunction` are collective: every rank passes the same arguments
/// and gets the same answer. A point outside the domain throws an InputError.
class Field {
 public:
  double value(Coordinate x, Coordinate y) const { return sample({{x, y}})[0].value; }
  Gradient gradient(Coordinate x, Coordinate y) const { return sample({{x, y}})[0].gradient; }

  /// Values and gradients at many points, in one reduction.
  std::vector<Sample> sample(const std::vector<Point>& points) const;

  /// Whether a point is inside, or within round-off of a wall. In a region where the field does not
  /// live it is not, and the value is NaN.
  bool contains(Coordinate x, Coordinate y) const;

  /// ∫u and ∫1 over the domain, or over a named region. About a symmetry axis, all integrals are
  /// over the whole body, but the area is that of its section.
  double integral() const;
  double integral(const std::string& region) const;
  double area() const;
  double area(const std::string& region) const;
  double volume() const;
  double volume(const std::string& region) const;

  /// ∫ ∂u/∂n of these polynomials along a side, with n the outward normal. See also Result::flux.
  double flux(Side side) const;
  double flux(const std::string& boundary) const;

  /// The L² projection on another mesh of the same domain.
  Field projectedOn(const Mesh& other) const;

  /// The field as data for a solve on the same mesh; it knows only this rank's elements.
  Function asFunction() const;

  const Mesh& mesh() const;

  /// For Stroma's own packages.
  Field(std::shared_ptr<const detail::Layout> layout, std::vector<double> coefficients,
        std::vector<bool> absences = {});
  bool livesIn(int region) const { return absences_.empty() || !absences_[region]; }
  const detail::Layout& layout() const { return *layout_; }
  const std::vector<double>& coefficients() const { return *coefficients_; }

 private:
  std::shared_ptr<const detail::Layout> layout_;
  std::shared_ptr<const std::vector<double>> coefficients_;
  std::vector<bool> absences_;  ///< by the region
};

}  // namespace Stroma
