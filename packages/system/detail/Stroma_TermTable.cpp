// The terms of the elements, and what holds for all terms. Those of the faces and the nonlinear
// terms have their own files.

#include "detail/Stroma_TermTable.hpp"

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// A rule's error at a jump falls only as its points to the power 3/2, so it gets this many for
/// each mode. They still cost less than the elements that they save.
constexpr int pointsAtJump = 12;

bool isCrossed(const Jumps& jumps, const Patchwork& patchwork, const Cell& cell) {
  if (jumps.areNone()) return false;
  // A jump on a side is none inside.
  constexpr double inside = 1 - 1e-6;
  const std::vector<double> points{-inside, 0, inside};
  return jumps.mayCross(hullOf(CellMap(patchwork, cell, points, points).sites()));
}

/// With this factor, a pin costs about what the smoothest other mode does.
constexpr double pinStiffness = 100;

void setReaction(const std::vector<double>& values, const Quadrature& x, const Quadrature& y,
                 ElementScales& scales) {
  scales.reaction = meanOf(values, x, y);
  scales.leastReaction = entries(values).minCoeff();
  scales.mostReaction = entries(values).maxCoeff();
}

}  // namespace

TermTable::TermTable(const Equations& equations, int field, const Space& space,
                     Functional functional, const Linearisation& state)
    : equations_(equations),
      field_(field),
      coefficients_(equations[field]),
      space_(space),
      layout_(space.layout()),
      functional_(functional),
      isWeighted_(functional == Functional::Scaled && !suitsTensor(coefficients_, layout_.mesh())),
      state_(state),
      mappedFaces_(layout_.links().size()),
      robins_(mappedFaces_.size()),
      resistances_(mappedFaces_.size()),
      interiors_(layout_.elements().size()),
      edges_(mappedFaces_.size()),
      leastRobin_(coefficients_.walls.size(), HUGE_VAL),
      mostRobin_(coefficients_.walls.size()) {
  for (const Material& material : coefficients_.materials) {
    if (material.whole && material.whole->driver())
      drive_ = state.sizes[*material.whole->driver()] / state.sizes[field];
  }
  if (equations.size() > 1) unit_ = state.sizes[field] * coefficients_.epsilon * std::sqrt(drive_);
  const Layout& layout = layout_;
  requireCover(layout.cells(), *coefficients_.domain);
  if (functional == Functional::Published)
    requireEdgeToEdge("Discretization/Functional", "the Published functional", layout.cells());

  std::vector<Approach> own(edges_.size());
  collectively(layout.comm(), [&] {
    inThreads(layout.elements(), [&](const Element& element) {
      Watch::check();
      addInterior(element);
      for (const Link& link : layout.linksOf(element)) own[link.number] = approachTo(element, link);
    });
  });
  const std::vector<Approach> across = swapAcross(layout, own);
  collectively(layout.comm(), [&] {
    inThreads(layout.elements(), [&](const Element& element) {
      for (const Link& link : layout.linksOf(element))
        weighFace(element, link, own[link.number], across[link.number]);
    });
    addRobins(false);
  });
  if (!equations.isScalar() || equations.motion.isOnlyAtWalls()) approaches_ = {own, across};
  summarise();
}

void TermTable::addInterior(const Element& element) {
  const Patchwork& patchwork = layout_.patchwork();
  const Cell cell = layout_.cellOf(element);
  const Material& material = coefficients_.materialOf(patchwork, cell.patch);
  const std::optional<PerAxis<double>> lengths = patchwork.scalesIfRectangular(cell.patch);
  InteriorTerm& term = interiors_[element.number] = InteriorTerm();
  ElementScales& scales = term.scales;
  // Towards the apex of a fan f may grow without bound, and no projection would do.
  term.isCollocated = patchwork.fanOf(cell.patch) != nullptr;
  if (!lengths) scales.halfWidth = halfWidthsOf(patchwork, cell);
  const int pointsPerMode =
      isCrossed(equations_.jumpsOfSources, patchwork, cell) ? pointsAtJump : 0;
  for (const Axis axis : allAxes) {
    if (lengths) scales.halfWidth[axis] = (*lengths)[axis] * cell[axis].halfWidth();

    const auto wanted = static_cast<int>(std::lround(
        equations_.fewestSamples * 2 * scales.halfWidth[axis] / patchwork.extent(axis)));
    // The mapped term takes a and the geometry at W + 1 points, so f needs no more than a margin
    // over that.
    const int least = isWeighted_ && !lengths ? cell[axis].degree + 4 : 2 * cell[axis].degree + 1;
    term.rules[axis] = &gaussRule(
        term.isCollocated ? element.modes(axis)
                          : std::max({least, wanted, pointsPerMode * element.modes(axis)}),
        element.modes(axis));
  }
  const bool isSeparable = lengths && !patchwork.symmetryAxis() &&
                           (material.isPlain() || (!isWeighted_ && coefficients_.isClassic));
  isSeparable ? makeSeparable(element, material, term) : makeMapped(element, material, term);
  if (isWeighted_) scales.mu = scales.stiffness() / scales.thinness();
  if (equations_.size() == 1) term.weight /= scales.mu;  // see JointTerms
}

