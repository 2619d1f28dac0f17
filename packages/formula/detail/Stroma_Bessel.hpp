#pragma once

/// The modified Bessel functions of a whole order, which may be negative. K is NaN for x < 0.
namespace Stroma::detail {

double besselI(double order, double x);
double besselK(double order, double x);

/// exp(−|x|)·I(x) and exp(x)·K(x), which neither overflow nor underflow for a large x.
double scaledBesselI(double order, double x);
double scaledBesselK(double order, double x);

}  // namespace Stroma::detail
