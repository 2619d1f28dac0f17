#include "detail/Stroma_Partitions.hpp"

#include <algorithm>

namespace Stroma::detail {

long long modesOf(const Partition& partition) {
  long long modes = 0;
  for (const Interval& interval : partition) modes += interval.modes();
  return modes;
}

Coordinate shifted(Coordinate x, double distance) {
  // Knuth's two-sum: the rounded sum and its exact error.
  const double sum = x.anchor + distance;
  const double taken = sum - x.anchor;
  const double error = (x.anchor - (sum - taken)) + (distance - taken);
  return {sum, error + x.offset};
}

Coordinates pointsOf(const Interval& interval, const std::vector<double>& reference) {
  Coordinates points(reference.size());
  std::transform(reference.begin(), reference.end(), points.begin(),
                 [&](double t) { return interval.at(t); });
  return points;
}

std::vector<double> referenceOf(const Interval& interval, const Coordinates& points) {
  std::vector<double> reference;
  for (const Coordinate& point : points) reference.push_back(interval.reference(point));
  return reference;
}

int locate(const Partition& partition, Coordinate x) {
  const auto found = std::partition_point(partition.begin(), partition.end() - 1,
                                          [x](const Interval& cell) { return x - cell.upper > 0; });
  return static_cast<int>(found - partition.begin());
}

Partition splitEvenly(const Interval& interval, int count) {
  const double width = interval.width / count;
  Partition pieces(count, Interval{interval.lower, interval.upper, width, interval.degree});
  for (int i = 1; i < count; ++i) {
    pieces[i - 1].upper = pieces[i].lower = 2 * i <= count
                                                ? shifted(interval.lower, i * width)
                                                : shifted(interval.upper, (i - count) * width);
  }
  return pieces;
}

Partition splitFromEnd(const Interval& interval, bool upperEnd,
                       const std::vector<double>& distances) {
  Partition pieces;
  Interval rest = interval;
  double reached = 0;
  for (const double distance : distances) {
    Interval piece = rest;
    piece.width = distance - reached;
    if (upperEnd) {
      piece.lower = rest.upper = shifted(interval.upper, -distance);
    } else {
      piece.upper = rest.lower = shifted(interval.lower, distance);
    }
    pieces.push_back(piece);
    reached = distance;
  }
  rest.width -= reached;
  pieces.push_back(rest);
  if (upperEnd) std::reverse(pieces.begin(), pieces.end());
  return pieces;
}

Partition between(const std::vector<double>& breakpoints, int degree) {
  Partition partition;
  for (std::size_t i = 1; i < breakpoints.size(); ++i) {
    partition.push_back(
        {breakpoints[i - 1], breakpoints[i], breakpoints[i] - breakpoints[i - 1], degree});
  }
  return partition;
}

Interval commonPart(const Interval& a, const Interval& b) {
  const bool startsLater = b.lower - a.lower > 0;
  const bool endsSooner = a.upper - b.upper > 0;
  Interval common{startsLater ? b.lower : a.lower, endsSooner ? b.upper : a.upper};
  common.width = startsLater != endsSooner ? common.upper - common.lower
                 : startsLater             ? b.width
                                           : a.width;
  return common;
}

void append(Partition& partition, const Partition& more) {
  partition.insert(partition.end(), more.begin(), more.end());
}

}  // namespace Stroma::detail
