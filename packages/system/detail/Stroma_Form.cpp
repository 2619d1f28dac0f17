#include "detail/Stroma_Form.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

Form::Form(Coefficients coefficients, std::shared_ptr<const Layout> layout, Functional functional,
           const Linearisation& state)
    : coefficients_(std::move(coefficients)),
      layout_(std::move(layout)),
      functional_(functional),
      terms_(coefficients_, *layout_, functional, state),
      traces_(*layout_, terms_),
      scratch_(terms_.scratchSize()) {
  const std::size_t modes = layout_->mostModes();
  interior_.resize(modes * modes);
  mismatch_.resize(2 * modes);
  weighted_.resize(2 * modes);
  sides_.resize(8 * modes);
}

ProjectedLoads Form::project(const Loads& loads) const {
  ProjectedLoads projected;
  collectively(layout_->comm(), [&] {
    projected = noLoads();
    for (const Element& element : layout_->elements()) {
      const auto& rules = terms_[element].rules;
      const Input& source = loads.sources[layout_->regionOf(element)];
      const View f = element.in(projected.source.data());
      if (terms_[element].isCollocated) {
        entries(f.data, element.size()) =
            entries(source.constant() ? std::vector(element.size(), *source.constant())
                                      : source.sample(terms_.nodesOf(element).sites()));
      } else if (const std::optional<double> constant = source.constant()) {
        f.data[0] = 2 * *constant;
      } else {
        const std::vector<double> values = source.sample(terms_.nodesOf(element).sites());
        transform(view(rules[Axis::X]->projection),
                  {values.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()},
                  view(rules[Axis::Y]->projection), scratch_.data(), f);
      }
      terms_[element].weighData(f, scratch_.data());
      for (const Link& link : layout_->linksOf(element)) {
        if (!link.isWall()) continue;
        const WallData& data = loads.walls[link.boundary];
        const View g{&projected.walls[link.wallOffset], 1, link.modes};
        const bool isFlux = terms_[link].kind == EdgeTerm::Kind::Flux;
        if (const std::optional<double> constant = data.constant();
            constant && !(isFlux && terms_[element].isCollocated)) {
          g.data[0] = constantModeIntegral * *constant;
          continue;
        }
        const Quadrature& rule = *rules[tangentOf(link.side)];
        const CellMap map = terms_.nodesOf(element, link.side);
        auto values =
            data.sample(map.sites(), [&](std::size_t i) { return map.normal(i, link.side); });
        if (isFlux) terms_.scaleAsFlux(element, link.side, rule.nodes, values);
        multiply({values.data(), 1, rule.size()}, view(rule.projection), g);
      }
    }
  });
  return projected;
}

ProjectedLoads Form::withReaction(ProjectedLoads loads, const double* x) const {
  if (!coefficients_.isNonlinear()) return loads;

  collectively(layout_->comm(), [&] {
    for (const Element& element : layout_->elements()) {
      if (terms_[element].nonlinear)
        terms_[element].addReactionAt(element.in(x), &loads.source[element.offset]);
    }
  });
  return loads;
}

template <class TracesAt>
void Form::gradient(const Element& element, const ConstView& u, const double* source,
                    TracesAt tracesAt, double alpha, double beta, const View& out) const {
  const InteriorTerm& term = terms_[element];
  const double pinned = source == nullptr ? term.pin * u.data[0] : 0;
  const View mismatch{interior_.data(), element.rows, element.cols};
  term.apply(u, mismatch, scratch_.data());
  if (source != nullptr) entries(mismatch.data, element.size()) -= entries(source, element.size());
  term.applyAdjoint(alpha, mismatch, beta, out, scratch_.data());
  out.data[0] += alpha * pinned;

  if (layout_->linksOf(element).front().side != Side::Left)
    std::fill_n(sides_.begin(), 2 * element.cols, 0.0);  // an apex has no face
  double* previous = nullptr;
  for (const Link& link : layout_->linksOf(element)) {
    const EdgeTerm& edge = terms_[link];
    double* const side = &sides_[Traces::offsetOf(element, link.side)];
    double* const weighted = edge.traceMap == nullptr ? side : weighted_.data();
    const auto [own, across] = tracesAt(link);
    edge.mismatch(own, across, mismatch_.data());
    edge.weigh(mismatch_.data(), weighted);
    edge.pullBack(weighted);
    if (edge.traceMap == nullptr) continue;
    if (std::exchange(previous, side) != side)
      std::fill_n(side, 2 * element.modes(tangentOf(link.side)), 0.0);
    edge.traceMap->addLifted(weighted, side);
  }
  traces_.addLifted(element, alpha, sides_.data(), out);
}

