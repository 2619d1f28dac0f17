#pragma once

#include <vector>

#include "Stroma_Mesh.hpp"

namespace Stroma::detail {

long long modesOf(const Partition& partition);

/// The point at `distance` from x, anchored at its own nearest double so that no digit is lost.
Coordinate shifted(Coordinate x, double distance);

/// The images of reference points.
Coordinates pointsOf(const Interval& interval, const std::vector<double>& reference);

/// The inverse of pointsOf.
std::vector<double> referenceOf(const Interval& interval, const Coordinates& points);

/// The index of the interval that holds x; the first or last if x lies outside.
int locate(const Partition& partition, Coordinate x);

/// `count` equal pieces.
Partition splitEvenly(const Interval& interval, int count);

/// The pieces cut at the given ascending distances from one end.
Partition splitFromEnd(const Interval& interval, bool upperEnd,
                       const std::vector<double>& distances);

/// The intervals between ascending breakpoints.
Partition between(const std::vector<double>& breakpoints, int degree);

void append(Partition& partition, const Partition& more);

/// What two intervals share; its width is not positive if they are apart.
Interval commonPart(const Interval& a, const Interval& b);

}  // namespace Stroma::detail
