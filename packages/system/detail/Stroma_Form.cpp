#include "detail/Stroma_Form.hpp"

#include <cmath>
#include <utility>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_EdgeNorms.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

Form::Form(Coefficients coefficients, std::shared_ptr<const Layout> layout, Functional functional)
    : coefficients_(std::move(coefficients)),
      layout_(std::move(layout)),
      functional_(functional),
      traces_(*layout_),
      terms_(coefficients_, *layout_, functional),
      scratch_(terms_.scratchSize()) {
  const std::size_t modes = layout_->mostModes();
  interior_.resize(modes * modes);
  mismatch_.resize(8 * modes);
  weighted_.resize(8 * modes);
}

ProjectedLoads Form::project(const Loads& loads) const {
  ProjectedLoads projected;
  collectively(layout_->comm(), [&] {
    projected.source.resize(layout_->localSize());
    projected.walls.resize(rimSize(*layout_));
    for (const Element& element : layout_->elements()) {
      const auto& rules = terms_[element].interior.rules;
      const View f = element.in(projected.source.data());
      if (const std::optional<double> constant = loads.source.constant()) {
        f.data[0] = 2 * *constant;
      } else {
        const std::vector<double> values = loads.source.sample(terms_.nodesOf(element));
        transform(view(rules[Axis::X]->projection),
                  {values.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()},
                  view(rules[Axis::Y]->projection), scratch_.data(), f);
      }
      for (const Side side : allSides) {
        if (layout_->neighbour(element, side)) continue;
        const Quadrature& rule = *rules[tangentOf(side)];
        const View g{&projected.walls[rimOffset(*layout_, element, side)], 1,
                     element.modes(tangentOf(side))};
        if (const std::optional<double> constant = loads.boundary[side].constant()) {
          g.data[0] = constantModeIntegral * *constant;
        } else {
          const auto values = loads.boundary[side].sample(terms_.nodesOf(element, side));
          multiply({values.data(), 1, rule.size()}, view(rule.projection), g);
        }
      }
    }
  });
  return projected;
}

void Form::apply(const double* x, double* y, double alpha, double beta) const {
  traces_.update(x);
  for (const Element& element : layout_->elements()) {
    gradient(element, localView(element, x, nullptr), alpha, beta, element.in(y));
  }
}

void Form::residual(const double* x, const ProjectedLoads& loads, double* r) const {
  traces_.update(x);
  for (const Element& element : layout_->elements()) {
    gradient(element, localView(element, x, &loads), -1, 0, element.in(r));
  }
  if (!terms_.floats()) return;
  // Without its component along the constants, which is the Balance's to settle.
  std::vector<double> total{0};
  for (const Element& element : layout_->elements()) total[0] += r[element.offset];
  sumOverRanks(layout_->comm(), total);
  for (const Element& element : layout_->elements()) {
    if (terms_[element].interior.pin > 0) r[element.offset] -= total[0];
  }
}

std::vector<double> Form::elementResiduals(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x);
  std::vector<double> residuals;
  for (const Element& element : layout_->elements()) {
    weighMismatches(element, localView(element, x, &loads));
    const ElementTerms& terms = terms_[element];
    double sum = terms.interior.jacobian * entries(interior_).head(element.size()).square().sum();
    for (const EdgeTerm& edge : terms.edges.values) {
      const std::size_t at = Traces::offsetOf(element, edge.side);
      const int size = 2 * edge.modes;
      sum += (edge.kind == EdgeTerm::Kind::Inner ? 0.5 : 1) *
             (entries(&mismatch_[at], size) * entries(&weighted_[at], size)).sum();
    }
    residuals.push_back(std::sqrt(sum));
  }
  return residuals;
}

// The layer at a Neumann side is only ε high, so a mesh may ignore it and still meet its tolerance.
std::vector<PerSide<double>> Form::outflows(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x);
  std::vector<PerSide<double>> flows(layout_->elements().size());
  for (const Element& element : layout_->elements()) {
    const Local local = localView(element, x, &loads);
    for (const EdgeTerm& edge : terms_[element].edges.values) {
      const double* const own = local.own + Traces::offsetOf(element, edge.side);
      double meanMode = outwardSign(edge.side) * own[edge.modes];
      const Axis normal = normalOf(edge.side);
      const EdgeScales scales = scalesAt(layout_->mesh()[normal], element.index[normal], edge.side,
                                         coefficients_.epsilon, edge.reaction);
      edge.mismatch(own, local.across[edge.side], mismatch_.data());
      if (edge.kind == EdgeTerm::Kind::Inner)
        meanMode -= outwardSign(edge.side) * mismatch_[edge.modes] / 2;
      if (edge.kind == EdgeTerm::Kind::Flux && edge.robin <= scales.k())
        meanMode -= mismatch_[edge.modes];
      flows[element.number][edge.side] =
          constantModeIntegral * layout_->interval(element, other(normal)).halfWidth() * meanMode;
    }
  }
  return flows;
}