void TermTable::makeSeparable(const Element& element, const Material& material,
                              InteriorTerm& term) {
  ElementScales& scales = term.scales;
  std::optional<double> constant = material.reaction.constant();
  if (step().shift > 0) {
    term.capacity = {*material.capacity.constant()};
    *constant += step().shift * term.capacity[0];
  }
  scales.diffusion = *material.diffusion.constant();
  scales.reaction = scales.leastReaction = scales.mostReaction = constant.value_or(0);
  term.weight = scales.halfWidth[Axis::X] * scales.halfWidth[Axis::Y];
  scales.area = 4 * term.weight;
  for (const Axis axis : allAxes) {
    term.lines[axis] = &lines_(
        {element.modes(axis), scales.halfWidth[axis], scales.diffusion, scales.reaction}, [&] {
          const Matrix line = lineOperator(element.modes(axis), scales.halfWidth[axis],
                                           scales.diffusion, scales.reaction / 2);
          return InteriorTerm::Line{line, line.transpose()};
        });
  }
  if (constant) return;
  term.reaction = material.reaction.sample(nodesOf(element).sites());
  setReaction(term.reaction, *term.rules[Axis::X], *term.rules[Axis::Y], scales);
}

void TermTable::makeMapped(const Element& element, const Material& material, InteriorTerm& term) {
  const SharedGeometry geometry = space_.geometry().of(element);
  const auto& [alongX, alongY] = geometry->nodes.values;
  const Quadrature& x = alongX->rule;
  const Quadrature& y = alongY->rule;
  term.tables = {{&alongX->tables, &alongY->tables}};
  Equation equation(material, layout_.patchwork(), layout_.cellOf(element), geometry->chain,
                    x.nodes, y.nodes);

  if (step().shift > 0) {
    term.capacity = material.capacity.sample(geometry->chain.map().sites());
    entries(equation.reaction) += step().shift * entries(term.capacity);
    equation.factors.row(0) = entries(equation.reaction);
  }
  term.sink.setZero(3, element.size());
  term.sink.row(0) = entries(equation.reaction);
  if (material.flows()) {
    term.sink.row(1) = entries(equation.transport[Axis::X]);
    term.sink.row(2) = entries(equation.transport[Axis::Y]);
  }
  ElementScales& scales = term.scales;
  scales.halfWidth = geometry->halfWidth;
  if ((material.hasLaws() && hasState()) || equations_.size() > 1)
    linearise(element, geometry, equation, term);
  scales.area = geometry->weights.sum();
  scales.girth = scales.area / geometry->planeArea;
  scales.diffusion = meanOf(equation.diffusion, x, y);
  setReaction(equation.reaction, x, y, scales);

  for (const Axis axis : allAxes) {
    std::vector<double>& transport = equation.transport[axis];
    for (std::size_t i = 0; i < transport.size(); ++i)
      transport[i] = std::abs(transport[i]) * geometry->shrinking[i / element.cols];
    if (!transport.empty()) scales.transport[axis] = meanOf(transport, x, y);
  }

  term.factors.resize(8, element.size());
  weighNodes(*geometry, equation, material, term);
  term.factors.row(7) = (geometry->weights.array() > 0)
                            .select(geometry->weights.cwiseQuotient(term.factors.row(6)), 0);
  term.factors.topRows(6) = equation.factors * term.factors.row(6).asDiagonal();
  for (Matrix& coupling : term.couplings) {
    if (coupling.size() > 0) coupling *= term.factors.row(6).asDiagonal();
  }
}

