// The part of TermTable that linearises the nonlinear terms of an element.

#include <algorithm>
#include <cmath>

#include "detail/Stroma_TermTable.hpp"

namespace Stroma::detail {
namespace {

/// Of values at the nodes: the mean of their sizes, with the sign of their own mean.
double signedMean(const Row& values, const ElementGeometry& geometry) {
  const Quadrature& x = geometry.nodes[Axis::X]->rule;
  const Quadrature& y = geometry.nodes[Axis::Y]->rule;
  std::vector<double> copy(values.data(), values.data() + values.size());
  const double mean = meanOf(copy, x, y);
  entries(copy) = entries(copy).abs();
  return std::copysign(meanOf(copy, x, y), mean);
}

/// ∂g/∂u where nothing has a slope.
Row dragOf(const ElementLaws& laws, State state) {
  for (auto& [variable, values] : state) {
    if (variable.isSlope()) entries(values) = 0;
  }
  return entries(laws.ratesAt(state, state.at(laws.material->kinetics.own)).slope);
}

/// Sets an element's stretches, and returns at each node the ν that would make it as stiff.
std::vector<double> takeMetric(const std::vector<SymmetricTensor>& tensors,
                               const ElementGeometry& geometry, ElementScales& scales) {
  const auto meanOver = [&](const std::vector<double>& values) {
    return meanOf(values, geometry.nodes[Axis::X]->rule, geometry.nodes[Axis::Y]->rule);
  };
  std::vector<double> means;
  PerAxis<std::vector<double>> across;
  for (std::size_t i = 0; i < tensors.size(); ++i) {
    means.push_back(tensors[i].mean());
    for (const Axis axis : allAxes)
      across[axis].push_back(tensors[i].along(geometry.chain.map()[i].gradient(axis)));
  }
  for (const Axis axis : allAxes)
    scales.stretch[axis] = std::sqrt(meanOver(means) / meanOver(across[axis]));
  const Axis slow = scales.reach(Axis::X) > scales.reach(Axis::Y) ? Axis::X : Axis::Y;
  entries(across[slow]) *= std::pow(scales.stretch[slow], 2);
  return across[slow];
}

}  // namespace

ElementLaws TermTable::lawsOf(const Element& element, const SharedGeometry& geometry,
                              const Equation& equation) const {
  const Material& material = materialOf(element);
  const double diameter = layout_.patchwork().diameter();
  const double size = state_.sizes[field_];
  ElementLaws laws{&material,
                   geometry,
                   geometry->chain.map().sites(),
                   {coefficients_, material, geometry->chain, (*this)[element].tables, step()},
                   equation.reaction};
  if (!state_.cusps.empty())
    laws.regularisation = {state_.cusps[field_ * layout_.elements().size() + element.number],
                           state_.radius * size, size,
                           equation.diffusion[0] / (diameter * diameter)};
  if (equations_.isScalar() && equations_.isNonlinear() && !equations_.isInTime())
    laws.source = (*state_.loads)[field_].sources[layout_.regionOf(element)].sample(laws.sites);
  laws.derivatives = equation.factors;
  laws.derivatives.row(0).setZero();
  return laws;
}

/// Adds the slopes of the nonlinear terms to the equation, whose reaction and transport then give
/// their sizes.
void TermTable::linearise(const Element& element, const SharedGeometry& geometry,
                          Equation& equation, InteriorTerm& term) {
  const int fields = equations_.size();
  const FieldSet& partners = equations_.coupling().partnersOf(field_);
  const int size = element.size();
  const Material& material = materialOf(element);
  ElementLaws::Slopes slopes{std::vector<Matrix>(fields), std::vector<Matrix>(fields),
                             std::vector<Matrix>(fields), Matrix::Zero(2L * fields, size)};
  Row drag = Row::Zero(size);
  if (material.hasLaws() && hasState()) {
    ElementLaws laws = lawsOf(element, geometry, equation);
    const State state = laws.collocation.stateOf(space_, element, state_.u);
    slopes = laws.slopesAt(coefficients_, state);
    slopes.ofKinetics[field_].row(0).array() += state_.shift;
    laws.slopes.resize(fields);
    for (const int j : partners) laws.slopes[j] = slopes.ofKinetics[j];
    laws.capacities = slopes.ofStorage;
    for (std::size_t k = 0; k < laws.capacities.size(); ++k) {
      if (material.storage.variables()[k] == material.kinetics.own)
        term.capacity = {entries(laws.capacities[k]).minCoeff()};
    }
    if (material.diffusionLaw)
      equation.diffusion = usableDiffusion(material, withState(laws.sites, state));
    if (coefficients_.isOfFlow()) drag = dragOf(laws, state);
    if (material.whole)
      equation.diffusion =
          takeMetric(tensorsAt(material, withState(laws.sites, state)), *geometry, term.scales);
    term.laws = std::make_unique<const ElementLaws>(std::move(laws));
  }

  // Towards the apex of a fan, a flow may grow as the lengths shrink.
  const auto shrunkMean = [&](Row values) {
    for (int i = 0; i < size; ++i) values[i] *= geometry->shrinking[i / element.cols];
    return signedMean(values, *geometry);
  };
  const Row zeros = Row::Zero(fields);
  Dependence dependence{zeros, {{zeros, zeros}}, {{zeros, zeros}}};
  Matrix sums = Matrix::Zero(6, size);  // of the sizes of all terms below the second order
  term.couplings.resize(fields);
  for (const int j : partners) {
    Matrix terms = slopes.ofKinetics[j].size() > 0 ? slopes.ofKinetics[j] : Matrix::Zero(6, size);
    Matrix& block = j == field_ ? equation.factors : term.couplings[j];
    for (const Matrix* part : {&slopes.ofKinetics[j], &slopes.ofSpreading[j]}) {
      if (part->size() > 0) block = block.size() > 0 ? Matrix(block + *part) : *part;
    }
    if (slopes.ofDrift[j].size() > 0) terms += slopes.ofDrift[j];
    // A flow is weighed by what carries and brakes it, as shear is no reaction.
    if (j != field_ && (coefficients_.isOfFlow() || equations_[j].isOfFlow())) continue;
    if (coefficients_.isOfFlow()) terms.row(0) = drag;
    if (j == field_) terms.row(0) += entries(equation.reaction).matrix().transpose();
    if (j == field_ && material.flows()) {
      terms.row(1) += entries(equation.transport[Axis::X]).matrix().transpose();
      terms.row(3) += entries(equation.transport[Axis::Y]).matrix().transpose();
    }
    sums += terms.cwiseAbs() * (state_.sizes[j] / state_.sizes[field_]);
    if (equations_.isScalar()) {
      term.steepestFall = std::max(0.0, -terms.row(0).minCoeff());
      break;
    }
    dependence.reaction[j] = signedMean(terms.row(0), *geometry);
    for (const Axis axis : allAxes) {
      dependence.transport[axis][j] = shrunkMean(terms.row(axis == Axis::X ? 1 : 3));
      dependence.velocity[axis][j] =
          shrunkMean(slopes.velocities.row(2 * j + static_cast<int>(axis)));
    }
  }
  const auto rowOf = [&](int k) { return std::vector<double>(&sums(k, 0), &sums(k, 0) + size); };
  equation.reaction = rowOf(0);
  equation.transport = {{rowOf(1), rowOf(3)}};
  if (!equations_.isScalar())
    term.dependence = std::make_unique<const Dependence>(std::move(dependence));
}

/// The variables of an element's nonlinear terms, at the nodes of one of its faces.
State TermTable::stateOn(const Element& element, const Link& link, const FaceGeometry& face) const {
  const Axis normal = normalOf(link.side);
  const ModeTables across(element.modes(normal), {1.0 * outwardSign(link.side)});
  const ModeTables along(element.modes(other(normal)), face.along);
  PerAxis<const ModeTables*> tables{{&along, &along}};
  tables[normal] = &across;
  const ChainRule chain(layout_.patchwork(), face.map);
  return Collocation(coefficients_, materialOf(element), chain, tables, step())
      .stateOf(space_, element, state_.u);
}

}  // namespace Stroma::detail
