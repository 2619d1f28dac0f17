// The part of Form that accounts for what flows where.

#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {
namespace {

/// The share of a flux's mismatch that the face's flux does not have. The layer at a Neumann wall
/// is only ε high, so a mesh may ignore it and still meet its tolerance.
double excessShare(const EdgeTerm& edge) {
  return edge.kind == EdgeTerm::Kind::Inner ? 0.5 : edge.robin <= edge.k ? 1 : 0;
}

/// ∫v·factor, given the coefficients of v and the factor at the nodes.
double integralOf(const EdgeTerm& edge, const Row& v, const Row& factor) {
  const Quadrature& rule = gaussRule(edge.modes, edge.modes);
  const Row values = product({v.data(), 1, edge.modes}, view(rule.evaluation)).cwiseProduct(factor);
  return edge.integral(product({values.data(), 1, edge.modes}, view(rule.projection)).data());
}

}  // namespace

double Form::interiorTerm(const Element& element, const double* x, const ProjectedLoads* loads,
                          Laws laws) const {
  takeInterior(element, x, loads, laws);
  return fields() > 1
             ? product(view(terms_.mixing(element)), {interior_.data(), fields(), element.size()})
                   .squaredNorm()
             : terms(0)[element].weight * entries(interior_.data(), element.size()).square().sum();
}

std::vector<Form::Audit> Form::audit(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x, Laws::Exact);
  std::vector<Audit> audits;
  for (const Element& element : layout_->elements()) {
    const int size = element.size();
    double sum = interiorTerm(element, x, &loads, Laws::Exact);
    Audit& audit = audits.emplace_back();
    for (int field = 0; field < fields(); ++field)
      audit.unmet.push_back(-terms(field)[element].integral(&interior_[1L * field * size]));
    audit.leak = audit.unmet;
    for (const Link& link : layout_->linksOf(element)) {
      terms_.mismatch(link, traces_.own(link), acrossOrData(link, loads), mismatch_.data());
      terms_.weigh(link, mismatch_.data(), weighted_.data());
      sum += (link.isWall() ? 1 : 0.5) *
             dot(mismatch_.data(), weighted_.data(), 2L * fields() * link.modes);
      for (int field = 0; field < fields(); ++field) {
        const EdgeTerm& edge = terms(field)[link];
        audit.leak[field] -= edge.diffusion * excessShare(edge) *
                             edge.integral(&mismatch_[(2L * field + 1) * link.modes]);
      }
    }
    audit.residual = std::sqrt(std::abs(sum));
  }
  return audits;
}

std::vector<Form::Fluxes> Form::fluxes(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x, Laws::Exact);
  const std::vector<double> zeros(coefficients(0).walls.size());
  std::vector<Fluxes> sums(fields(), {zeros, zeros});
  for (const Element& element : layout_->elements()) {
    for (const Link& link : layout_->linksOf(element)) {
      const int boundary = layout_->boundaryAt(element, link);
      if (boundary == none) continue;
      terms_.mismatch(link, traces_.own(link), acrossOrData(link, loads), mismatch_.data());
      const FaceLaw* law = terms_.lawAt(link);
      const std::vector<double> side = law != nullptr ? law->sideOf(x) : std::vector<double>();
      for (int field = 0; field < fields(); ++field) {
        const EdgeTerm& edge = terms(field)[link];
        Row flux =
            entries(traces_.own(link, field) + link.modes, link.modes) -
            excessShare(edge) * entries(&mismatch_[(2L * field + 1) * link.modes], link.modes);
        if (law != nullptr && edge.kind == EdgeTerm::Kind::Flux)
          flux += law->supplyAt(field, side.data());
        double slope = edge.integral(flux.data());
        double influx = edge.diffusion * slope;
        if (edge.nodalDiffusion != nullptr) {
          const Row nu = terms(field).materialOf(element).diffusionLaw
                             ? Row(entries(law->diffusionAt(field, side.data())))
                             : Row(*edge.nodalDiffusion);
          if (edge.conducts) slope = edge.diffusion * integralOf(edge, flux, nu.cwiseInverse());
          if (!edge.conducts) influx = integralOf(edge, flux, nu);
        }
        sums[field].slopes[boundary] += slope;
        sums[field].influxes[boundary] += influx;
      }
    }
  }
  for (Fluxes& sum : sums) {
    sumOverRanks(layout_->comm(), sum.slopes);
    sumOverRanks(layout_->comm(), sum.influxes);
  }
  return sums;
}

double Form::lawLoss(int field, const Element& element, const double* x, Laws laws) const {
  const InteriorTerm& term = terms(field)[element];
  double loss = 0;
  if (const Step& step = state_.step; step.inertia > 0) {
    std::vector<double> stored(element.size());
    term.addStorage(step.inertia, element.in(x + offsetOf(field)), stored.data(), scratch_.data());
    if (laws == Laws::Exact && step.past)
      term.addStorage(-1, element.in(step.past->data() + offsetOf(field)), stored.data(),
                      scratch_.data());
    loss = term.integral(stored.data());
  }
  if (const ElementLaws* own = term.laws.get()) {
    std::vector<double> g(element.size());
    if (laws == Laws::Exact) {
      const State state = own->collocation.stateOf(*layout_, element, x);
      g = own->ratesAt(state, state.at(own->material->kinetics.own)).g;
    }
    for (int j = 0; laws == Laws::Linearised && j < fields(); ++j) {
      if (own->slopes[j].size() > 0)
        entries(g) += entries(applied(own->slopes[j], element.in(x + offsetOf(j)), term.tables));
    }
    multiplyEntries(&term.factors(6, 0), g.data(), g.data(), g.size());
    loss += term.integral(g.data());
  }
  for (const Link& link : layout_->linksOf(element)) {
    if (!link.isWall() || !coefficients(field).walls[link.boundary].law) continue;
    const FaceLaw& law = *terms_.lawAt(link);
    const EdgeTerm& edge = terms(field)[link];
    const std::vector<double> side = law.sideOf(x);
    const Row supply = laws == Laws::Exact ? law.supplyAt(field, side.data())
                                           : law.linearSupplyAt(field, side.data());
    loss -= edge.conducts || edge.nodalDiffusion == nullptr
                ? edge.diffusion * edge.integral(supply.data())
                : integralOf(edge, supply, *edge.nodalDiffusion);
  }
  return loss;
}

}  // namespace Stroma::detail
