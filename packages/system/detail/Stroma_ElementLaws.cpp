#include "detail/Stroma_ElementLaws.hpp"
#include "detail/Stroma_Expression.hpp"

#include <cmath>

namespace Stroma::detail {

namespace {

/// Over less than this share of u, the mean slope of ν would be round-off.
constexpr double leastReach = 1e-10;

/// The outer Gauss nodes are a little more than this share of their gap from the element's side.
/// Beyond that side u may take no value at all, as past the end of a table.
constexpr double outerReach = 0.2;

/// Half of the change of u across each node's share of the element.
std::vector<double> reachesOf(const std::vector<double>& u, int rows, int cols) {
  const auto change = [&](int node, int index, int count, int stride) {
    if (index > 0 && index + 1 < count) return (u[node + stride] - u[node - stride]) / 4;
    return count == 1 ? 0 : outerReach * (u[index == 0 ? node + stride : node - stride] - u[node]);
  };
  std::vector<double> reaches(u.size());
  for (int node = 0; node < rows * cols; ++node)
    reaches[node] =
        std::hypot(change(node, node / cols, rows, cols), change(node, node % cols, cols, 1));
  return reaches;
}

/// At a kink of ν(u), the term −ν′|∇u|² jumps. A Gauss rule would misplace that jump, and so leak
/// in proportion to the gaps between its nodes. So a node beside it takes the mean of ν′ over its
/// share of the element. This is what that adds to ν′.
///
/// The linearisation leaves out how it changes with u. With that, the functional would pin the kink
/// to the nearest face, where polynomials can hold it, and leak instead.
std::optional<Eigen::ArrayXd> kinkCorrectionOf(const ElementLaws& laws, const State& state) {
  const Law& nu = laws.material->diffusionLaw;
  const Variable& own = laws.material->kinetics.own;
  if (!nu || nu.partial(own) == nullptr || !branchesInUnknown(nu.expression())) return std::nullopt;
  // One that only jumps has no slope to correct.
  if (state.count({own.field, Variable::Kind::SlopeX}) == 0) return std::nullopt;
  const std::vector<double> reaches =
      reachesOf(state.at(own), laws.collocation.points(Axis::X), laws.collocation.points(Axis::Y));
  std::array states{state, state};
  entries(states[0][own]) -= entries(reaches);
  entries(states[1][own]) += entries(reaches);
  const std::array ends{withState(laws.sites, states[0]), withState(laws.sites, states[1])};
  Eigen::ArrayXd isBeside = Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(reaches.size()));
  for (const Branch& branch : branchesOf(nu.expression())) {
    const Law decider(branch.decider);
    const std::array values{decider.at(ends[0]), decider.at(ends[1])};
    const auto above = [&](double value) {
      return std::upper_bound(branch.levels.begin(), branch.levels.end(), value);
    };
    for (int i = 0; i < isBeside.size(); ++i) {
      if (above(values[0][i]) != above(values[1][i]) &&
          reaches[i] > leastReach * std::abs(state.at(own)[i]))
        isBeside[i] = 1;
    }
  }
  if (isBeside.sum() == 0) return std::nullopt;
  const std::array values{nu.at(ends[0]), nu.at(ends[1])};
  const std::vector<double> slope = nu.partial(own, withState(laws.sites, state));
  return (isBeside > 0)
      .select((entries(values[1]) - entries(values[0])) / (2 * entries(reaches)) - entries(slope),
              0)
      .eval();
}

Eigen::ArrayXd squaredSlope(const State& state, const std::string& field) {
  return entries(state.at({field, Variable::Kind::SlopeX})).square() +
         entries(state.at({field, Variable::Kind::SlopeY})).square();
}

}  // namespace

Kinetics::Rates ElementLaws::ratesAt(const State& state, const std::vector<double>& u) const {
  const Kinetics& kinetics = material->kinetics;
  return source.empty() ? kinetics.regularised(withState(sites, state), u, regularisation)
                        : kinetics.rising(sites, reaction, source, u, regularisation);
}

