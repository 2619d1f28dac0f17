#include "Stroma_NonlinearReaction.hpp"

#include "Stroma_Error.hpp"

namespace Stroma {

namespace {

Formula::Constants withoutU(Formula::Constants constants) {
  constants.erase("u");
  return constants;
}

}  // namespace

NonlinearReaction::NonlinearReaction(const std::string& formula,
                                     const Formula::Constants& constants)
    : NonlinearReaction(Formula(formula, withoutU(constants), {"u"})) {}

NonlinearReaction::NonlinearReaction(const Formula& formula) {
  if (formula.constant() != 0.0) formula_ = formula;
}

NonlinearReaction::NonlinearReaction(const Callable& g, const Callable& dgdu) : g_(g), dgdu_(dgdu) {
  if (!g || !dgdu) throw InputError("Problem/Nonlinear Reaction", "give both g and dg/du.");
}

}  // namespace Stroma
