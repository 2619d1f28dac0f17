#include "detail/Stroma_ElementLaws.hpp"

#include <cmath>

namespace Stroma::detail {

Kinetics::Rates ElementLaws::ratesAt(const State& state, const std::vector<double>& u) const {
  const Kinetics& kinetics = material->kinetics;
  return source.empty() ? kinetics.eased(withState(sites, state), u, easing)
                        : kinetics.rising(sites, reaction, source, u, easing);
}

std::vector<double> ElementLaws::at(const State& state) const {
  const std::vector<double>& u = state.at(material->kinetics.own);
  std::vector<double> sum = ratesAt(state, u).g;
  entries(sum) += entries(reaction) * entries(u);
  if (material->spreading) entries(sum) += entries(material->spreading.at(withState(sites, state)));
  return sum;
}

ElementLaws::Slopes ElementLaws::slopesAt(const Coefficients& coefficients,
                                          const State& state) const {
  const std::size_t fields = coefficients.given->fields.size();
  const auto size = static_cast<Eigen::Index>(reaction.size());
  const Sites known = withState(sites, state);
  Slopes result{std::vector<Matrix>(fields), std::vector<Matrix>(fields),
                Matrix::Zero(2 * static_cast<Eigen::Index>(fields), size)};
  const auto add = [&](std::vector<Matrix>& sums, const Variable& variable,
                       const std::vector<double>& partial) {
    Matrix& sum = sums[coefficients.fieldOf(variable)];
    if (sum.size() == 0) sum.setZero(6, size);
    sum += collocation.factorsOf(variable) * entries(partial).matrix().asDiagonal();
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
  for (const Variable& variable : material->spreading.variables())
    add(result.ofSpreading, variable, material->spreading.partial(variable, known));
  return result;
}

}  // namespace Stroma::detail
