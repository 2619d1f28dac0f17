// The part of Corrector that borders the equations with a column and a row for each unknown. The
// factors of the fields serve for those too, and the slopes are differences.

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Meter.hpp"

namespace Stroma::detail {
namespace {

/// A difference changes an unknown, or the fields, by this share of their size.
constexpr double nudge = 1e-6;
/// It is taken again if that size turns out wrong by this factor, but no more than so many times.
constexpr double toleratedNudge = 100;
constexpr int mostNudges = 3;
/// A guess of 1 that the fields do not feel at all may only be too small by so much, in SI units.
constexpr double unfeltGuess = 1e9;
/// An unknown that is near 0 is measured against this share of its reach.
constexpr double shareOfReach = 1e-3;
/// An equation does not fix an unknown that moves it by less than this share of its terms.
constexpr double leastHold = 1e-8;

}  // namespace

void Corrector::pose(const std::vector<double>& values) {
  std::optional<Equations> posed;
  std::vector<Loads> loads;
  collectively(layout_->comm(),
               [&] { loads = posed.emplace(border_.given->with(values)).loads(); });
  if (!form_ || (posed->unknownsMoveOperator && values != form_->equations().valuesOfUnknowns())) {
    state_.u = point_.data();
    state_.loads = &loads;
    makeForm(*posed, state_);
  }
  border_.posed = std::move(posed);
  border_.loads = std::move(loads);
}

void Corrector::moveTo(const std::vector<double>& x) {
  if (!border_.given) return;
  const std::vector<double> values(x.data() + form_->size(), x.data() + x.size());
  if (deflation_ && values == border_.posed->valuesOfUnknowns()) return;
  pose(values);
  deflation_.reset();
  project(border_.loads);
}

double Corrector::shareOfUnknowns(const std::vector<double>& x) const {
  double largest = 0;
  for (std::size_t k = 0; k < border_.sizes.size(); ++k) {
    if (border_.sizes[k] > 0)
      largest = std::max(largest, std::abs(x[form_->size() + k]) / border_.sizes[k]);
  }
  return largest;
}

Eigen::VectorXd Corrector::missesAt(const std::vector<double>& x, Eigen::VectorXd* terms) const {
  const Statement& questions = *(*border_.posed)[0].given;
  const auto count = static_cast<int>(questions.unknowns.size());
  const Meter meter(questions, *form_, loads_, x);
  std::map<std::string, QuantityResult> known;
  for (int k = 0; k < count; ++k) {
    QuantityResult& unknown = known[questions.unknowns[k].name];
    unknown.magnitude = std::abs(unknown.value = x[form_->size() + k]);
  }
  const auto valueOf = [&](const Variable& variable) {
    for (const Quantity& quantity : questions.quantities) {
      if (quantity.name == variable.field && known.count(quantity.name) == 0)
        known[quantity.name] = meter(quantity);
    }
    return variable.kind == Variable::Kind::Value ? known.at(variable.field).value : 0;
  };
  Eigen::VectorXd misses(count);
  if (terms != nullptr) terms->setZero(count);
  for (int k = 0; k < count; ++k) {
    const Unknown& unknown = questions.unknowns[k];
    const Expression equation =
        (unknown.zero ? unknown.zero : unknown.rate).formula()->expression();
    const auto missWith = [&](const std::string& nudged) {
      return constantOf(substituted(equation,
                                    [&](const Variable& variable) {
                                      const double value = valueOf(variable);
                                      return value + (variable.field == nudged
                                                          ? nudge * known.at(nudged).magnitude
                                                          : 0);
                                    }))
          .value_or(std::nan(""));
    };
    misses[k] = missWith("");
    for (const Variable& variable :
         terms != nullptr ? variablesOf(equation) : std::vector<Variable>())
      (*terms)[k] += std::abs(missWith(variable.field) - misses[k]) / nudge;
    if (unknown.zero) continue;
    const Step& step = state_.step;
    misses[k] = step.shift * x[form_->size() + k] -
                (step.past ? (*step.past)[form_->size() + k] : 0) - misses[k];
  }
  return misses;
}

void Corrector::findColumns(const std::vector<double>& x, const Solve& solve) {
  const std::size_t size = form_->size();
  const auto count = static_cast<int>(x.size() - size);
  moveTo(x);
  const Residual base = krylov().residualOf(*form_, x.data(), loads_);
  const Eigen::VectorXd misses = missesAt(x);
  std::vector<double> rise(size);
  deflation_->settle(x, rise);

  const bool isFirst = border_.reaches.empty();
  border_.reaches.resize(count);
  border_.sizes.resize(count);
  border_.direct.resize(count, count);
  std::vector<std::vector<double>> columns(count);
  for (int k = 0; k < count; ++k) {
    const double value = std::abs(x[size + k]);
    double& reach = border_.reaches[k];
    const auto takeColumn = [&](double scale) {
      std::vector<double> nudged = x;
      nudged[size + k] += nudge * scale;
      const double delta = nudged[size + k] - x[size + k];
      moveTo(nudged);
      Residual r = krylov().residualOf(*form_, x.data(), loads_);
      entries(r.values) -= entries(base.values);
      entries(r.leaks) -= entries(base.leaks);
      solve(r);
      deflation_->settle(x, r.values);
      entries(r.values) = (entries(r.values) - entries(rise)) / delta;
      border_.direct.col(k) = (missesAt(nudged) - misses) / delta;
      const double answer = form_->magnitude(columns[k] = std::move(r.values));
      reach = answer > 0 ? 1 / answer : 0;
    };
    // One that is in the operator stays near its own value.
    const auto scaleOf = [&] {
      const double scale = std::max(value, border_.given->unknownsMoveOperator && value > 0
                                               ? std::min(reach, value / std::sqrt(nudge))
                                               : reach);
      return scale > 0 ? scale : 1;
    };
    for (int tries = 0; tries < mostNudges; ++tries) {
      const double scale = scaleOf();
      takeColumn(scale);
      if (reach == 0 && isFirst && tries == 0) {
        reach = unfeltGuess * scale;
      } else if (std::abs(std::log(scaleOf() / scale)) < std::log(toleratedNudge)) {
        break;
      }
    }
    border_.sizes[k] =
        std::max({value, shareOfReach * reach, state_.step.past ? border_.sizes[k] : 0});
  }
  border_.columns = std::move(columns);
  moveTo(x);
}

void Corrector::completeStep(const std::vector<double>& x, const Eigen::VectorXd& change,
                             std::vector<double>& step) {
  const std::size_t size = form_->size();
  const auto count = static_cast<int>(x.size() - size);
  Eigen::VectorXd terms;
  const Eigen::VectorXd misses = missesAt(x, &terms);
  const auto slopeAlong = [&](const std::vector<double>& direction) -> Eigen::VectorXd {
    const double length = form_->magnitude(direction);
    if (!(length > 0 && std::isfinite(length))) return Eigen::VectorXd::Zero(count);
    std::vector<double> nudged = x;
    entries(nudged).head(entries(direction).size()) += nudge / length * entries(direction);
    return (missesAt(nudged) - misses) * length / nudge;
  };
  Eigen::MatrixXd slopes = border_.direct;
  Eigen::VectorXd scales(count);
  for (int k = 0; k < count; ++k) {
    slopes.col(k) += slopeAlong(border_.columns[k]);
    scales[k] = std::max(std::abs(x[size + k]), border_.reaches[k] > 0 ? border_.reaches[k] : 1);
  }
  slopes *= scales.asDiagonal();
  const Eigen::VectorXd weights = terms.cwiseMax(slopes.cwiseAbs().rowwise().maxCoeff())
                                      .cwiseMax(std::numeric_limits<double>::min())
                                      .cwiseInverse();
  Eigen::FullPivLU<Eigen::MatrixXd> factors(weights.asDiagonal() * slopes);
  for (int k = 0; k < count && !border_.isChecked; ++k) {
    if (std::abs(factors.matrixLU()(k, k)) > leastHold || !slopes.allFinite()) continue;
    const std::vector<Unknown>& unknowns = (*border_.posed)[0].given->unknowns;
    throw InputError("Problem/Unknowns/" + unknowns[factors.permutationQ().indices()[k]].name,
                     "the equations of the unknowns do not fix this one: they do not change with "
                     "it, or only as with "
                     "the others. If that is so only near its start, give another Initial Guess.");
  }
  border_.isChecked = true;
  const Eigen::VectorXd changes = scales.cwiseProduct(
      factors.setThreshold(0).solve(weights.cwiseProduct(change - slopeAlong(step))));
  for (int k = 0; k < count; ++k) entries(step) += changes[k] * entries(border_.columns[k]);
  step.insert(step.end(), changes.begin(), changes.end());
  if (!changes.allFinite() || !factors.isInvertible()) entries(step) = HUGE_VAL;
}

std::vector<double> Corrector::borderedStep(const std::vector<double>& x, const Solve& solve) {
  std::vector<double> step(x.size(), HUGE_VAL);
  if (!entries(x).tail(border_.given->unknowns()).allFinite()) return step;
  try {
    border_.columns.empty() ? findColumns(x, solve) : moveTo(x);
  } catch (const InputError&) {
    // Newton's method has tried values for which the terms make no sense.
    if (!border_.isChecked) throw;
    return step;
  }
  step = inTurns(x, solve);
  completeStep(x, -missesAt(x), step);
  return step;
}

}  // namespace Stroma::detail