PerSide<double> Form::fluxes(const double* x, const ProjectedLoads& loads) const {
  const std::vector<PerSide<double>> flows = outflows(x, loads);
  std::vector<double> sums(allSides.size());
  for (const Element& element : layout_->elements()) {
    for (const Side side : allSides) {
      if (!layout_->neighbour(element, side))
        sums[static_cast<int>(side)] += flows[element.number][side];
    }
  }
  sumOverRanks(layout_->comm(), sums);
  return {{sums[0], sums[1], sums[2], sums[3]}};
}

const Traces& Form::tracesOf(const double* x) const {
  traces_.update(x);
  return traces_;
}

void Form::blockColumn(const Element& element, std::optional<Side> neighbour, const Index& mode,
                       double* column) const {
  Element source = element;
  if (neighbour) {
    source.index = *layout_->neighbour(element, *neighbour);
    source.rows = layout_->interval(source, Axis::X).modes();
    source.cols = layout_->interval(source, Axis::Y).modes();
  }
  Matrix unit = Matrix::Zero(source.rows, source.cols);
  unit(mode[Axis::X], mode[Axis::Y]) = 1;
  std::vector<double> traces(Traces::sizeOf(source));
  traces_.take(source.index, view(unit), traces.data());

  const std::vector<double> zeros(element.size() + Traces::sizeOf(element));
  const double* const zero = zeros.data();
  Local local{view(unit), traces.data(), {{zero, zero, zero, zero}}, nullptr};
  if (neighbour) {
    local.u = {zero, element.rows, element.cols};
    local.own = zero;
    local.across[*neighbour] = &traces[Traces::offsetOf(source, opposite(*neighbour))];
  }
  gradient(element, local, 1, 0, {column, element.rows, element.cols});
}

Form::Local Form::localView(const Element& element, const double* x,
                            const ProjectedLoads* loads) const {
  Local local{element.in(x), traces_.own(element), {}, nullptr};
  for (const Side side : allSides) {
    const bool hasData = loads != nullptr && !layout_->neighbour(element, side);
    local.across[side] =
        hasData ? &loads->walls[rimOffset(*layout_, element, side)] : traces_.across(element, side);
  }
  if (loads != nullptr) local.source = &loads->source[element.offset];
  return local;
}

/// Leaves Lu − f in interior_, and the edges' Bx − d and G(Bx − d) in mismatch_ and weighted_.
void Form::weighMismatches(const Element& element, const Local& local) const {
  const ElementTerms& terms = terms_[element];
  for (const EdgeTerm& edge : terms.edges.values) {
    const std::size_t at = Traces::offsetOf(element, edge.side);
    edge.mismatch(local.own + at, local.across[edge.side], &mismatch_[at]);
    edge.weigh(&mismatch_[at], &weighted_[at]);
  }
  terms.interior.apply(local.u, {interior_.data(), element.rows, element.cols}, scratch_.data());
  if (local.source != nullptr) {
    entries(interior_.data(), element.size()) -= entries(local.source, element.size());
  }
}

/// out = α·BᵀG(Bx − d) + β·out, on one element.
void Form::gradient(const Element& element, const Local& local, double alpha, double beta,
                    const View& out) const {
  const double mean = local.u.data[0];
  weighMismatches(element, local);
  const ElementTerms& terms = terms_[element];
  terms.interior.applyAdjoint(alpha, {interior_.data(), element.rows, element.cols}, beta, out,
                              scratch_.data());
  if (local.source == nullptr) out.data[0] += alpha * terms.interior.pin * mean;
  for (const EdgeTerm& edge : terms.edges.values) {
    edge.pullBack(&weighted_[Traces::offsetOf(element, edge.side)]);
  }
  traces_.addLifted(element.index, alpha, weighted_.data(), out);
}

}  // namespace Stroma::detail
