#include "detail/Stroma_TeuchosDeck.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <iostream>

#include "detail/Stroma_Ifpack2.hpp"
#include "detail/Stroma_ParameterLists.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

using Teuchos::ParameterList;

/// With all digits, which Teuchos's own printing drops.
std::string textOf(const Teuchos::ParameterEntry& entry) {
  const Teuchos::any& value = entry.getAny(false);
  if (entry.isType<double>()) return fmt::to_string(Teuchos::any_cast<double>(value));
  if (entry.isType<Teuchos::Array<double>>()) {
    return fmt::format("{{{}}}", fmt::join(Teuchos::any_cast<Teuchos::Array<double>>(value), ", "));
  }
  return Teuchos::toString(value);
}

void addEntries(const ParameterList& list, const std::string& prefix, Entries& entries) {
  for (const std::string& name : namesIn(list)) {
    const Teuchos::ParameterEntry& entry = list.getEntry(name);
    if (entry.isList()) {
      entries.add({prefix + name, "", "", entries.source(), true});
      addEntries(list.sublist(name), prefix + name + '/', entries);
    } else {
      entries.add({prefix + name, textOf(entry), entry.getAny(false).typeName(), entries.source()});
    }
  }
}

/// The list that holds `path`, which is left as the last name.
ParameterList& listFor(ParameterList& root, std::string& path) {
  ParameterList* list = &root;
  for (std::size_t slash = 0; (slash = path.find('/')) != std::string::npos;
       path.erase(0, slash + 1)) {
    const std::string name = path.substr(0, slash);
    if (list->isParameter(name) && !list->isSublist(name)) list->remove(name);
    list = &list->sublist(name);
  }
  return *list;
}

template <class Item>
Teuchos::Array<Item> arrayOf(const Entry& entry) {
  return Teuchos::Array<Item>(valueOf<std::vector<Item>>(entry));
}

void store(const Entry& entry, const std::string& type, std::string path, ParameterList& root,
           const std::string& meaning = "") {
  ParameterList& list = listFor(root, path);
  const auto set = [&](const auto& value) { list.set(path, value, meaning); };
  if (type == "int") return set(valueOf<int>(entry));
  if (type == "double") return set(valueOf<double>(entry));
  if (type == "bool") return set(valueOf<bool>(entry));
  if (type == "Array(int)") return set(arrayOf<int>(entry));
  if (type == "Array(double)") return set(arrayOf<double>(entry));
  if (type == "Array(string)") return set(arrayOf<std::string>(entry));
  set(valueOf<std::string>(entry));
}

/// The type that `valid` has under the entry's name, or else the one it declares or looks like.
std::string typeFor(const Entry& entry, const ParameterList& valid) {
  const std::string name = entry.path.substr(entry.path.rfind('/') + 1);
  if (valid.isParameter(name)) return valid.getEntry(name).getAny().typeName();
  if (!entry.type.empty()) return entry.type;
  if (findName(entry.text, {"true", "false"})) return "bool";
  if (!parseNumber(entry.text)) return "string";
  return entry.text.find_first_not_of("+-0123456789") == std::string::npos ? "int" : "double";
}

void readList(const Entries& entries, const std::string& prefix, ParameterList (*valid)(),
              ParameterList& list) {
  std::optional<ParameterList> types;
  for (const Entry& entry : entries.all()) {
    if (entry.isList || !boost::starts_with(entry.path, prefix)) continue;
    if (!types) types = valid();
    store(entry, typeFor(entry, *types), entry.path.substr(prefix.size()), list);
  }
}

}  // namespace

Case interpretList(const ParameterList& parameters, const Comm& comm) {
  Entries entries(parameters.name());
  addEntries(parameters, "", entries);
  const Entry* epsilon = entries.find("Problem/Epsilon");
  if (epsilon == nullptr || epsilon->text != "nan" || givesDiffusion(entries))
    return interpret(entries, comm);
  const Teuchos::ParameterEntry& given = parameters.sublist("Problem").getEntry("Epsilon");
  if (given.isDefault() || given.docString() != parameterFor(*epsilon)->meaning)
    return interpret(entries, comm);
  entries.set({epsilon->path, "1", epsilon->type, epsilon->origin});
  Case defaults = interpret(entries, comm);
  defaults.warnings.push_back(entries.source() +
                              R"(: "Problem/Epsilon" is not set, and is taken as 1.)");
  return defaults;
}

ParameterList schemaAsList() {
  ParameterList root("Stroma");
  for (const Parameter& parameter : schema()) {
    std::string path = parameter.path;
    const std::size_t name = path.find("/NAME/");
    if (parameter.isOpenList() || name != std::string::npos) {
      path = path.substr(0, name);
      ParameterList& around = listFor(root, path);
      around.sublist(path, false, name == std::string::npos ? parameter.meaning : "Lists by name.")
          .disableRecursiveValidation();
    } else if (parameter.type == "double" && parameter.fallback.empty()) {
      // Teuchos gives every missing parameter the value that stands here.
      ParameterList& around = listFor(root, path);
      around.set(path, std::nan(""), parameter.meaning);
    } else {
      store({path, parameter.fallback, "", ""}, parameter.type, path, root, parameter.meaning);
    }
  }
  return root;
}

void readPassedOnLists(const Entries& entries, SolverOptions& options) {
  readList(entries, "Solver/Belos/", validBelosParameters, options.belos);
  readList(entries, "Solver/Ifpack2/", allIfpack2Parameters, options.ifpack2);
  // Standard output is kept for the summary.
  if (options.belos.isParameter("Verbosity"))
    options.belos.set("Output Stream", Teuchos::rcpFromRef<std::ostream>(std::cerr));
}

}  // namespace Stroma::detail