std::vector<double> ElementLaws::reactionAt(const State& state) const {
  const std::vector<double>& u = state.at(material->kinetics.own);
  std::vector<double> sum = ratesAt(state, u).g;
  entries(sum) += entries(reaction) * entries(u);
  if (material->storage)
    entries(sum) += collocation.shift() * entries(material->storage.at(withState(sites, state)));
  return sum;
}

std::vector<double> ElementLaws::at(const State& state) const {
  std::vector<double> sum = reactionAt(state);
  if (material->spreading) entries(sum) += entries(material->spreading.at(withState(sites, state)));
  if (const auto kink = kinkCorrectionOf(*this, state))
    entries(sum) -= *kink * squaredSlope(state, material->kinetics.own.field);
  return sum;
}

ElementLaws::Slopes ElementLaws::slopesAt(const Coefficients& coefficients,
                                          const State& state) const {
  const std::size_t fields = coefficients.given->fields.size();
  const auto size = static_cast<Eigen::Index>(reaction.size());
  const Sites known = withState(sites, state);
  Slopes result{std::vector<Matrix>(fields), std::vector<Matrix>(fields),
                std::vector<Matrix>(fields),
                Matrix::Zero(2 * static_cast<Eigen::Index>(fields), size)};
  const auto add = [&](std::vector<Matrix>& sums, const Variable& variable,
                       const std::vector<double>& partial) {
    Matrix& sum = sums[coefficients.fieldOf(variable)];
    if (sum.size() == 0) sum.setZero(6, size);
    sum += collocation.factorsOf(variable, partial);
  };
  const Kinetics& kinetics = material->kinetics;
  add(result.ofKinetics, kinetics.own, ratesAt(state, state.at(kinetics.own)).slope);
  for (const Variable& variable : kinetics.law.variables()) {
    if (variable == kinetics.own) continue;
    const std::vector<double> partial = kinetics.law.partial(variable, known);
    add(result.ofKinetics, variable, partial);
    if (variable.kind == Variable::Kind::SlopeX || variable.kind == Variable::Kind::SlopeY)
      result.velocities.row(2 * coefficients.fieldOf(variable) +
                            (variable.kind == Variable::Kind::SlopeY ? 1 : 0)) = entries(partial);
  }
  for (const Variable& variable : material->storage.variables()) {
    std::vector<double> partial =
        result.ofStorage.emplace_back(material->storage.partial(variable, known));
    entries(partial) *= collocation.shift();
    add(result.ofKinetics, variable, partial);
  }
  for (const Axis axis : allAxes) {
    const Variable::Kind kind = axis == Axis::X ? Variable::Kind::SlopeX : Variable::Kind::SlopeY;
    const auto addDrift = [&](const Variable& variable, const std::vector<double>& velocity) {
      add(result.ofDrift, {variable.field, kind}, velocity);
      result.velocities.row(2 * coefficients.fieldOf(variable) + static_cast<int>(axis)) +=
          entries(velocity).matrix().transpose();
    };
    for (const Variable& variable : material->flux[axis].variables()) {
      if (variable.kind == Variable::Kind::Value)
        addDrift(variable, material->flux[axis].partial(variable, known));
    }
    for (const Variable& variable : material->diffusionLaw.variables()) {
      if (state.count({kinetics.own.field, kind}) == 0) continue;

      std::vector<double> velocity = material->diffusionLaw.partial(variable, known);
      entries(velocity) *= -entries(state.at({kinetics.own.field, kind}));
      addDrift(variable, velocity);
    }
  }
  for (const Variable& variable : material->spreading.variables())
    add(result.ofSpreading, variable, material->spreading.partial(variable, known));
  if (const auto kink = kinkCorrectionOf(*this, state)) {
    std::vector<double> partial(size);

    for (const Variable::Kind kind : {Variable::Kind::SlopeX, Variable::Kind::SlopeY}) {
      entries(partial) = -2 * *kink * entries(state.at({kinetics.own.field, kind}));
      add(result.ofSpreading, {kinetics.own.field, kind}, partial);
    }
  }
  return result;
}

}  // namespace Stroma::detail