void Form::apply(const double* x, double* y, double alpha, double beta) const {
  traces_.update(x);
  const auto tracesAt = [&](const Link& link) {
    return std::pair(traces_.own(link), traces_.across(link));
  };
  for (const Element& element : layout_->elements())
    gradient(element, element.in(x), nullptr, tracesAt, alpha, beta, element.in(y));
}

void Form::residual(const double* x, const ProjectedLoads& loads, double* r) const {
  traces_.update(x);
  const auto tracesAt = [&](const Link& link) {
    return std::pair(traces_.own(link), acrossOrData(link, loads));
  };
  for (const Element& element : layout_->elements())
    gradient(element, element.in(x), &loads.source[element.offset], tracesAt, -1, 0, element.in(r));
  const std::vector<Pool>& pools = terms_.pools().all();
  if (pools.empty()) return;
  // Without its components along the levels, which the balance settles.
  std::vector<double> totals(pools.size());
  for (const Element& element : layout_->elements()) {
    if (const Pool* pool = terms_.pools().of(element.cell))
      totals[pool - pools.data()] += r[element.offset];
  }
  sumOverRanks(layout_->comm(), totals);
  for (std::size_t k = 0; k < pools.size(); ++k) {
    if (const Element* element = layout_->find(pools[k].pinned)) r[element->offset] -= totals[k];
  }
}

void Form::partOfProduct(const Element& element, const double* x, const Link* link,
                         double* rows) const {
  const View out{rows, element.rows, element.cols};
  if (link != nullptr) std::fill_n(rows, element.size(), 0.0);
  const auto tracesAt = [&](const Link& each) {
    return std::pair(link == nullptr ? traces_.own(each) : traces_.zeros(),
                     &each == link ? traces_.across(each) : traces_.zeros());
  };
  gradient(element, link == nullptr ? element.in(x) : ConstView(out), nullptr, tracesAt, 1, 0, out);
}

std::vector<Form::Audit> Form::audit(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x);
  std::vector<Audit> audits;
  for (const Element& element : layout_->elements()) {
    const InteriorTerm& term = terms_[element];
    term.apply(element.in(x), {interior_.data(), element.rows, element.cols}, scratch_.data());
    auto mismatch = entries(interior_.data(), element.size());
    mismatch -= entries(&loads.source[element.offset], element.size());
    double sum = term.weight * mismatch.square().sum();
    const double unmet = -term.integral(interior_.data());
    double leak = unmet;
    for (const Link& link : layout_->linksOf(element)) {
      const EdgeTerm& edge = terms_[link];
      edge.mismatch(traces_.own(link), acrossOrData(link, loads), mismatch_.data());
      edge.weigh(mismatch_.data(), weighted_.data());
      sum += (link.isWall() ? 1 : 0.5) * dot(mismatch_.data(), weighted_.data(), 2L * edge.modes);
      leak -= edge.diffusion * excessFlux(edge, mismatch_.data());
    }
    audits.push_back({std::sqrt(sum), unmet, leak});
  }
  return audits;
}

// The layer at a Neumann wall is only ε high, so a mesh may ignore it and still meet its tolerance.
double Form::excessFlux(const EdgeTerm& edge, const double* mismatch) {
  const double share = edge.kind == EdgeTerm::Kind::Inner ? 0.5 : edge.robin <= edge.k ? 1 : 0;
  return share * edge.integral(mismatch + edge.modes);
}

std::vector<double> Form::fluxes(const double* x, const ProjectedLoads& loads) const {
  traces_.update(x);
  std::vector<double> sums(coefficients_.walls.size());
  for (const Element& element : layout_->elements()) {
    for (const Link& link : layout_->linksOf(element)) {
      const int boundary = layout_->boundaryAt(element, link);
      if (boundary == none) continue;
      const EdgeTerm& edge = terms_[link];
      edge.mismatch(traces_.own(link), acrossOrData(link, loads), mismatch_.data());
      sums[boundary] +=
          edge.integral(traces_.own(link) + edge.modes) - excessFlux(edge, mismatch_.data());
    }
  }
  sumOverRanks(layout_->comm(), sums);
  return sums;
}

const Traces& Form::tracesOf(const double* x) const {
  traces_.update(x);
  return traces_;
}

const double* Form::acrossOrData(const Link& link, const ProjectedLoads& loads) const {
  return link.isWall() ? &loads.walls[link.wallOffset] : traces_.across(link);
}

}  // namespace Stroma::detail
