#include "detail/Stroma_Antiderivative.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Excursions.hpp"

namespace Stroma::detail {
namespace {

/// A table reaches this many times the expected size, which a source may take u far beyond.
constexpr double reachOfTable = 1e15;
/// No table has more pairs than this on one side. Only an f that never stops turning needs them.
constexpr std::size_t mostPairs = 200000;
/// The errors of the pieces add up, so each may have only this share of the accuracy.
constexpr double shareOfPiece = 1e-5;
/// A piece cannot be more exact than this.
constexpr double roundOffInPiece = 1e-14;
/// A table ends where f has grown by this factor, well before its products would overflow.
constexpr double mostGrowth = 1e60;

}  // namespace

bool dependsOnlyOn(const Expression& expression, const Variable& variable) {
  return variablesOf(expression) == std::vector{variable} &&
         std::none_of(expression.nodes().begin(), expression.nodes().end(),
                      [](const Node& node) { return node.isAffine() && !node.isConstant(); });
}

Expression through(const std::shared_ptr<const Lookup>& table, const Expression& argument) {
  Expression graph;
  return graph.extract(
      graph.apply(Operation::Table, graph.include(argument), noNode, noNode, table));
}

/// Integrates from the start in one direction.
class Antiderivative::Tabulation {
 public:
  struct Entry {
    double u;
    double slope;
    double integral;
  };

  Tabulation(const Expression& f, const Options& options, double direction)
      : search_(f), options_(options) {
    const double start = options.start;
    entries = {{start, integrandAt(start), integrandAt(start) * start}};
    isComplete = std::isfinite(entries[0].slope);
    for (double reach = options.size;
         isComplete && reach < reachOfTable * options.size && extendTo(start + direction * reach);)
      reach *= 2;
  }

  std::vector<Entry> entries;
  bool isComplete;

 private:
  static Extent at(double u) { return {{}, {}, {u, u}}; }
  double integrandAt(double u) { return search_.boundsOn(at(u)).back().low; }

  /// How far the cubics of a piece miss its middle, in the unit of u.
  double missOf(const std::array<double, 5>& f, double step, double half, double rise) const {
    const double ofCubic = rise / 2 + step * (f[0] - f[4]) / 8 - half;
    const double ofSum = step / 6 * (f[0] + 4 * f[2] + f[4]) - rise;
    const double miss = std::abs(ofCubic) + std::abs(ofSum);
    if (!options_.isInvertible)
      return entries.back().integral + miss == entries.back().integral
                 ? 0
                 : miss * std::abs(step / rise);
    const double t = half / rise;
    return miss / f[2] + std::abs(t * t * (3 - 2 * t) * step - step / 2 +
                                  t * (1 - t) * rise * ((1 - t) / f[0] - t / f[4]));
  }

  bool extendTo(double end) {
    const Entry last = entries.back();
    const double step = end - last.u;
    std::array<double, 5> f{last.slope};
    for (int i = 1; i < 5; ++i) f[i] = integrandAt(i == 4 ? end : last.u + step * i / 4);
    const auto simpson = [&](int i) { return step / 12 * (f[i] + 4 * f[i + 1] + f[i + 2]); };
    const double rise = simpson(0) + simpson(2);
    const auto [least, largest] = std::minmax_element(f.begin(), f.end());
    const bool isValid = std::isfinite(rise) && (*least > 0 || !options_.isInvertible);
    const double allowed = std::max(shareOfPiece * options_.accuracy, roundOffInPiece) *
                           std::max(options_.size, std::abs(end));
    const double contrast = isValid && *least > 0 ? *largest / *least : 1;
    const bool isTiny = std::abs(step) * contrast < allowed || last.u + step / 4 == last.u;
    if (!isTiny && !(isValid && missOf(f, step, simpson(0), rise) < allowed &&
                     !search_.between(at(last.u), at(end), std::abs(f[2] * allowed / step))))
      return extendTo(last.u + step / 2) && extendTo(end);
    isComplete = isValid && entries.size() < mostPairs;
    if (!isComplete || (options_.isInvertible && last.integral + rise == last.integral))
      return false;
    entries.push_back({end, f[4], last.integral + rise});
    return std::abs(f[4]) < mostGrowth * std::max(1.0, std::abs(entries[0].slope));
  }

  ExcursionSearch search_;
  Options options_;
};

Antiderivative::Antiderivative(const Expression& f, const Options& options) {
  for (const double direction : {-1, 1}) {
    Tabulation side(f, options, direction);
    isComplete_ = isComplete_ && side.isComplete;
    if (direction < 0) std::reverse(side.entries.begin(), side.entries.end());
    for (std::size_t i = direction < 0 ? 0 : 1; i < side.entries.size(); ++i) {
      arguments_.push_back(side.entries[i].u);
      values_.push_back(side.entries[i].integral);
      slopes_.push_back(side.entries[i].slope);
    }
  }
}

std::shared_ptr<const Lookup> Antiderivative::table() const {
  return std::make_shared<const Lookup>(arguments_, values_, slopes_);
}

std::shared_ptr<const Lookup> Antiderivative::inverse() const {
  std::vector<double> slopes = slopes_;
  for (double& slope : slopes) slope = 1 / slope;
  return std::make_shared<const Lookup>(values_, arguments_, std::move(slopes));
}

}  // namespace Stroma::detail
