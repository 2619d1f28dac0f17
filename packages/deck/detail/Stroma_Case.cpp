#include "detail/Stroma_Case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_Constants.hpp"
#include "detail/Stroma_DeckDomain.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Steady.hpp"
#include "detail/Stroma_TeuchosDeck.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

void checkPoints(const std::string& parameter, const std::vector<double>& pairs,
                 const Patchwork& domain) {
  if (pairs.size() % 2 != 0)
    throw InputError(parameter, "give x, y pairs; the count of numbers is odd.");
  try {
    for (std::size_t i = 0; i < pairs.size(); i += 2) domain.require({pairs[i], pairs[i + 1]});
  } catch (const InputError& error) {
    throw InputError(parameter, error.what());
  }
}

void checkOutputs(const Outputs& outputs, const Patchwork& domain) {
  checkPoints("Output/Probes", outputs.probes, domain);
  const std::string parameter = "Output/Sample Counts";
  const std::vector<int>& counts = outputs.sampleCounts;
  if (counts.empty() || counts.size() > 2)
    throw InputError(parameter, "give one count, or two for a grid.");
  for (const int count : counts) requireRange<double>(parameter, count, 2, limits::samples);
  if (outputs.sampleLine.empty() && 1.0 * counts.front() * counts.back() > limits::samples) {
    throw InputError(parameter, fmt::format("the limit is {:g} samples.", limits::samples));
  }
}

/// The entries that hold a value, ready for arithmetic.
Entries withValues(const Entries& written, const Formula::Constants& constants) {
  Entries entries(written.source());
  for (Entry entry : written.all()) {
    entry.constants = &constants;
    if (!isUnset(entry)) entries.set(entry);
  }
  return entries;
}

/// In the order in which the deck first names them.
std::vector<NamedField> fieldsOf(const Entries& entries, const Formula::Constants& constants) {
  std::vector<NamedField> fields;
  for (const Entry& entry : entries.all()) {
    const std::optional<std::string> name = fieldIn(entry.path);
    if (!name || std::any_of(fields.begin(), fields.end(),
                             [&](const NamedField& field) { return field.name == *name; }))
      continue;
    requireFieldName(*name);
    if (constants.count(*name) != 0)
      throw InputError("Problem/Fields/" + *name, "a Constant has this name too. Choose another.");
    fields.emplace_back(*name);
    requireRange<std::size_t>("Problem/Fields", fields.size(), 0, limits::fields);
  }
  return fields;
}

bool givesAnyOf(const Entries& entries, const std::string& list) {
  return std::any_of(entries.all().begin(), entries.all().end(), [&](const Entry& entry) {
    return !entry.isList && boost::starts_with(entry.path, list);
  });
}

/// An Epsilon is a number, so one that varies becomes a Diffusion.
void varyEpsilons(const Entries& entries, Case& c) {
  const auto vary = [&](const std::string& list, FieldTerms& terms) {
    const Entry* entry = entries.find(list + "Epsilon");
    if (entry == nullptr || terms.diffusion || c.varying.empty()) return;
    const Function epsilon = list == problemList && c.varying.count("eps") > 0
                                 ? c.varying.at("eps")
                                 : formulaOf(c, *entry);
    if (epsilon.usesFields()) terms.diffusion = epsilon * epsilon;
  };
  if (c.problem.fields.empty()) vary("Problem/", c.problem);
  for (NamedField& field : c.problem.fields) vary("Problem/Fields/" + field.name + '/', field);
}

void requireEpsilon(const Entries& written, const Entries& entries) {
  const std::string path = "Problem/Epsilon";
  if (entries.find(path) != nullptr || givesDiffusion(entries) ||
      givesAnyOf(entries, "Problem/Flow/"))
    return;
  if (const Entry* unset = written.find(path)) {
    throw InputError(fmt::format(R"({}: "{}": "{}" stands for no value, but it is required.)",
                                 unset->origin, path, unset->text));
  }
  throw InputError(path, entries.find("Study/" + path) != nullptr
                             ? "it is required. This deck sweeps it, so run it with stroma-study."
                             : "it is required.");
}

}  // namespace

Equations equationsAt(const Case& job, const Result& result) {
  Problem problem = job.problem;
  for (const auto& [name, value] : result.constants) problem.constants[name] = value;
  for (Unknown& unknown : problem.unknowns) unknown.start = result.quantity(unknown.name).value;
  return result.time ? Evolution(problem, job.options.time.start).at(*result.time)
                     : Equations(problem);
}

bool givesDiffusion(const Entries& entries) {
  return std::any_of(entries.all().begin(), entries.all().end(), [](const Entry& entry) {
    return (fieldIn(entry.path) || entry.path == "Problem/Flow/Viscosity" ||
            boost::starts_with(entry.path, "Problem/Diffusion") ||
            (!entry.isList && boost::starts_with(entry.path, "Problem/Regions/") &&
             boost::contains(entry.path, "/Diffusion"))) &&
           (entry.isList || !holdsNothing(entry));
  });
}

Case interpret(const Entries& written, const Comm& comm) {
  for (const Entry& entry : written.all()) parameterFor(entry);
  const Formula::Constants constants = constantsOf(written);
  const Entries entries = withValues(written, constants);
  std::vector<std::pair<const Parameter*, const Entry*>> given;
  for (const Entry& entry : entries.all()) {
    if (const Parameter* parameter = parameterFor(entry)) given.emplace_back(parameter, &entry);
  }
  std::stable_sort(given.begin(), given.end(), [](auto a, auto b) { return a.first < b.first; });

  return entries.locatingErrors([&] {
    requireEpsilon(written, entries);
    Case result;
    result.problem.fields = fieldsOf(entries, constants);
    result.tables = tablesOf(entries, comm);
    if (givesAnyOf(entries, "Problem/Flow/")) result.problem.flow.emplace();
    declareQuestions(entries, result.problem);
    result.varying = varyingConstants(entries, constants, result.problem.constants);
    readShape(entries, comm, result.problem);
    if (result.problem.shape) result.warnings = result.problem.shape->warnings();
    for (const auto& [parameter, entry] : given) {
      if (parameter->store) parameter->store(result, *entry);
    }
    readPassedOnLists(entries, result.options.solver);
    settleWalls(entries, result);
    varyEpsilons(entries, result);
    checkRequests(result.problem, result.options);
    const Equations equations = equationsOf(result.problem, result.options.time);
    validate(result.options.mesh, equations.domain());
    validated(result.options.solver);
    checkOutputs(result.outputs, equations.domain());
    if (const TimeOptions& time = result.options.time; time.end && result.outputs.historyFrom)
      requireRange("Output/History From", *result.outputs.historyFrom, time.start, *time.end);

    const Parameter* previous = nullptr;
    for (const auto& [parameter, entry] : given) {
      const std::string reason = parameter->whyIgnored &&
                                         (parameter != previous || parameter->isOfField) &&
                                         !isDefault(*parameter, *entry)
                                     ? parameter->whyIgnored(result, entries, *entry)
                                     : "";
      previous = parameter;
      if (!reason.empty()) result.warnings.push_back(ignored(*entry, reason));
    }
    return result;
  });
}

Case withOutputs(Case job, const Entries& entries) {
  job.outputs = {job.outputs.probes, {}, {}, {}, {}, {}, {}, {}, {}};
  entries.locatingErrors([&] {
    for (const Entry& entry : entries.all()) {
      if (const Parameter* parameter = parameterFor(entry)) parameter->store(job, entry);
    }
    checkOutputs(job.outputs, equationsOf(job.problem, job.options.time).domain());
  });
  return job;
}

}  // namespace Stroma::detail
