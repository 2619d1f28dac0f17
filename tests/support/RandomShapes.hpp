#pragma once

#include <complex>
#include <random>
#include <vector>

#include "Stroma_Shape.hpp"

namespace Stroma::test {

/// A random domain, and what geometry alone says of it.
struct RandomShape {
  /// Even seeds give polygons with holes, whose angles run from 10° to 350° and whose edges and
  /// gaps go down to 1/100 of the size; odd seeds give smooth outlines with round holes.
  explicit RandomShape(unsigned seed);

  /// The curves after z ↦ factor·z + shift, in reverse if asked.
  std::vector<Curve> curves(std::complex<double> factor = 1, std::complex<double> shift = 0,
                            bool isReversed = false) const;

  /// ∫u = area − ε·perimeter + ε²·cornerTerm, for f = a = 1 and u = 0 on the walls.
  double area = 0;
  double perimeter = 0;
  double cornerTerm = 0;

 private:
  using Loop = std::vector<std::complex<double>>;
  void makePolygons(std::mt19937& random);
  void makeSmooth(std::mt19937& random);
  std::complex<double> smoothAt(double t, int derivative = 0) const;

  std::vector<Loop> polygons_;
  Loop harmonics_;  ///< of the outline's radius
  std::vector<std::pair<std::complex<double>, double>> circles_;
};

/// The share in the corner term of a corner with this inner angle.
double cornerCoefficient(double angle);

}  // namespace Stroma::test
