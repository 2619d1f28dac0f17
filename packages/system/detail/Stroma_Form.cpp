#include "detail/Stroma_Form.hpp"

#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Conservation.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Limits.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace Stroma::detail {

namespace {

Linearisation withSizes(Linearisation state, const Equations& equations) {
  if (state.sizes.empty()) state.sizes = equations.sizes();
  return state;
}

}  // namespace

Form::Form(const Equations& equations, std::shared_ptr<const Layout> layout, Functional functional,
           Linearisation state)
    : Form(equations, std::make_shared<const Space>(std::move(layout), equations), functional,
           std::move(state)) {}

Form::Form(Equations equations, std::shared_ptr<const Space> space, Functional functional,
           Linearisation state)
    : equations_(std::move(equations)),
      space_(std::move(space)),
      layout_(&space_->layout()),
      functional_(functional),
      state_(withSizes(std::move(state), equations_)),
      terms_(equations_, *space_, functional, state_),
      traces_(*layout_, terms_) {}

Form::Work::Work(const Form& form)
    : interior(1L * form.fields() * form.layout().mostModes() * form.layout().mostModes()),
      mixed(interior.size()),
      mismatch(2L * form.fields() * form.layout().mostModes()),
      weighted(mismatch.size()),
      sides(4 * mismatch.size()),
      scratch(form.terms(0).scratchSize()) {}

Form::~Form() = default;

bool Form::renewWalls(const Equations& later, const double* x) {
  if (!equations_.takeWalls(later)) return false;
  ++renewals_;
  if (state_.u != nullptr) state_.u = x;
  terms_.renewWalls();
  if (balances_) balances_->renewWalls();
  // A wall may have come to hold a level, or ceased to.
  for (int field = 0; field < fields(); ++field) {
    if (!NearNullSpace(equations_, terms(field)).all().empty()) return false;
  }
  return !isNearlySingular();
}

const Balances& Form::balances() const {
  if (!balances_) balances_ = std::make_unique<Balances>(*this);
  return *balances_;
}

bool Form::isConservative() const {
  return equations_.isConservative && terms(0).isWeighted() && isConservationLaw(equations_);
}

bool Form::isNearlySingular() const {
  for (int field = 0; field < fields(); ++field) {
    if (!terms(field).nearNullSpace().all().empty()) return true;
  }
  return false;
}

// An error of the velocity moves a pressure by that over the length on which it acts. So deep in a
// fan a pressure is round-off, and counts for as much less.
double Form::localMagnitude(const double* x) const {
  constexpr double deepInFan = 1e-5;  // of the domain
  const Patchwork& patchwork = layout_->patchwork();
  double largest = 0;
  for (int field = 0; field < fields(); ++field) {
    const double* const own = x + offsetOf(field);
    if (!coefficients(field).isPressure()) {
      largest = std::max(largest, largestMagnitude(own, layout_->localSize()) / sizes()[field]);
      continue;
    }
    for (const Element& element : layout_->elements()) {
      const InteriorTerm& term = terms(field)[element];
      double weight = 1;
      if (term.isCollocated)
        weight = std::min(weight, term.scales.size() / (deepInFan * patchwork.diameter()) *
                                      shrinkingAt(patchwork, layout_->cellOf(element),
                                                  {term.rules[Axis::X]->nodes[0]})[0]);
      largest = std::max(largest, weight * largestMagnitude(own + element.offset, element.size()) /
                                      sizes()[field]);
    }
  }
  return largest;
}

double Form::magnitude(const std::vector<double>& x) const {
  return maxOverRanks(layout_->comm(), localMagnitude(x.data()));
}

ProjectedLoads Form::project(const std::vector<Loads>& loads) const {
  ProjectedLoads projected;
  collectively(layout_->comm(), [&] {
    projected = noLoads();
    inThreads(layout_->elements(), [&](const Element& element) {
      for (int field = 0; field < fields(); ++field)
        projectOn(element, field, loads[field], projected);
    });
  });
  return projected;
}

ProjectedLoads Form::uniformLoads(const std::function<double(const Element&, int)>& source) const {
  ProjectedLoads loads = noLoads();
  for (int field = 0; field < fields(); ++field) {
    for (const Element& element : layout_->elements()) {
      const InteriorTerm& term = terms(field)[element];
      double* const d = &loads.source[offsetOf(field) + element.offset];
      if (term.isSeparable()) {
        d[0] = 2 * source(element, field);
      } else {
        entries(d, element.size()) = source(element, field) * term.factors.row(6);
      }
    }
  }
  return loads;
}

