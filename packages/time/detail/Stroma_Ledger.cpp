#include "detail/Stroma_Ledger.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

enum Column { Taken, Error, Uncertainty, Columns };

}  // namespace

Ledger::Lump::Lump(const Form& form, int field, const std::vector<double>& x) {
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
    double stores = entries(term.capacity).mean();
    if (const Law& law = terms.materialOf(element).kinetics.law; law.partial(rate) != nullptr) {
      const State state = term.laws->collocation.stateOf(terms.space(), element, x.data());
      stores += entries(law.partial(rate, withState(term.laws->sites, state))).mean();
    }
    sums[0] += scales.area * stores;
    // Among several fields a reaction may only pass the amount on, and take it back later.
    const double reaction =
        form.fields() > 1 ? 0 : std::max(0.0, scales.reaction - terms.step().shift * stores);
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
  capacity = sums[0];
  drain = sums[1];
  for (std::size_t wall = 0; wall < walls; ++wall)
    shares.push_back(std::fmax(0, sums[3 + 2 * wall] / sums[2 + 2 * wall]));
}

double Ledger::Lump::responseTo(const Supply& supply, double length) const {
  const double response =
      drain > 0 ? -std::expm1(-drain * length / capacity) / (drain * length) : 1 / capacity;
  return (std::isfinite(response) ? response : 0) *
         (supply.boundary == none ? 1 : shares[supply.boundary]);
}

double Ledger::Lump::fadingOver(double length) const {
  return capacity > 0 ? std::exp(-drain * length / capacity) : 0;
}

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

void Ledger::draft(const Entry& step, const Form& form, const std::vector<double>& x) {
  step_ = step;
  draft_ = history.values[0];
  if (supplies_.empty()) return;
  lumps_.clear();
  for (const Supply& supply : supplies_) lumps_.try_emplace(supply.field, form, supply.field, x);
  std::vector<double> rates;
  collectively(form.layout().comm(), [&] {
    if (layout_ != form.sharedLayout()) {
      integrals_.clear();
      for (const Supply& supply : supplies_)
        integrals_.emplace_back(supply, form.terms(supply.field));
      layout_ = form.sharedLayout();
    }
    for (const SupplyIntegral& integral : integrals_)
      rates.push_back(integral.asSampled(step.dataTime));
  });
  sumOverRanks(layout_->comm(), rates);
  const double shift = history.shiftOf(step.order, step.length);
  const std::vector<double> past =
      history.pastOf(step.order, history.times[0] + step.length, shift);
  for (std::size_t i = 0; i < rates.size(); ++i)
    draft_[Columns * i + Taken] = (rates[i] + past[Columns * i + Taken]) / shift;
}

std::vector<double> Ledger::distancesFrom(int degree, double later) const {
  const std::vector<double> expected =
      history.extrapolated(degree, history.times[0] + step_.length);
  std::vector<double> distances(earlier_.size());
  for (std::size_t i = 0; i < supplies_.size(); ++i) {
    const Lump& lump = lumps_.at(supplies_[i].field);
    distances[supplies_[i].field] += (draft_[Columns * i + Taken] - expected[Columns * i + Taken]) *
                                     lump.responseTo(supplies_[i], step_.length) *
                                     lump.fadingOver(later);
  }
  return distances;
}

void Ledger::enter(const std::vector<double>& allowed) {
  const auto responseOf = [&](const Supply& supply) {
    return lumps_.at(supply.field).responseTo(supply, step_.length);
  };
  std::vector<double> given;  // the amount of each supply, and its uncertainty
  if (!supplies_.empty()) {
    collectively(layout_->comm(), [&] {
      for (std::size_t i = 0; i < supplies_.size(); ++i) {
        const auto [value, uncertainty] = integrals_[i].between(
            step_.from, step_.to,
            allowed[supplies_[i].field] * step_.length / responseOf(supplies_[i]));
        given.insert(given.end(), {value, uncertainty});
      }
    });
    sumOverRanks(layout_->comm(), given);
    // The ends of a step are rounded on a clock, and its length is not.
    entries(given) *= step_.to > step_.from ? step_.length / (step_.to - step_.from) : 0;
  }
  for (std::size_t i = 0; i < supplies_.size(); ++i) {
    double* const row = &draft_[Columns * i];
    const int field = supplies_[i].field;
    const double taken = row[Taken] - history.values[0][Columns * i + Taken];
    const double missed = responseOf(supplies_[i]) * (given[2 * i] - taken);
    const double uncertainty = responseOf(supplies_[i]) * given[2 * i + 1];
    const double fading = lumps_.at(field).fadingOver(step_.length);
    row[Error] = fading * row[Error] + missed;
    row[Uncertainty] = fading * row[Uncertainty] + uncertainty;
    if (const double share = (std::abs(missed) - uncertainty) / allowed[field];
        share > worstShare_) {
      worstShare_ = share;
      worstTime_ = (step_.from + step_.to) / 2;
    }
  }
  history.push(history.times[0] + step_.length, draft_);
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
