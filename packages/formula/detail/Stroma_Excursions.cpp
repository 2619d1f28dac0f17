#include "detail/Stroma_Excursions.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

namespace Stroma::detail {
namespace {

/// A crest is resolved if, this many lengths beyond either end, it has fallen this many times its
/// own height. That holds for any single kink, for a Gaussian that is wider than the way, and for a
/// wave with four samples in a period.
constexpr double lookout = 2;
/// A crest counts from this share of the change between the ends. A lower one is part of that
/// change.
constexpr double shareOfChange = 0.1;
/// A sample that reaches this share of the highest bound has found the summit.
constexpr double nearSummit = 0.7;
/// So many pieces of the way lead to a feature as narrow as round-off, with some to spare for
/// overestimates.
constexpr int mostPieces = 150;
/// Bounds stay infinite at 0/0 too. It is a pole if samples near it exceed the ends by this factor.
constexpr double heightOfPole = 1e6;

bool keepsPolynomial(const Node& node, const std::vector<Node>& nodes) {
  using O = Operation;
  if (node.operation == O::Divide) return !nodes[node.operands[1]].usesUnknown;
  if (node.operation != O::Power) return node.operation <= O::Multiply;
  const Node& exponent = nodes[node.operands[1]];
  const auto power = static_cast<double>(exponent.affine.constant);
  return exponent.isConstant() && power > 0 && power == std::floor(power);
}

double upperOf(const Bounds& bounds, int sign) { return sign > 0 ? bounds.high : -bounds.low; }

}  // namespace

ExcursionSearch::ExcursionSearch(const Expression& expression)
    : nodes_(expression.nodes()), inspector_(expression) {
  std::vector<bool> isPolynomial;
  std::vector<bool> usesDerivative;
  for (const Node& node : nodes_) {
    const auto id = static_cast<NodeId>(isPolynomial.size());
    const Variable::Kind kind = node.variable.kind;
    isPolynomial.push_back(!node.usesUnknown || keepsPolynomial(node, nodes_));
    usesDerivative.push_back(kind != Variable::Kind::Value && kind != Variable::Kind::Time);
    for (const NodeId operand : node.operands) {
      if (operand == noNode) continue;
      isPolynomial[id] = isPolynomial[id] && isPolynomial[operand];
      usesDerivative[id] = usesDerivative[id] || usesDerivative[operand];
    }
    if (!isPolynomial[id] && !usesDerivative[id]) suspects_.push_back(id);
  }
}

const std::vector<Bounds>& ExcursionSearch::boundsOn(const Extent& extent) {
  return inspector_.boundsOn(extent, static_cast<NodeId>(nodes_.size()) - 1);
}

const std::vector<Bounds>& ExcursionSearch::boundsOver(double from, double to, NodeId last) {
  extent_.resize(from_->size());
  for (std::size_t i = 0; i < extent_.size(); ++i) {
    const auto at = [&](double Bounds::*end, double share) {
      const double start = (*from_)[i].*end;
      return share == 1 ? (*to_)[i].*end : start + share * ((*to_)[i].*end - start);
    };
    extent_[i] = {std::min(at(&Bounds::low, from), at(&Bounds::low, to)),
                  std::max(at(&Bounds::high, from), at(&Bounds::high, to))};
  }
  return inspector_.boundsOn(extent_, last);
}

double ExcursionSearch::heightOver(const Crest& crest, double from, double to) {
  return upperOf(boundsOver(from, to, crest.node)[crest.node], crest.sign);
}

// Backwards through the graph, as for a gradient, but with secants over the whole way.
void ExcursionSearch::findInfluences() {
  using O = Operation;
  influences_.assign(nodes_.size(), 0);
  influences_.back() = 1;
  for (auto id = static_cast<NodeId>(nodes_.size()) - 1; id >= 0; --id) {
    const Node& node = nodes_[id];
    for (int k = 0; k < 3 && influences_[id] > 0 && node.operands[k] != noNode; ++k) {
      const Bounds& operand = overall_[node.operands[k]];
      double slope = operand.width() == 0 ? 0 : overall_[id].width() / operand.width();
      if (node.operation == O::Add || node.operation == O::Subtract) {
        slope = 1;
      } else if (node.operation == O::Multiply) {
        slope = overall_[node.operands[k == 0 ? 1 : 0]].magnitude();
      } else if (node.operation == O::Select && k > 0) {
        const Bounds& condition = overall_[node.operands[0]];
        const bool isTaken =
            k == 1 ? condition.magnitude() > 0 : condition.low <= 0 && condition.high >= 0;
        slope = isTaken ? 1 : 0;
      }
      if (slope != 0)
        influences_[node.operands[k]] += std::isnan(slope) ? HUGE_VAL : slope * influences_[id];
    }
  }
}

std::optional<Excursion> ExcursionSearch::between(const Extent& from, const Extent& to,
                                                  double negligible) {
  if (suspects_.empty()) return std::nullopt;
  from_ = &from;
  to_ = &to;
  atStart_ = boundsOn(from);
  atEnd_ = boundsOn(to);
  overall_ = boundsOver(0, 1, static_cast<NodeId>(nodes_.size()) - 1);
  findInfluences();
  std::optional<Excursion> largest;
  for (const NodeId node : suspects_) {
    for (const int sign : {1, -1}) {
      const std::optional<Excursion> found = ofCrest({node, sign}, negligible);
      if (found && (!largest || found->height * found->width > largest->height * largest->width))
        largest = found;
    }
  }
  return largest;
}

std::optional<Excursion> ExcursionSearch::ofCrest(const Crest& crest, double negligible) {
  const Node& node = nodes_[crest.node];
  const double influence = influences_[crest.node];
  const double ground =
      std::max(upperOf(atStart_[crest.node], crest.sign), upperOf(atEnd_[crest.node], crest.sign));
  if (influence == 0 || !std::isfinite(ground)) return std::nullopt;

  // A table has no parts, so its peaks may stand on a slope and still be below one end.
  std::optional<Excursion> peak;
  const NodeId argument = node.operands[0];
  if (node.table && atStart_[argument].width() == 0) {
    const double start = atStart_[argument].low;
    const double way = atEnd_[argument].low - start;
    const Lookup::Peak found = node.table->peakBetween(std::min(start, start + way),
                                                       std::max(start, start + way), crest.sign);
    if (found.height > 0)
      peak = {(found.argument - start) / way, found.width / std::abs(way), found.height};
  }
  const double excess = peak ? peak->height : upperOf(overall_[crest.node], crest.sign) - ground;
  const double roundOff = 8 * std::numeric_limits<double>::epsilon() * std::abs(ground);
  double least = std::max(negligible / influence, roundOff);
  // Bounds overestimate in proportion to the change of the terms.
  const bool isSum = node.operation == Operation::Add || node.operation == Operation::Subtract;
  for (const NodeId id : {crest.node, isSum ? argument : crest.node}) {
    const double change = upperOf(atEnd_[id], crest.sign) - upperOf(atStart_[id], crest.sign);
    if (!peak) least = std::max(least, shareOfChange * std::abs(change));
  }
  if (!(excess > least)) return std::nullopt;

  double beyond = -HUGE_VAL;
  for (const double share : {-lookout, 1 + lookout}) {
    if (const double height = heightAt(crest, share); std::isfinite(height))
      beyond = std::max(beyond, height);
  }
  if (std::isfinite(beyond)) least = std::max(least, (ground - beyond) / lookout);
  if (!(excess > least)) return std::nullopt;

  std::optional<Excursion> found = peak ? peak : climb(crest, ground, least);
  if (!found) return std::nullopt;
  found->height *= influence;
  // At a single point the whole formula tells what is left of it.
  if (!peak && atStart_.back().width() == 0 && atEnd_.back().width() == 0) {
    const Crest whole{static_cast<NodeId>(nodes_.size()) - 1, 1};
    const double around =
        heightAt(whole, found->place - found->width) + heightAt(whole, found->place + found->width);
    found->height = std::fmin(found->height, std::abs(heightAt(whole, found->place) - around / 2));
  }
  return found->height > negligible ? found : std::nullopt;
}

// Branch and bound. The way is cut off its middle, where users put their peaks.
std::optional<Excursion> ExcursionSearch::climb(const Crest& crest, double ground, double least) {
  struct Piece {
    bool operator<(const Piece& other) const { return bound < other.bound; }

    double from;
    double to;
    double bound;
  };
  std::priority_queue<Piece> pieces;
  pieces.push({0, 1, HUGE_VAL});
  Excursion best{0, 1, 0};
  for (int count = 0; !pieces.empty() && count < mostPieces; ++count) {
    const Piece piece = pieces.top();
    pieces.pop();
    if (best.height > std::max(least, nearSummit * piece.bound)) break;
    const double cut = piece.from + genericValue * (piece.to - piece.from);
    if (const double height = heightAt(crest, cut) - ground;
        height > best.height && std::isfinite(height))
      best = {cut, piece.to - piece.from, height};
    for (const auto& [from, to] : {std::pair(piece.from, cut), std::pair(cut, piece.to)}) {
      if (const double bound = heightOver(crest, from, to) - ground; bound > least)
        pieces.push({from, to, bound});
    }
  }
  if (!(best.height > least)) return std::nullopt;
  if (!pieces.empty() && std::isinf(pieces.top().bound) &&
      best.height > heightOfPole * std::abs(ground))
    return Excursion{best.place, 1, best.height};
  const auto isHigh = [&](double share) {
    return heightAt(crest, share) - ground > best.height / 2;
  };
  while (!isHigh(best.place - best.width / 2) && !isHigh(best.place + best.width / 2))
    best.width /= 2;
  best.width = std::min(1.0, 2 * best.width);
  return best;
}

}  // namespace Stroma::detail
