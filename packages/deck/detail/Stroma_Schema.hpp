#pragma once

#include <functional>
#include <string>
#include <vector>

#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

/// One row of the schema, which validates decks and documents them.
struct Parameter {
  using Store = std::function<void(Case&, const Entry&)>;
  using WhyIgnored = std::function<std::string(const Case&, const Entries&, const Entry&)>;

  /// Whether it stands for every parameter in a list.
  bool isOpenList() const { return type == "list"; }

  std::string path;  ///< in which NAME stands for any name
  std::string type;
  std::string fallback;  ///< empty if it has no fixed default
  std::string meaning;
  Store store{};
  WhyIgnored whyIgnored{};  ///< gives an empty text if the parameter has its effect
  bool isOfField = false;   ///< whether each of Problem/Fields may give it too
};

/// In the order in which the parameters are stored.
const std::vector<Parameter>& schema();

/// Why a steady problem ignores a parameter.
std::string unlessInTime(const Case& c, const Entries& entries, const Entry& entry);

/// Its rows for the terms of the fields and their walls.
void addTermRows(std::vector<Parameter>& table);

/// Those for a flow; and for what is asked of a solution.
void addFlowRows(std::vector<Parameter>& table);
void addQuestionRows(std::vector<Parameter>& table);
/// Gives the problem its quantities and unknowns, with only their names, as formulas need those.
void declareQuestions(const Entries& entries, Problem& problem);

/// An entry as a term, which may use the fields, the unknowns and any further names.
Formula formulaOf(const Case& c, const Entry& entry, Names variables = {});

/// Null for a known list. Throws an InputError with the nearest name for an unknown entry.
const Parameter* parameterFor(const Entry& entry);

/// What stands for NAME in the path of an entry.
std::string nameIn(const Entry& entry);

/// The warning that an entry has no effect.
std::string ignored(const Entry& entry, const std::string& reason);

/// Whether the entry stands for no value, as those of the valid list without a default do.
bool isUnset(const Entry& entry);

/// Whether a file or a list merely repeats the default, as one that Teuchos has filled does.
bool isDefault(const Parameter& parameter, const Entry& entry);

/// The schema as text, for --parameters.
std::string describeSchema();

}  // namespace Stroma::detail
