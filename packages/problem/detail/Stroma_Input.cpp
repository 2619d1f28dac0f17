#include "detail/Stroma_Input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <limits>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {
namespace {

constexpr double largestFinite = std::numeric_limits<double>::max();

/// What `find` gives for each formula, as one list.
template <class Find>
auto collected(const std::vector<const Expression*>& expressions, Find find) {
  decltype(find(*expressions[0])) all;
  for (const Expression* expression : expressions) {
    const auto more = find(*expression);
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

}  // namespace

Input::Input(Function function, std::string parameter, Range range)
    : function_(std::move(function)),
      parameter_(std::move(parameter)),
      least_(range == Range::Finite     ? -largestFinite
             : range == Range::Positive ? std::numeric_limits<double>::min()
                                        : 0) {
  if (!function_) throw InputError(parameter_, "the function is empty.");
}

std::vector<double> Input::sample(const Sites& sites) const {
  std::vector<double> values = unchecked(sites);
  for (std::size_t i = 0; i < values.size(); ++i) {
    double& value = values[i];
    if (value >= least_ && value <= largestFinite) continue;
    const auto [x, y] = sites[i];
    if (std::isnan(value) && isExact()) {  // The derivatives of f(r) are 0/0 at the very centre.
      constexpr double offZero = 1e-40;
      constexpr double oneRounding = 3e-16;
      const auto nudged = [](Coordinate c) {
        return Coordinate(c.value(), offZero + oneRounding * std::abs(c.value()));
      };
      value = function_(nudged(x), nudged(y));
    }
    if (!(value >= least_ && value <= largestFinite)) refuse(value, {x, y});
  }
  return values;
}

std::vector<double> Input::unchecked(const Sites& sites) const {
  std::vector<double> values(sites.size());
  function_.evaluate(sites, values.data());
  return values;
}

void Input::refuse(double value, const Point& point) const {
  const std::string where = fmt::format("(x, y) = ({}, {})", point.x.value(), point.y.value());
  if (std::isfinite(value))
    throw InputError(parameter_,
                     fmt::format("it must {}, but is {} at {}.",
                                 least_ > 0 ? "be positive" : "not be negative", value, where));
  throw InputError(parameter_,
                   fmt::format("it{} is {} at {}. Check roots, logarithms and divisors. If a term "
                               "overflows at small eps, write it with decaying "
                               "exponentials: cosh(x/eps)/cosh(1/eps) is "
                               "(exp((x-1)/eps) + exp(-(x+1)/eps))/(1 + exp(-2/eps)).",
                               isExact() ? " or a derivative" : "",
                               std::isnan(value) ? "NaN" : "infinite", where));
}

double Input::spread(const Sites& sites) const {
  std::vector<double> values = unchecked(sites);
  const auto end =
      std::remove_if(values.begin(), values.end(), [](double v) { return !std::isfinite(v); });
  const auto [low, high] = std::minmax_element(values.begin(), end);
  return low == end ? 0 : *high - *low;
}

bool Input::isExact() const { return boost::ends_with(parameter_, exactName); }

std::optional<double> Input::constant() const {
  const std::optional<double> value = function_.constant();
  return value && *value >= least_ && *value <= largestFinite ? value : std::nullopt;
}

bool Input::mayJump() const {
  const std::vector<const Expression*> all = function_.expressions();
  return function_.hasCallables_ ||
         std::any_of(all.begin(), all.end(), [](const Expression* e) { return hasBranches(*e); });
}

std::optional<Function> Input::derivative(Axis axis) const {
  const std::optional<Formula> formula = function_.formula();
  return formula ? std::optional<Function>(formula->derivative(axis)) : std::nullopt;
}

std::vector<double> Input::branchPoints(Axis axis, const Patchwork& domain) const {
  if (!domain.isRectangle()) return {};
  return collected(function_.expressions(), [&](const Expression& expression) {
    return detail::branchPoints(expression, axis, positionOf(lowerSide(axis), domain.frame()),
                                positionOf(upperSide(axis), domain.frame()));
  });
}

std::vector<double> Input::branchPoints(const std::function<Sites(const Coordinates&)>& path,
                                        double low, double high, int steps) const {
  return collected(function_.expressions(), [&](const Expression& expression) {
    return detail::branchPoints(expression, path, low, high, steps);
  });
}

std::vector<Spike> Input::spikes(const Chart& chart) const {
  return collected(function_.expressions(),
                   [&](const Expression& expression) { return findSpikes(expression, chart); });
}

}  // namespace Stroma::detail
