#include "Stroma_NonlinearReaction.hpp"

#include <memory>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_FormulaParser.hpp"

namespace Stroma {

using namespace detail;

NonlinearReaction::NonlinearReaction(const std::string& formula,
                                     const Formula::Constants& constants) {
  const auto value =
      std::make_shared<const Expression>(parseFormula(formula, constants, Variables::State));
  if (value->nodes().back().isConstant() && value->nodes().back().affine.constant == 0) return;
  const auto derivative = std::make_shared<const Expression>(differentiateInUnknown(*value));
  for (Expression& pattern : patternsOf(*value)) patterns_.push_back(Formula(std::move(pattern)));
  mayKink_ = branchesInUnknown(*value);
  evaluate_ = [=](const Sites& sites, const double* u, double* g, double* slope) {
    detail::evaluate(*value, sites, u, g);
    detail::evaluate(*derivative, sites, u, slope);
  };
}

NonlinearReaction::NonlinearReaction(const Callable& g, const Callable& dgdu)
    : evaluate_([=](const Sites& sites, const double* u, double* values, double* slopes) {
        for (std::size_t i = 0; i < sites.size(); ++i) {
          const auto [x, y] = sites[i];
          values[i] = g(u[i], x.value(), y.value());
          slopes[i] = dgdu(u[i], x.value(), y.value());
        }
      }) {
  if (!g || !dgdu) throw InputError("Problem/Nonlinear Reaction", "give both g and dg/du.");
}

Function NonlinearReaction::of(const Function& u) const {
  return Function::onSites(
      [u, evaluate = evaluate_](const Sites& sites, double* values) {
        std::vector<double> state(sites.size());
        std::vector<double> slopes(sites.size());
        u.evaluate(sites, state.data());
        evaluate(sites, state.data(), values, slopes.data());
      },
      u.formulas_);
}

}  // namespace Stroma