void Form::projectSource(const Element& element, int field, const std::vector<double>& values,
                         const View& f) const {
  const InteriorTerm& term = terms(field)[element];
  double* const scratch = work_.own(*this).scratch.data();
  if (term.isCollocated) {
    entries(f.data, element.size()) = entries(values);
  } else {
    const auto& [x, y] = term.rules.values;
    transform(view(x->projection), {values.data(), x->size(), y->size()}, view(y->projection),
              scratch, f);
  }
  term.weighData(f, scratch);
}

ProjectedLoads Form::projectSources(
    const std::function<std::vector<double>(const Element&, int)>& values) const {
  ProjectedLoads loads = noLoads();
  inThreads(layout_->elements(), [&](const Element& element) {
    for (int field = 0; field < fields(); ++field)
      projectSource(element, field, values(element, field),
                    space_->in(loads.source.data(), element, field));
  });
  return loads;
}

void Form::projectOn(const Element& element, int field, const Loads& loads,
                     ProjectedLoads& projected) const {
  const TermTable& table = terms(field);
  const auto& rules = table[element].rules;
  const Input& source = loads.sources[layout_->regionOf(element)];
  const View f = element.in(projected.source.data() + offsetOf(field));
  if (const std::optional<double> constant = source.constant(); !constant) {
    projectSource(element, field, source.sample(table.nodesOf(element).sites()), f);
  } else if (table[element].isCollocated) {
    projectSource(element, field, std::vector(element.size(), *constant), f);
  } else {
    f.data[0] = 2 * *constant;
    table[element].weighData(f, work_.own(*this).scratch.data());
  }

  for (const Link& link : layout_->linksOf(element)) {
    if (!link.isWall() || table[link].isIdle) continue;
    const WallData& data = loads.walls[link.boundary];
    const View g{&projected.walls[fields() * link.wallOffset + field * link.modes], 1, link.modes};
    const bool isFlux = table[link].kind == EdgeTerm::Kind::Flux;
    if (const std::optional<double> constant = data.constant();
        constant && !(isFlux && table[element].isCollocated)) {
      g.data[0] = constantModeIntegral * *constant * table[link].dataScale;
      continue;
    }
    const Quadrature& rule = *rules[tangentOf(link.side)];
    const CellMap map = table.nodesOf(element, link.side);
    auto values = data.sample(map.sites());
    if (isFlux) table.scaleAsFlux(element, link, rule.nodes, values);
    multiply({values.data(), 1, rule.size()}, view(rule.projection), g);
  }
}

void Form::takeInterior(const Element& element, int field, const double* x,
                        const ProjectedLoads* loads, Laws laws) const {
  Work& work = work_.own(*this);
  const int size = element.size();
  const InteriorTerm& term = terms(field)[element];
  double* const r = &work.interior[1L * field * size];
  if (x == nullptr) {
    std::fill_n(r, size, 0.0);
  } else if (laws == Laws::Exact && term.laws) {
    entries(r, size) = entries(term.laws->at(term.laws->collocation.stateOf(*space_, element, x)));
    term.addApplied(term.laws->derivatives, space_->in(x, element, field), r, work.scratch.data());
    multiplyEntries(&term.factors(6, 0), r, r, size);
  } else {
    term.apply(space_->in(x, element, field), {r, element.rows, element.cols}, work.scratch.data());
    for (int j = 0; j < static_cast<int>(term.couplings.size()); ++j) {
      if (term.couplings[j].size() > 0)
        term.addApplied(term.couplings[j], space_->in(x, element, j), r, work.scratch.data());
    }
  }
  if (laws == Laws::Exact && state_.step.past)
    term.addStorage(-1, space_->in(state_.step.past->data(), element, field), r,
                    work.scratch.data());
  if (loads != nullptr)
    entries(r, size) -= entries(&loads->source[offsetOf(field) + element.offset], size);
}

/// Takes `weighted` back to the element's sides.
void Form::liftFace(const Element& element, const Link& link) const {
  Work& work = work_.own(*this);
  const int size = 2 * element.modes(tangentOf(link.side));
  const FaceLaw* law = terms_.lawAt(link);
  double* const first = &work.sides[Traces::offsetOf(element, link.side)];
  for (int field = 0; field < fields(); ++field) {
    const EdgeTerm& edge = terms(field)[link];
    double* const weighted = &work.weighted[2L * field * link.modes];
    edge.pullBack(weighted);
    edge.addLifted(weighted, first + field * Traces::sizeOf(element));
  }
  for (int i = 0; law != nullptr && i < fields() * size; ++i)
    first[i / size * Traces::sizeOf(element) + i % size] +=
        dot(&law->slopes()(i, 0), work.weighted.data(), law->slopes().cols());
}

