#pragma once

#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Layers.hpp"

/// The widths and degrees that an accuracy calls for. Their factors are fitted, so that one solve
/// mostly does. An accuracy is a share of the height of what is to be resolved.
namespace Stroma::detail {

/// A first mesh keeps within these degrees, which leaves room to raise them.
inline constexpr int lowestPlanned = 3;
inline constexpr int highestPlanned = 18;

/// The ratio of successive boxes about a singular point.
inline constexpr double boxGrading = 0.3;

/// The least degree that follows exp(−(1 + i·turn)·x) on (0, length).
int degreeForDecay(double length, double accuracy, double turn = 0);

/// The same for a function whose coefficients fall by this factor from one to the next.
int degreeForRate(double rate, double accuracy);

/// The same for the singular part of u in a ring of boxes.
int ringDegree(double accuracy, double ratio = boxGrading);

/// None if the layer is lower than the accuracy.
Bands needlesFor(const Layer& layer, double accuracy);

}  // namespace Stroma::detail
