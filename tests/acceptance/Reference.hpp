#pragma once

/// Solutions on the unit square with a = 1, from Fourier analysis.
namespace Stroma::test {

/// f = 0, with u = 1 on the left and 0 elsewhere. Needs x > 0.
double hotWallValue(double epsilon, double x, double y);

/// f = 1, with u = 0 on the boundary.
double constantSourceValue(double epsilon, double x, double y);

}  // namespace Stroma::test
