#include "detail/Stroma_HiddenPeaks.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Excursions.hpp"

namespace Stroma::detail {
namespace {

/// Stands for the side of an element, where a coefficient may already be the neighbour's.
constexpr double besideSide = 1 - 1e-6;
/// A peak may lie across several elements, so each looks this many of its own spans further.
constexpr double spansBeyond = 2;

/// The points at which a field is least and largest.
struct Extremes {
  Variable variable;
  std::size_t least;
  std::size_t largest;
};

/// The variables of a nonlinear term at some points.
struct Samples {
  Extent at(const Law& law, std::size_t i) const {
    const Planar point = planar(sites[i]);
    Extent extent{{point.real(), point.real()}, {point.imag(), point.imag()}};
    for (const Variable& variable : law.variables())
      extent.push_back({state.at(variable)[i], state.at(variable)[i]});
    return extent;
  }
  std::vector<Extremes> extremes(const Law& law) const {
    std::vector<Extremes> found;
    for (const Variable& variable : law.variables()) {
      if (variable.kind != Variable::Kind::Value) continue;
      const std::vector<double>& values = state.at(variable);
      const auto [least, largest] = std::minmax_element(values.begin(), values.end());
      found.push_back({variable, static_cast<std::size_t>(least - values.begin()),
                       static_cast<std::size_t>(largest - values.begin())});
    }
    return found;
  }

  Sites sites;
  State state;
};

/// The nonlinear terms of one field, each with its search.
class Searches {
 public:
  Searches(const Form& form, int field) : form_(form), terms_(form.terms(field)) {
    const auto add = [&](const Law& law) {
      if (law && !searches_.try_emplace(&law, law.expression()).first->second.mayFindAny())
        searches_.erase(&law);
    };
    for (const Material& material : terms_.coefficients().materials) {
      add(material.kinetics.law);
      add(material.spreading);
    }
    for (const Wall& wall : terms_.coefficients().walls) add(wall.law);
  }

  bool areNone() const { return searches_.empty(); }

  double betweenNodes(const Element& element, const double* x) {
    const InteriorTerm& term = terms_[element];
    const Layout& layout = form_.layout();
    // The apex of a fan has no slopes.
    const auto along = [&](Axis axis) -> const ModeTables& {
      return term.isCollocated ? atGaussNodes(element.modes(axis)) : withEnds(element.modes(axis));
    };
    double amount = 0;
    for (const Law* law : lawsIn(element)) {
      const PerAxis<const ModeTables*> tables{{&along(Axis::X), &along(Axis::Y)}};
      const ChainRule chain(layout.patchwork(), {layout.patchwork(), layout.cellOf(element),
                                                 tables[Axis::X]->points, tables[Axis::Y]->points});
      const Collocation collocation(terms_.coefficients(), terms_.materialOf(element), chain,
                                    tables, terms_.step());
      amount +=
          term.scales.area *
          meanHidden(*law, {chain.map().sites(), collocation.stateOf(form_.space(), element, x)},
                     tables[Axis::Y]->points.size());
    }
    for (const Link& link : layout.linksOf(element)) {
      const Law* law = lawAt(link);
      if (law == nullptr) continue;
      const EdgeTerm& edge = terms_[link];
      amount += edge.area * edge.diffusion * (isDirichlet(link) ? edge.k : 1) *
                meanHidden(*law, onWall(*law, element, link, x), 1);
    }
    return amount;
  }

  bool inStep(const Element& element, const double* before, const double* after, double allowed) {
    const InteriorTerm& term = terms_[element];
    const Layout& layout = form_.layout();
    for (const Law* law : lawsIn(element)) {
      const auto samplesOf = [&](const double* x) {
        return Samples{term.laws->sites, term.laws->collocation.stateOf(form_.space(), element, x)};
      };
      if (passesPeak(*law, samplesOf(before), samplesOf(after), allowed * term.scales.stiffness()))
        return true;
    }
    const auto links = layout.linksOf(element);
    return std::any_of(links.begin(), links.end(), [&](const Link& link) {
      const Law* law = lawAt(link);
      return law != nullptr && passesPeak(*law, onWall(*law, element, link, before),
                                          onWall(*law, element, link, after),
                                          allowed * (isDirichlet(link) ? 1 : terms_[link].k));
    });
  }

  double narrowest(const Element& element, const double* x, const std::vector<Bounds>& ranges,
                   const std::vector<double>& sizes) {
    double share = HUGE_VAL;
    for (const Law* law : lawsIn(element)) {
      const ElementLaws& laws = *terms_[element].laws;
      Samples samples{laws.sites, laws.collocation.stateOf(form_.space(), element, x)};
      ExcursionSearch& search = searches_.at(law);
      for (const auto& [variable, least, largest] : samples.extremes(*law)) {
        const int field = terms_.coefficients().fieldOf(variable);
        double& low = samples.state.at(variable)[least];
        double& high = samples.state.at(variable)[largest];
        const double reach = spansBeyond * (high - low);
        low = std::max(low - reach, std::min(low, ranges[field].low));
        high = std::min(high + reach, std::max(high, ranges[field].high));
        const std::array ends{samples.at(*law, least), samples.at(*law, largest)};
        double ground = 0;
        for (const Extent& end : ends) ground += search.boundsOn(end).back().magnitude();
        const std::optional<Excursion> peak = search.between(ends[0], ends[1], ground);
        if (peak && high > low) share = std::min(share, peak->width * (high - low) / sizes[field]);
      }
    }
    return share;
  }

