#include "detail/time/Stroma_Ledger.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

enum Column { Taken, Error, Uncertainty, Columns };

/// A field as one lump: capacity·du/dt + drain·u is what it gets.
struct Lump {
  /// The change of u by an amount that arrives evenly over a step.
  double responseOver(double length) const {
    return drain * length > std::sqrt(std::numeric_limits<double>::epsilon()) * capacity
               ? (1 - fadingOver(length)) / (drain * length)
               : 1 / capacity;
  }
  double fadingOver(double length) const { return std::exp(-drain * length / capacity); }

  double capacity;
  double drain;
  std::vector<double> shares;  ///< of each wall's data that gets in; a stiff one takes most back
};

/// Collective.
Lump lumpOf(const Form& form, int field, const std::vector<double>& x) {
  const Layout& layout = form.layout();
  const TermTable& terms = form.terms(field);
  const Variable rate{terms.coefficients().name(), Variable::Kind::Rate};
  const Rectangle& bounds = layout.patchwork().bounds();
  const double depth = std::min(lengthOf(Axis::X, bounds), lengthOf(Axis::Y, bounds)) / 2;
  const std::size_t walls = terms.coefficients().walls.size();
  std::vector<double> sums(2 + 2 * walls);  // capacity, drain; each wall's area, and its open part
  for (const Element& element : layout.elements()) {
    const InteriorTerm& term = terms[element];
    const ElementScales& scales = term.scales;
    double capacity = entries(term.capacity).mean();
    if (const Law& law = terms.materialOf(element).kinetics.law; law.partial(rate) != nullptr) {
      const State state = term.laws->collocation.stateOf(layout, element, x.data());
      capacity += entries(law.partial(rate, withState(term.laws->sites, state))).mean();
    }
    sums[0] += scales.area * capacity;
    // Among several fields a reaction may only pass the amount on, and take it back later.
    const double reaction =
        form.fields() > 1 ? 0 : std::max(0.0, scales.reaction - terms.step().inertia * capacity);
    sums[1] += scales.area * (reaction + scales.speed() / layout.patchwork().diameter());
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall()) continue;
      const EdgeTerm& edge = terms[link];
      const double behind = std::max(1 / depth, std::sqrt(reaction / scales.diffusion));
      const double share =
          edge.kind == EdgeTerm::Kind::Dirichlet ? 0 : behind / (behind + edge.robin);
      sums[1] += edge.area * edge.diffusion * behind * (1 - share);
      entries(&sums[2 + 2L * link.boundary], 2) += edge.area * Eigen::Array2d(1, share);
    }
  }
  sumOverRanks(layout.comm(), sums);
  Lump lump{sums[0], sums[1], {}};
  for (std::size_t wall = 0; wall < walls; ++wall)
    lump.shares.push_back(std::fmax(0, sums[3 + 2 * wall] / sums[2 + 2 * wall]));
  return lump;
}

}  // namespace

Ledger::Ledger(const Evolution& evolution)
    : supplies_(evolution.supplies()), earlier_(evolution.fields()) {
  reset();
}

void Ledger::reset() {
  history = {{0}, {std::vector<double>(Columns * supplies_.size())}};
  worstShare_ = 0;
}

void Ledger::replace(const Evolution& evolution) {
  for (int field = 0; field < evolution.fields(); ++field) earlier_[field] = errorOf(field);
  supplies_ = evolution.supplies();
  layout_.reset();
  reset();
}

void Ledger::enter(const Entry& step, const Form& form, const std::vector<double>& x,
                   const std::vector<double>& allowed) {
  const double elapsed = history.times[0] + step.length;
  std::vector<double> now = history.values[0];
  if (supplies_.empty()) return history.push(elapsed, now);
  std::map<int, Lump> lumps;
  for (const Supply& supply : supplies_) {
    if (lumps.count(supply.field) == 0) lumps.emplace(supply.field, lumpOf(form, supply.field, x));
  }
  const auto responseOf = [&](const Supply& supply) {
    const Lump& lump = lumps.at(supply.field);
    const double response = lump.responseOver(step.length);
    return (std::isfinite(response) ? response : 0) *
           (supply.boundary == none ? 1 : lump.shares[supply.boundary]);
  };

  std::vector<double> sums;  // for each supply: the rate as sampled, the amount, its uncertainty
  collectively(form.layout().comm(), [&] {
    if (layout_ != form.sharedLayout()) {
      integrals_.clear();
      for (const Supply& supply : supplies_)
        integrals_.emplace_back(supply, form.terms(supply.field));
      layout_ = form.sharedLayout();
    }
    for (std::size_t i = 0; i < supplies_.size(); ++i) {
      const auto [value, uncertainty] = integrals_[i].between(
          step.from, step.to, allowed[supplies_[i].field] * step.length / responseOf(supplies_[i]));
      // The ends of a step are rounded on a clock, and its length is not.
      const double stretch = step.to > step.from ? step.length / (step.to - step.from) : 0;
      sums.insert(sums.end(),
                  {integrals_[i].asSampled(step.dataTime), stretch * value, stretch * uncertainty});
    }
  });
  sumOverRanks(form.layout().comm(), sums);

  const double inertia = history.inertiaOf(step.order, step.length);
  const std::vector<double> past = history.pastOf(step.order, elapsed, inertia);
  for (std::size_t i = 0; i < supplies_.size(); ++i) {
    double* const row = &now[Columns * i];
    const double* const sum = &sums[Columns * i];
    const double taken = (sum[0] + past[Columns * i]) / inertia;
    const double response = responseOf(supplies_[i]);
    const double missed = response * (sum[1] - (taken - row[Taken]));
    const double fading = std::fmax(0, lumps.at(supplies_[i].field).fadingOver(step.length));
    row[Taken] = taken;
    row[Error] = fading * row[Error] + missed;
    row[Uncertainty] = fading * row[Uncertainty] + response * sum[2];
    if (const double share = (std::abs(missed) - response * sum[2]) / allowed[supplies_[i].field];
        share > worstShare_) {
      worstShare_ = share;
      worstTime_ = (step.from + step.to) / 2;
    }
  }
  history.push(elapsed, std::move(now));
}

double Ledger::errorOf(int field) const {
  double sum = earlier_[field];
  for (std::size_t i = 0; i < supplies_.size(); ++i) {
    const double* const row = &history.values[0][Columns * i];
    if (supplies_[i].field == field) sum += std::max(0.0, std::abs(row[Error]) - row[Uncertainty]);
  }
  return sum;
}

}  // namespace Stroma::detail
