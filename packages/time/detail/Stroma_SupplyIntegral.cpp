#include "detail/Stroma_SupplyIntegral.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace Stroma::detail {
namespace {

/// The points of the two Gauss rules, along each axis and in time. The better one is as exact in
/// time as a step of the highest order.
constexpr std::array pointsInSpace{7, 5};
constexpr std::array pointsInTime{3, 2};
/// Halving ends once the uncertainty is this share of the amount. It is there to find what is lost
/// outright; the estimate has sharper checks for the rest.
constexpr double uncertainShare = 0.05;
/// While a halving cuts the uncertainty of its piece by this factor, the data are smooth.
constexpr double gainIfSmooth = 4;
/// It is then cheap to go on to this share, below which those checks hold.
constexpr double uncertainShareIfSmooth = 5e-4;
/// So many halvings lead to a spot a millionth of its element wide, at about the cost of a step.
constexpr int mostHalvings = 40;
/// Bounds are taken this far inside a box, as a jump on its border is its neighbour's.
constexpr double inside = 1 - 1e-6;

std::vector<double> mapped(std::vector<double> points, const Bounds& range) {
  entries(points) = range.low + (entries(points) + 1) * range.width() / 2;
  return points;
}

std::array<Bounds, 2> halved(const Bounds& range) {
  const double middle = (range.low + range.high) / 2;
  return {{{range.low, middle}, {middle, range.high}}};
}

}  // namespace

struct SupplyIntegral::Piece {
  bool operator<(const Piece& other) const { return uncertainty < other.uncertainty; }

  std::shared_ptr<const Sampled> where;
  Bounds times;
  double value = 0;
  double size = 0;  ///< the integral of |f|
  double uncertainty = 0;
};

SupplyIntegral::SupplyIntegral(const Supply& supply, const TermTable& terms)
    : amount_(supply.amount),
      formula_(supply.amount.formula()),
      patchwork_(terms.layout().patchwork()) {
  if (formula_) {
    const std::vector<Node>& nodes = formula_->expression().nodes();
    inspector_.emplace(formula_->expression());
    isUniform_ = std::none_of(nodes.begin(), nodes.end(), [](const Node& node) {
      return !node.usesUnknown && !node.isConstant();
    });
  }
  const Layout& layout = terms.layout();
  double measure = 0;
  const auto add = [&](const Element& element, const Part& part, double area) {
    measure += area * part.factor;
    if (isUniform_) return;
    solvers_.push_back(nodesOf(part, terms[element].rules));
    roots_.push_back(sampled(part));
  };
  for (const Element& element : layout.elements()) {
    if (layout.regionOf(element) == supply.region)
      add(element, {layout.cellOf(element), std::nullopt, 1}, terms[element].scales.area);
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall() || link.boundary != supply.boundary) continue;
      const bool isInflux = terms.coefficients().walls[link.boundary].isInflux();
      // A side may have several faces, but not at a wall.
      add(element, {layout.cellOf(element), link.side, isInflux ? 1 : terms[link].diffusion},
          terms[link].area);
    }
  }
  if (!isUniform_) return;
  solvers_ = {{siteAt({0.0, 0.0}), {measure}}};
  roots_ = {std::make_shared<const Sampled>(Sampled{{}, {solvers_[0], solvers_[0]}, {}})};
}

SupplyIntegral::Nodes SupplyIntegral::nodesOf(const Part& part,
                                              const PerAxis<const Quadrature*>& rules) const {
  PerAxis<std::vector<double>> points;
  PerAxis<std::vector<double>> weights;
  for (const Axis axis : allAxes) {
    points[axis] = mapped(rules[axis]->nodes, part.box[axis]);
    entries(weights[axis] = rules[axis]->weights) *= part.box[axis].width() / 2;
    if (!part.side || normalOf(*part.side) != axis) continue;
    points[axis] = {1.0 * outwardSign(*part.side)};
    weights[axis] = {1};
  }
  const CellMap map(patchwork_, part.cell, points[Axis::X], points[Axis::Y]);
  Nodes nodes{map.sites(), {}};
  const std::size_t columns = points[Axis::Y].size();
  for (std::size_t i = 0; i < map.size(); ++i)
    nodes.weights.push_back(part.factor * weights[Axis::X][i / columns] *
                            weights[Axis::Y][i % columns] * patchwork_.girthAt(map.sites()[i]) *
                            (part.side ? map.speed(i, *part.side) : map[i].jacobian()));
  return nodes;
}

std::shared_ptr<const SupplyIntegral::Sampled> SupplyIntegral::sampled(const Part& part) const {
  Sampled result{part, {}, {}};
  for (const int k : {0, 1}) {
    const Quadrature* rule = &gaussRule(pointsInSpace[k], 0);
    result.nodes[k] = nodesOf(part, {{rule, rule}});
  }
  Quadrature frame = gaussRule(3, 0);
  frame.nodes = {-inside, 0, inside};
  result.hull = hullOf(nodesOf(part, {{&frame, &frame}}).sites);
  return std::make_shared<const Sampled>(std::move(result));
}