/// Each node is weighed as an element of its own ν would be, and in a fan of its own scale. Several
/// fields must share the weights of a fan, so there diffusion alone decides, if a field has any.
void TermTable::weighNodes(const ElementGeometry& geometry, const Equation& equation,
                           const Material& material, InteriorTerm& term) const {
  const bool varies = material.diffusionVaries();
  const ElementScales& scales = term.scales;
  auto roots = term.factors.row(6);
  const bool shrinks = equations_.size() > 1 && material.moves() && !coefficients_.isPressure();
  roots = geometry.weights.cwiseSqrt();
  const Eigen::Index cols = roots.size() / static_cast<Eigen::Index>(geometry.shrinking.size());
  for (int i = 0; (term.isCollocated || varies) && i < roots.size(); ++i) {
    const double shrinking = geometry.shrinking[i / cols];
    ElementScales own = equations_.size() > 1 ? scales : scales.shrunk(shrinking);
    own.diffusion = equation.diffusion[i];
    roots[i] *= std::sqrt(scales.stiffness() / own.stiffness());
    // Nor may the girth vanish towards an apex on the axis.
    if (term.isCollocated)
      roots[i] *= (shrinks ? shrinking : 1) *
                  std::sqrt(geometry.girths.tail(cols)[i % cols] / geometry.girths[i]);
  }
}

std::vector<SymmetricTensor> TermTable::tensorsAt(const Material& material,
                                                  const Sites& sites) const {
  std::vector<SymmetricTensor> tensors = material.whole->tensorsAt(sites);
  for (SymmetricTensor& k : tensors) {
    if (material.whole->driver()) k = {drive_ * k.xx, 0, drive_ * k.yy};
  }
  return tensors;
}

void TermTable::summarise() {
  // Least values are negated, so that one maximum over the ranks serves all.
  std::vector<double> extremes{-HUGE_VAL, 0};
  for (const Element& element : layout_.elements()) {
    const InteriorTerm& term = (*this)[element];
    for (const Quadrature* rule : term.rules.values)
      scratchSize_ =
          std::max({scratchSize_, 2UL * rule->size() * rule->size(), 9UL * element.size()});
    steepestFall_ = std::max(steepestFall_, term.steepestFall);
    extremes[0] = std::max(extremes[0], -term.scales.leastReaction);
    extremes[1] = std::max(extremes[1], term.scales.mostReaction);
  }
  if (coefficients_.hasLaws()) steepestFall_ = maxOverRanks(layout_.comm(), steepestFall_);
  for (std::size_t i = 0; i < mostRobin_.size(); ++i)
    extremes.insert(extremes.end(), {-leastRobin_[i], mostRobin_[i]});
  maxOverRanks(layout_.comm(), extremes);
  leastReaction_ = -extremes[0];
  mostReaction_ = extremes[1];
  for (std::size_t i = 0; i < mostRobin_.size(); ++i) {
    mostRobin_[i] = extremes[2 * i + 3];
    leastRobin_[i] = mostRobin_[i] > 0 ? -extremes[2 * i + 2] : 0;
  }
}

void TermTable::holdLevel() {
  nearNull_ = NearNullSpace(equations_, *this);
  for (const ConstantMode& mode : nearNull_.all()) {
    const Element* element = layout_.find(mode.pinned);
    if (element == nullptr) continue;

    InteriorTerm& term = interiors_[element->number];
    term.pin = pinStiffness * mode.stiffness * term.scales.diffusion /
               std::pow(layout_.patchwork().diameter(), 2) / term.scales.mu / (unit_ * unit_);
  }
}

void TermTable::scaleAsFlux(const Element& element, const Link& link,
                            const std::vector<double>& along, std::vector<double>& values) const {
  entries(values) *= (*this)[link].dataScale;
  if ((*this)[element].isCollocated && normalOf(link.side) == Axis::Y)
    entries(values) *= entries(shrinkingAt(layout_.patchwork(), layout_.cellOf(element), along));
}

CellMap TermTable::nodesOf(const Element& element) const {
  const auto& rules = (*this)[element].rules;
  return {layout_.patchwork(), layout_.cellOf(element), rules[Axis::X]->nodes,
          rules[Axis::Y]->nodes};
}

CellMap TermTable::nodesOf(const Element& element, Side side) const {
  return {layout_.patchwork(), layout_.cellOf(element), side,
          (*this)[element].rules[tangentOf(side)]->nodes};
}

}  // namespace Stroma::detail
