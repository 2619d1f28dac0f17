#include "detail/Stroma_Earlier.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

const Field* fieldNamed(const Result& earlier, const std::string& name) {
  const auto found = std::find_if(earlier.fields.begin(), earlier.fields.end(),
                                  [&](const FieldResult& entry) { return entry.name == name; });
  return found == earlier.fields.end() ? nullptr : &found->field;
}

}  // namespace

Guess guessFrom(const Result& earlier, const Problem& problem) {
  Guess guess;
  for (const std::string& name : fieldNames(problem)) {
    const Field* field = fieldNamed(earlier, name);
    if (field == nullptr && !guess.isEmpty()) break;
    field != nullptr ? guess.fields.push_back(*field) : static_cast<void>(++guess.firstField);
  }
  if (guess.isEmpty()) throw InputError("the earlier result has none of this problem's fields.");
  guess.unknowns = startsOf(problem);
  for (std::size_t k = 0; k < guess.unknowns.size(); ++k) {
    const std::string& name = problem.unknowns[k].name;
    if (earlier.constants.count(name) > 0) guess.unknowns[k] = earlier.constants.at(name);
    for (const QuantityResult& quantity : earlier.quantities) {
      if (quantity.name == name) guess.unknowns[k] = quantity.value;
    }
  }
  return guess;
}

Problem startedFrom(const Result& earlier, Problem problem) {
  const std::vector<double> unknowns = guessFrom(earlier, problem).unknowns;
  for (std::size_t k = 0; k < unknowns.size(); ++k) problem.unknowns[k].start = unknowns[k];
  // The new mesh has other elements on each rank.
  const auto take = [&](const std::string& name, Function& value) {
    const Field* field = fieldNamed(earlier, name);
    if (field != nullptr) value = replicated(*field).asFunction();
    return field != nullptr;
  };
  const auto takeAll = [&](const std::string& name, FieldTerms& terms) {
    if (!take(name, terms.initialValue)) return;
    for (auto& [region, own] : terms.regions) own.initialValue = {};
  };
  if (problem.fields.empty() && !problem.flow) takeAll("u", problem);
  for (NamedField& field : problem.fields) takeAll(field.name, field);
  for (const Axis axis : allAxes) {
    if (problem.flow) take(flowNames[static_cast<int>(axis)], problem.flow->initialVelocity[axis]);
  }
  return problem;
}

}  // namespace Stroma::detail
