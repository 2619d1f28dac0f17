#include "detail/product/Stroma_RankGrid.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace Stroma::detail {
namespace {

std::vector<int> firstModes(const Partition& partition) {
  std::vector<int> first{0};
  for (const Interval& interval : partition) first.push_back(first.back() + interval.modes());
  return first;
}

/// Cuts a partition into `parts` runs with nearly equal numbers of modes, none of them empty.
std::vector<int> cutEvenly(const std::vector<int>& first, int parts) {
  const int intervals = static_cast<int>(first.size()) - 1;
  std::vector<int> cuts{0};
  for (int part = 1; part <= parts; ++part) {
    const double ideal = static_cast<double>(first.back()) * part / parts;
    auto cut =
        static_cast<int>(std::lower_bound(first.begin(), first.end(), ideal) - first.begin());
    if (ideal - first[cut - 1] < first[cut] - ideal) --cut;
    cuts.push_back(std::clamp(cut, cuts.back() + 1, intervals - (parts - part)));
  }
  return cuts;
}

long long widestRun(const std::vector<int>& first, const std::vector<int>& cuts) {
  int widest = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    widest = std::max(widest, first[cuts[i]] - first[cuts[i - 1]]);
  }
  return widest;
}

}  // namespace

RankGrid::RankGrid(const Mesh& mesh, int ranks, int rank)
    : firstMode_{{firstModes(mesh[Axis::X]), firstModes(mesh[Axis::Y])}} {
  constexpr long long costOfEdgeMode = 16;  // in unknowns
  long long leastCost = std::numeric_limits<long long>::max();
  for (int alongX = std::min(ranks, static_cast<int>(mesh[Axis::X].size())); alongX >= 1;
       --alongX) {
    const int alongY = std::min(ranks / alongX, static_cast<int>(mesh[Axis::Y].size()));
    PerAxis<std::vector<int>> cuts{
        {cutEvenly(firstMode_[Axis::X], alongX), cutEvenly(firstMode_[Axis::Y], alongY)}};
    const long long width = widestRun(firstMode_[Axis::X], cuts[Axis::X]);
    const long long height = widestRun(firstMode_[Axis::Y], cuts[Axis::Y]);
    const long long cost = width * height + costOfEdgeMode * (width + height);
    if (cost < leastCost) {
      leastCost = cost;
      cuts_ = std::move(cuts);
    }
  }
  if (rank < ranksAlong(Axis::X) * ranksAlong(Axis::Y))
    place_ = Index{{rank / ranksAlong(Axis::Y), rank % ranksAlong(Axis::Y)}};
}

int RankGrid::ownerOf(const Index& element) const {
  const auto placeAlong = [&](Axis axis) {
    return static_cast<int>(
               std::upper_bound(cuts_[axis].begin(), cuts_[axis].end(), element[axis]) -
               cuts_[axis].begin()) -
           1;
  };
  return placeAlong(Axis::X) * ranksAlong(Axis::Y) + placeAlong(Axis::Y);
}

long long RankGrid::largestBlock() const {
  return widestRun(firstMode_[Axis::X], cuts_[Axis::X]) *
         widestRun(firstMode_[Axis::Y], cuts_[Axis::Y]);
}

Span RankGrid::span(Axis axis, int place) const {
  const int begin = cuts_[axis][place];
  const int end = cuts_[axis][place + 1];
  return {begin, end, firstMode(axis, begin), firstMode(axis, end) - firstMode(axis, begin)};
}

RankGrid RankGrid::on(const Mesh& mesh) const {
  RankGrid grid = *this;
  grid.firstMode_ = {{firstModes(mesh[Axis::X]), firstModes(mesh[Axis::Y])}};
  return grid;
}

}  // namespace Stroma::detail
