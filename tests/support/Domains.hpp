#pragma once

#include <complex>
#include <vector>

#include "Stroma.hpp"

namespace Stroma::test {

/// −ε²Δu + u = 1 within some curves, with u = 0 on them.
Problem constantSourceIn(const std::vector<Curve>& curves, double epsilon);

/// The same on the unit disk; its solution at a depth below the wall, and its flux.
Problem disk(double epsilon);
double diskValue(double epsilon, double depth);
double diskFlux(double epsilon);

/// A small curved mesh with hanging nodes, unequal degrees and a reversed seam, and its problem.
Problem bentPlate(double epsilon);
Mesh bentMesh(const Problem& problem);

Result solveTo(const Problem& problem, double tolerance);

}  // namespace Stroma::test