 private:
  std::vector<const Law*> lawsIn(const Element& element) const {
    const Material& material = terms_.materialOf(element);
    std::vector<const Law*> laws;
    for (const Law* law : {&material.kinetics.law, &material.spreading}) {
      if (terms_[element].laws && searches_.count(law) != 0) laws.push_back(law);
    }
    return laws;
  }
  const Law* lawAt(const Link& link) const {
    const Law* law = link.isWall() ? &terms_.coefficients().walls[link.boundary].law : nullptr;
    return searches_.count(law) != 0 ? law : nullptr;
  }
  bool isDirichlet(const Link& link) const {
    return terms_[link].kind == EdgeTerm::Kind::Dirichlet;
  }

  const ModeTables& withEnds(int modes) {
    std::vector<double> points = atGaussNodes(modes).points;
    points.insert(points.begin(), -besideSide);
    points.push_back(besideSide);
    return tables_.try_emplace(modes, modes, points).first->second;
  }

  Samples onWall(const Law& law, const Element& element, const Link& link, const double* x) {
    const Axis normal = normalOf(link.side);
    const ModeTables across(element.modes(normal), {besideSide * outwardSign(link.side)});
    PerAxis<const ModeTables*> tables{{&across, &across}};
    tables[other(normal)] = &withEnds(element.modes(other(normal)));
    const CellMap map(form_.layout().patchwork(), form_.layout().cellOf(element),
                      tables[Axis::X]->points, tables[Axis::Y]->points);
    Samples samples{map.sites(), {}};
    for (const Variable& variable : law.variables()) {
      const Matrix values = derivativesOf(
          element.in(x + form_.offsetOf(terms_.coefficients().fieldOf(variable))), map,
          *tables[Axis::X], *tables[Axis::Y], 1)[static_cast<int>(variable.kind)];
      samples.state[variable].assign(values.data(), values.data() + values.size());
    }
    return samples;
  }

  /// The mean over a grid of what lies between neighbours. It is 0 unless there is something
  /// between the extremes, which is quickly told.
  double meanHidden(const Law& law, const Samples& samples, std::size_t columns) {
    ExcursionSearch& search = searches_.at(&law);
    const auto between = [&](std::size_t i, std::size_t j) {
      return search.between(samples.at(law, i), samples.at(law, j), 0);
    };
    const auto extremes = samples.extremes(law);
    if (std::none_of(extremes.begin(), extremes.end(),
                     [&](const Extremes& at) { return between(at.least, at.largest); }))
      return 0;
    const std::size_t size = samples.sites.size();
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) {
      double largest = 0;
      for (const std::size_t j : {(i + 1) % columns == 0 ? size : i + 1, i + columns}) {
        if (j >= size) continue;
        if (const std::optional<Excursion> found = between(i, j))
          largest = std::max(largest, found->height * found->width);
      }
      sum += largest;
    }
    return sum / static_cast<double>(size);
  }

  /// Only the extremes can reach a peak that no node has seen. Both ends take the step's own slopes
  /// and rates.
  bool passesPeak(const Law& law, Samples before, const Samples& after, double allowed) {
    for (const auto& [variable, values] : after.state) {
      if (variable.kind != Variable::Kind::Value) before.state[variable] = values;
    }
    for (const auto& [variable, least, largest] : after.extremes(law)) {
      for (const std::size_t i : {least, largest}) {
        const std::optional<Excursion> found =
            searches_.at(&law).between(before.at(law, i), after.at(law, i), allowed);
        if (found && found->height * found->width > allowed) return true;
      }
    }
    return false;
  }

  const Form& form_;
  const TermTable& terms_;
  std::map<const Law*, ExcursionSearch> searches_;
  std::map<int, ModeTables> tables_;
};

}  // namespace

std::vector<double> hiddenBetweenNodes(const Form& form, int field, const std::vector<double>& x) {
  std::vector<double> amounts(form.layout().elements().size());
  Searches searches(form, field);
  if (searches.areNone()) return amounts;
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements())
      amounts[element.number] = searches.betweenNodes(element, x.data());
  });
  return amounts;
}

bool stepsOverPeak(const Form& form, const std::vector<double>& before,
                   const std::vector<double>& after, const std::vector<double>& allowed) {
  if (!form.equations().isNonlinear()) return false;
  bool passes = false;
  collectively(form.layout().comm(), [&] {
    for (int field = 0; field < form.fields(); ++field) {
      Searches searches(form, field);
      for (const Element& element : form.layout().elements())
        passes = passes || (!searches.areNone() &&
                            searches.inStep(element, before.data(), after.data(), allowed[field]));
    }
  });
  return maxOverRanks(form.layout().comm(), passes ? 1 : 0) > 0;
}

double narrowestPeak(const Form& form, const std::vector<double>& x,
                     const std::vector<double>& sizes) {
  if (!form.equations().isNonlinear()) return HUGE_VAL;
  std::vector<Bounds> ranges;  // of the means on the elements
  for (int field = 0; field < form.fields(); ++field) {
    std::vector<double> extremes{-HUGE_VAL, -HUGE_VAL};
    for (const Element& element : form.layout().elements()) {
      const double mean = x[form.offsetOf(field) + element.offset] / 2;
      extremes = {std::max(extremes[0], -mean), std::max(extremes[1], mean)};
    }
    maxOverRanks(form.layout().comm(), extremes);
    ranges.push_back({-extremes[0], extremes[1]});
  }
  double share = HUGE_VAL;
  collectively(form.layout().comm(), [&] {
    for (int field = 0; field < form.fields(); ++field) {
      Searches searches(form, field);
      for (const Element& element : form.layout().elements())
        share = std::min(share, searches.narrowest(element, x.data(), ranges, sizes));
    }
  });
  return -maxOverRanks(form.layout().comm(), -share);
}

}  // namespace Stroma::detail
