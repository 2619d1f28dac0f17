#include "detail/Stroma_Layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Limits.hpp"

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

PerAxis<std::vector<int>> chooseCuts(const Mesh& mesh, int ranks) {
  constexpr long long costOfEdgeMode = 16;  // in unknowns
  const std::vector<int> firstX = firstModes(mesh[Axis::X]);
  const std::vector<int> firstY = firstModes(mesh[Axis::Y]);
  PerAxis<std::vector<int>> best;
  long long leastCost = std::numeric_limits<long long>::max();
  for (int alongX = std::min(ranks, static_cast<int>(mesh[Axis::X].size())); alongX >= 1;
       --alongX) {
    const int alongY = std::min(ranks / alongX, static_cast<int>(mesh[Axis::Y].size()));
    PerAxis<std::vector<int>> cuts{{cutEvenly(firstX, alongX), cutEvenly(firstY, alongY)}};
    const long long width = widestRun(firstX, cuts[Axis::X]);
    const long long height = widestRun(firstY, cuts[Axis::Y]);
    const long long cost = width * height + costOfEdgeMode * (width + height);
    if (cost < leastCost) {
      leastCost = cost;
      best = std::move(cuts);
    }
  }
  return best;
}

long long largestBlock(const Mesh& mesh, const PerAxis<std::vector<int>>& cuts) {
  return widestRun(firstModes(mesh[Axis::X]), cuts[Axis::X]) *
         widestRun(firstModes(mesh[Axis::Y]), cuts[Axis::Y]);
}

Layout::Layout(Mesh mesh, Comm comm) : mesh_(std::move(mesh)), comm_(std::move(comm)) {
  requireCommunicator(comm_);
  cuts_ = chooseCuts(mesh_, comm_->getSize());
  listElements();
}

Layout::Layout(Mesh mesh, const Layout& like)
    : mesh_(std::move(mesh)), comm_(like.comm_), cuts_(like.cuts_) {
  listElements();
}

void Layout::listElements() {
  if (const auto size = static_cast<double>(largestBlock(mesh_, cuts_));
      size > limits::unknownsPerRank) {
    throw InputError("Mesh", fmt::format("a rank would hold {:.3g} unknowns; the limit is {:g}. "
                                         "Use more ranks.",
                                         size, limits::unknownsPerRank));
  }
  for (const Axis axis : allAxes) firstMode_[axis] = firstModes(mesh_[axis]);
  const int rank = comm_->getRank();
  if (rank >= ranksAlong(Axis::X) * ranksAlong(Axis::Y)) return;
  place_ = Index{{rank / ranksAlong(Axis::Y), rank % ranksAlong(Axis::Y)}};

  const Span x = span(Axis::X);
  const Span y = span(Axis::Y);
  elements_.reserve(static_cast<std::size_t>(x.size()) * y.size());
  std::size_t offset = 0;
  for (int i = x.begin; i < x.end; ++i) {
    for (int j = y.begin; j < y.end; ++j) {
      elements_.push_back({{{i, j}},
                           mesh_[Axis::X][i].modes(),
                           mesh_[Axis::Y][j].modes(),
                           offset,
                           elements_.size()});
      offset += elements_.back().size();
    }
  }
}

std::size_t Layout::localSize() const {
  return static_cast<std::size_t>(span(Axis::X).modes) * span(Axis::Y).modes;
}

int Layout::mostModes() const {
  int most = 0;
  for (const Axis axis : allAxes) {
    for (const Interval& cell : mesh_[axis]) most = std::max(most, cell.modes());
  }
  return most;
}

Coordinate Layout::positionOf(const Element& element, Side side) const {
  const Interval& across = interval(element, normalOf(side));
  return isUpper(side) ? across.upper : across.lower;
}

std::optional<Index> Layout::neighbour(const Element& element, Side side) const {
  Index index = element.index;
  const int moved = index[normalOf(side)] += outwardSign(side);
  if (moved < 0 || moved == cuts_[normalOf(side)].back()) return std::nullopt;
  return index;
}

const Element* Layout::find(const Index& index) const {
  const Span x = span(Axis::X);
  const Span y = span(Axis::Y);
  if (!x.contains(index[Axis::X]) || !y.contains(index[Axis::Y])) return nullptr;
  return &elements_[static_cast<std::size_t>(index[Axis::X] - x.begin) * y.size() +
                    (index[Axis::Y] - y.begin)];
}

long long Layout::globalOffset(const Index& index) const {
  const auto spanAround = [&](Axis axis) {
    const auto after = std::upper_bound(cuts_[axis].begin(), cuts_[axis].end(), index[axis]);
    return span(axis, static_cast<int>(after - cuts_[axis].begin()) - 1);
  };
  const Span x = spanAround(Axis::X);
  const Span y = spanAround(Axis::Y);
  const long long rowsBefore = firstMode(Axis::X, index[Axis::X]) - x.firstMode;
  const long long colsBefore = firstMode(Axis::Y, index[Axis::Y]) - y.firstMode;
  // Ranks in the grid, like elements in a block, are numbered with y running fastest.
  return static_cast<long long>(x.firstMode) * firstMode_[Axis::Y].back() +
         static_cast<long long>(x.modes) * y.firstMode + rowsBefore * y.modes +
         mesh_[Axis::X][index[Axis::X]].modes() * colsBefore;
}

Span Layout::span(Axis axis, int place) const {
  const int begin = cuts_[axis][place];
  const int end = cuts_[axis][place + 1];
  return {begin, end, firstMode(axis, begin), firstMode(axis, end) - firstMode(axis, begin)};
}

}  // namespace Stroma::detail
