// The part of Form that accounts for what flows where.

#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

namespace {

/// In a flow, a residual moves u by its running integral, even if its mean is 0. This is the
/// integral of a uniform one that would do as much as its first moments.
double tiltOf(const InteriorTerm& term, const Element& element, const double* mismatch) {
  if (term.scales.speed() == 0) return 0;
  PerAxis<double> moments{};
  for (int i = 0; i < element.size(); ++i) {
    const double part = term.factors(7, i) * mismatch[i];
    moments[Axis::X] += part * term.tables[Axis::X]->points[i / element.cols];
    moments[Axis::Y] += part * term.tables[Axis::Y]->points[i % element.cols];
  }
  return 1.5 * std::max(std::abs(moments[Axis::X]), std::abs(moments[Axis::Y]));
}

}  // namespace

double Form::interiorTerm(const Element& element, const FieldSet& set, const double* x,
                          const ProjectedLoads* loads, Laws laws) const {
  Work& work = work_.own(*this);
  for (const int field : set) takeInterior(element, field, x, loads, laws);
  const auto residualOf = [&](int field) {
    return entries(&work.interior[1L * field * element.size()], element.size());
  };
  if (fields() == 1) return terms(0)[element].weight * residualOf(0).square().sum();
  double sum = 0;
  auto mixed = entries(work.mixed.data(), element.size());
  for (const int direction : set) {
    mixed = 0;
    for (const int field : set)
      mixed += terms_.mixing(element)(direction, field) * residualOf(field);
    sum += mixed.square().sum();
  }
  return sum;
}

std::vector<Form::Audit> Form::audit(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x, Laws::Exact);
  std::vector<Audit> audits(layout_->elements().size());
  inThreads(layout_->elements(), [&](const Element& element) {
    Work& work = work_.own(*this);
    const int size = element.size();
    double sum = 0;
    for (const FieldSet& set : coupling().sets())
      sum += interiorTerm(element, set, x, &loads, Laws::Exact);
    Audit& audit = audits[element.number];
    for (int field = 0; field < fields(); ++field) {
      const InteriorTerm& term = terms(field)[element];
      const double* const mismatch = &work.interior[1L * field * size];
      audit.leak.push_back(-term.integral(mismatch));
      audit.unmet.push_back(std::max(std::abs(audit.leak.back()), tiltOf(term, element, mismatch)));
    }
    for (const Link& link : layout_->linksOf(element)) {
      terms_.mismatch(link, traces_.own(link), acrossOrData(link, loads), work.mismatch.data());
      terms_.weigh(link, work.mismatch.data(), work.weighted.data());
      sum += (link.isWall() ? 1 : 0.5) *
             dot(work.mismatch.data(), work.weighted.data(), 2L * fields() * link.modes);
      terms_.blame(link, work.mismatch.data(), work.weighted.data());
      for (int field = 0; field < fields(); ++field) {
        const EdgeTerm& edge = terms(field)[link];
        audit.leak[field] -=
            edge.diffusion * edge.integral(&work.weighted[1L * field * link.modes]);
      }
    }
    audit.residual = std::sqrt(std::abs(sum));
  });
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
      const Fluxes own = fluxesAt(element, link, x, loads);
      for (int field = 0; field < fields(); ++field) {
        if (!countsFlux(element, link, field)) continue;
        sums[field].slopes[boundary] += own.slopes[field];
        sums[field].influxes[boundary] += own.influxes[field];
      }
    }
  }
  for (Fluxes& sum : sums) {
    sumOverRanks(layout_->comm(), sum.slopes);
    sumOverRanks(layout_->comm(), sum.influxes);
  }
  return sums;
}

Form::Fluxes Form::fluxesAt(const Element& element, const Link& link, const double* x,
                            const ProjectedLoads& loads) const {
  Work& work = work_.own(*this);
  const int m = link.modes;
  terms_.mismatch(link, traces_.own(link), acrossOrData(link, loads), work.mismatch.data());
  std::vector<double> blamed(1L * m * fields());
  terms_.blame(link, work.mismatch.data(), blamed.data());
  const FaceLaw* law = terms_.lawAt(link);
  const std::vector<double> side = law != nullptr ? law->sideOf(x) : std::vector<double>();
  Fluxes fluxes;
  for (int field = 0; field < fields(); ++field) {
    const EdgeTerm& edge = terms(field)[link];
    Row flux = entries(traces_.own(link, field) + m, m) - entries(&blamed[1L * field * m], m);
    if (law != nullptr && edge.kind == EdgeTerm::Kind::Flux)
      flux += law->supplyAt(field, side.data());
    const Row carried = law != nullptr ? law->carriedIn(field, side.data()) : Row::Zero(m);
    if (edge.conducts) flux -= carried;
    double& slope = fluxes.slopes.emplace_back(edge.integral(flux.data()));
    double& influx = fluxes.influxes.emplace_back(edge.diffusion * slope);
    if (edge.nodalDiffusion != nullptr) {
      const Row nu = law != nullptr && terms(field).materialOf(element).diffusionLaw
                         ? Row(entries(law->diffusionAt(field, side.data())))
                         : Row(*edge.nodalDiffusion);
      if (edge.conducts) {
        slope = edge.diffusion * edge.integralWith(nu.cwiseInverse()).dot(flux);
      } else {
        influx = edge.integralWith(nu).dot(flux);
      }
    }
    if (terms(field).materialOf(element).hasFlux()) influx += edge.conductance().dot(carried);
  }
  return fluxes;
}

}  // namespace Stroma::detail