template <class TracesAt>
void Form::gradient(const Element& element, const double* x, const ProjectedLoads* loads, Laws laws,
                    TracesAt tracesAt, const Target& out) const {
  Work& work = work_.own(*this);
  const int size = element.size();
  for (int field = 0; field < fields(); ++field) takeInterior(element, field, x, loads, laws);
  if (fields() > 1) {
    multiply(view(terms_.mixing(element)), {work.interior.data(), fields(), size},
             {work.mixed.data(), fields(), size});
    multiply(view(terms_.mixing(element)).transposed(), {work.mixed.data(), fields(), size},
             {work.interior.data(), fields(), size});
  }
  std::fill_n(work.sides.begin(), fields() * Traces::sizeOf(element), 0.0);
  for (const Link& link : layout_->linksOf(element)) {
    const auto [own, across] = tracesAt(link);
    terms_.mismatch(link, own, across, work.mismatch.data());
    terms_.weigh(link, work.mismatch.data(), work.weighted.data());
    liftFace(element, link);
  }

  const auto residualOf = [&](int field) {
    return ConstView(&work.interior[1L * field * size], element.rows, element.cols);
  };
  for (int field = 0; field < fields(); ++field) {
    const InteriorTerm& term = terms(field)[element];
    const View rows{out.first + field * out.stride, element.rows, element.cols};
    const double pinned =
        x != nullptr && loads == nullptr ? term.pin * x[offsetOf(field) + element.offset] : 0;
    term.applyAdjoint(out.alpha, residualOf(field), out.beta, rows, work.scratch.data());
    rows.data[0] += out.alpha * pinned;
    for (const int i : coupling().partnersOf(field)) {
      const InteriorTerm& user = terms(i)[element];
      if (i != field && user.couplings[field].size() > 0)
        user.applyAdjoint(user.couplings[field], out.alpha, residualOf(i), 1, rows,
                          work.scratch.data());
    }
    traces_.addLifted(element, out.alpha, &work.sides[field * Traces::sizeOf(element)], rows);
  }
}

void Form::apply(const double* x, double* y, double alpha, double beta) const {
  traces_.update(x, Laws::Linearised);
  const auto tracesAt = [&](const Link& link) {
    return std::pair(traces_.own(link), traces_.across(link));
  };
  inThreads(layout_->elements(), [&](const Element& element) {
    gradient(element, x, nullptr, Laws::Linearised, tracesAt,
             {y + element.offset, layout_->localSize(), alpha, beta});
  });
}

void Form::residual(const double* x, const ProjectedLoads& loads, double* r, Laws laws) const {
  traces_.update(x, laws);
  const auto tracesAt = [&](const Link& link) {
    return std::pair(traces_.own(link), acrossOrData(link, loads));
  };
  const auto sweep = [&] {
    inThreads(layout_->elements(), [&](const Element& element) {
      gradient(element, x, &loads, laws, tracesAt, {r + element.offset, layout_->localSize(), -1});
    });
  };
  equations_.isNonlinear() ? collectively(layout_->comm(), sweep)
                           : sweep();  // a callable may throw

  // Without its components along the levels, which the balance settles.
  for (int field = 0; field < fields(); ++field) {
    const NearNullSpace& nearNullSpace = terms(field).nearNullSpace();
    if (nearNullSpace.all().empty()) continue;
    std::vector<double> totals(nearNullSpace.all().size());
    for (const Element& element : layout_->elements()) {
      if (const ConstantMode* mode = nearNullSpace.of(element.cell))
        totals[mode - nearNullSpace.all().data()] += r[offsetOf(field) + element.offset];
    }
    sumOverRanks(layout_->comm(), totals);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (const Element* element = layout_->find(nearNullSpace.all()[k].pinned))
        r[offsetOf(field) + element->offset] -= totals[k];
    }
  }
}

void Form::partOfProduct(const Element& element, const double* x, const Link* link,
                         double* rows) const {
  const auto tracesAt = [&](const Link& each) {
    return std::pair(link == nullptr ? traces_.own(each) : traces_.zeros(),
                     &each == link ? traces_.across(each) : traces_.zeros());
  };
  gradient(element, link == nullptr ? x : nullptr, nullptr, Laws::Linearised, tracesAt,
           {rows, static_cast<std::size_t>(element.size())});
}

const Traces& Form::tracesOf(const double* x, Laws laws) const {
  traces_.update(x, laws);
  return traces_;
}

const double* Form::acrossOrData(const Link& link, const ProjectedLoads& loads) const {
  return link.isWall() ? &loads.walls[1L * fields() * link.wallOffset] : traces_.across(link);
}

}  // namespace Stroma::detail