std::vector<std::shared_ptr<const SupplyIntegral::Sampled>> SupplyIntegral::halvesOf(
    const std::shared_ptr<const Sampled>& whole) const {
  if (isUniform_) return {whole};
  std::vector<Part> parts{whole->part};
  for (const Axis axis : allAxes) {
    if (whole->part.side && normalOf(*whole->part.side) == axis) continue;
    for (Part part : std::exchange(parts, {})) {
      for (const Bounds& half : halved(whole->part.box[axis])) {
        part.box[axis] = half;
        parts.push_back(part);
      }
    }
  }
  std::vector<std::shared_ptr<const Sampled>> halves;
  halves.reserve(parts.size());
  for (const Part& part : parts) halves.push_back(sampled(part));
  return halves;
}

std::vector<double> SupplyIntegral::valuesAt(const Sites& sites, double time) const {
  std::vector<double> values(sites.size());
  if (formula_) {
    const std::vector<double> times(sites.size(), time);
    evaluate(
        formula_->expression(), sites, [&](const Variable&) { return times.data(); },
        values.data());
  } else {
    amount_.at(time).evaluate(sites, values.data());
  }
  // The solver refuses those that it meets.
  std::replace_if(
      values.begin(), values.end(), [](double value) { return !std::isfinite(value); }, 0.0);
  return values;
}

double SupplyIntegral::asSampled(double time) const {
  double sum = 0;
  for (const auto& [sites, weights] : solvers_)
    sum += (entries(weights) * entries(valuesAt(sites, time))).sum();
  return sum;
}

SupplyIntegral::Piece SupplyIntegral::pieceOf(std::shared_ptr<const Sampled> where, double from,
                                              double to) {
  Piece piece{std::move(where), {from, to}};
  const double volume = entries(piece.where->nodes[0].weights).sum() * (to - from);
  Bounds bounds{HUGE_VAL, -HUGE_VAL};
  if (inspector_) {
    const Rectangle& hull = piece.where->hull;
    const std::vector<double> ends = mapped({-inside, inside}, piece.times);
    bounds = inspector_
                 ->boundsOn({{hull.x0, hull.x1}, {hull.y0, hull.y1}, {ends[0], ends[1]}},
                            static_cast<NodeId>(formula_->expression().nodes().size()) - 1)
                 .back();
    piece.value = bounds.low * volume;
    piece.size = std::abs(piece.value);
    if (bounds.width() == 0) return piece;
  }
  Bounds seen{HUGE_VAL, -HUGE_VAL};
  std::array<double, 2> sums{};
  piece.size = 0;
  for (const int k : {0, 1}) {
    const Quadrature& rule = gaussRule(pointsInTime[k], 0);
    const auto& [sites, weights] = piece.where->nodes[k];
    const std::vector<double> times = mapped(rule.nodes, piece.times);
    for (int i = 0; i < rule.size(); ++i) {
      const std::vector<double> values = valuesAt(sites, times[i]);
      const double weight = rule.weights[i] * (to - from) / 2;
      sums[k] += weight * (entries(weights) * entries(values)).sum();
      piece.size += weight * (entries(weights) * entries(values).abs()).sum() / 2;
      seen = {std::min(seen.low, entries(values).minCoeff()),
              std::max(seen.high, entries(values).maxCoeff())};
    }
  }
  const double excess = std::max(bounds.high - seen.high, seen.low - bounds.low);
  piece.value = sums[0];
  piece.uncertainty = std::abs(sums[0] - sums[1]) +
                      (excess > seen.width() && std::isfinite(excess) ? excess * volume : 0);
  return piece;
}

SupplyIntegral::Amount SupplyIntegral::between(double from, double to, double negligible) {
  std::priority_queue<Piece> pieces;
  Amount amount;
  double size = 0;
  const auto count = [&](const Piece& piece, double sign) {
    amount = {amount.value + sign * piece.value, amount.uncertainty + sign * piece.uncertainty};
    size += sign * piece.size;
    if (sign > 0 && piece.uncertainty > 0) pieces.push(piece);
  };
  for (const auto& root : roots_) count(pieceOf(root, from, to), 1);
  double share = uncertainShareIfSmooth;
  for (int halvings = 0; halvings < mostHalvings && !pieces.empty() &&
                         amount.uncertainty > std::max(negligible, share * size);
       ++halvings) {
    const Piece worst = pieces.top();
    pieces.pop();
    count(worst, -1);
    const double ofOthers = amount.uncertainty;
    for (const auto& half : halvesOf(worst.where)) {
      for (const Bounds& times : halved(worst.times))
        count(pieceOf(half, times.low, times.high), 1);
    }
    const bool isSmooth = gainIfSmooth * (amount.uncertainty - ofOthers) < worst.uncertainty;
    share = isSmooth ? uncertainShareIfSmooth : uncertainShare;
  }
  amount.uncertainty = std::abs(amount.uncertainty);
  return amount;
}

}  // namespace Stroma::detail
