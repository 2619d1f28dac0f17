#include "detail/Stroma_Constants.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

constexpr std::string_view constantsList = "Problem/Constants/";

bool isWordCharacter(unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; }

Names wordsOf(const std::string& text) {
  Names words;
  for (auto start = text.begin(); start != text.end();) {
    const auto end = std::find_if_not(start, text.end(), isWordCharacter);
    if (start != end) words.emplace_back(start, end);
    start = std::find_if(end, text.end(), isWordCharacter);
  }
  return words;
}

std::string constantName(const Entry& entry) {
  std::string name = entry.path.substr(constantsList.size());
  if (!isName(name)) {
    throw InputError(entry.path,
                     "a constant's name is a letter, then letters, digits or underscores.");
  }
  if (isReservedName(name) || name == "eps" || boost::iequals(name, "exact"))
    throw InputError(entry.path, "formulas already use this name. Choose another.");
  return name;
}

struct Resolver {
  /// Gives a value to the constant, after those that it uses.
  void resolve(const std::string& name) {
    const auto definition = definitions.find(name);
    if (definition == definitions.end() || values.count(name) != 0) return;
    Entry entry = *definition->second;
    if (const auto first = std::find(open.begin(), open.end(), name); first != open.end()) {
      throw InputError(entry.path, fmt::format("it depends on itself: {} -> {}.",
                                               fmt::join(first, open.end(), " -> "), name));
    }
    if (open.size() == limits::formulaNesting) {
      throw InputError(entry.path, fmt::format("constants use each other more than {} deep.",
                                               limits::formulaNesting));
    }
    open.push_back(name);
    for (const std::string& word : wordsOf(entry.text)) resolve(word);
    open.pop_back();
    entry.constants = &values;
    const auto value = valueOf<double>(entry);
    values[name] = value;
  }

  std::map<std::string, const Entry*> definitions;
  Formula::Constants values;
  Names open;
};

}  // namespace

Formula::Constants constantsOf(const Entries& entries) {
  return entries.locatingErrors([&] {
    Resolver resolver;
    for (const Entry& entry : entries.all()) {
      if (boost::starts_with(entry.path, constantsList))
        resolver.definitions[constantName(entry)] = &entry;
      if (entry.path == "Problem/Epsilon" && !isUnset(entry)) resolver.definitions["eps"] = &entry;
    }
    for (const auto& definition : resolver.definitions) resolver.resolve(definition.first);
    return resolver.values;
  });
}

Formula withVarying(const std::string& text, Formula::Constants constants,
                    const std::map<std::string, Formula>& varying, Names variables,
                    const Formula::Tables& tables) {
  if (varying.empty()) return {text, constants, variables, tables};
  for (const auto& [name, meaning] : varying) {
    constants.erase(name);
    variables.push_back(name);
  }
  return Formula(replaced(
      Formula(text, constants, variables, tables).expression(), [&](const Variable& variable) {
        const auto meaning = varying.find(variable.field);
        return meaning == varying.end()                 ? expressionOf(variable)
               : variable.kind == Variable::Kind::Value ? meaning->second.expression()
                                                        : expressionOf(0);
      }));
}

std::map<std::string, Formula> varyingConstants(const Entries& entries,
                                                const Formula::Constants& constants,
                                                Formula::Constants& varied) {
  std::map<std::string, Formula> varying;
  for (const char* path : {"Output/Derivatives", "Branch/Constant"}) {
    const Entry* entry = entries.find(path);
    if (entry == nullptr) continue;
    for (const std::string& name : boost::starts_with(path, "Output")
                                       ? valueOf<Names>(*entry)
                                       : Names{valueOf<std::string>(*entry)}) {
      if (constants.count(name) == 0)
        throw InputError(path, fmt::format(R"("{}" is none of Problem/Constants.)", name));
      varied[name] = constants.at(name);
      varying.emplace(name, expressionOf({name}));
    }
  }
  const std::function<bool(const std::string&)> varies = [&](const std::string& name) {
    if (varying.count(name) > 0 || constants.count(name) == 0) return varying.count(name) > 0;
    const Entry& definition =
        *entries.find(name == "eps" ? "Problem/Epsilon" : std::string(constantsList) + name);
    const Names words = wordsOf(definition.text);
    if (std::count_if(words.begin(), words.end(), varies) == 0) return false;
    varying.emplace(name, withVarying(definition.text, constants, varying, {}));
    return true;
  };
  if (varying.empty()) return varying;
  for (const auto& constant : constants) varies(constant.first);

  for (const Entry& entry : entries.all()) {
    const Parameter* parameter = parameterFor(entry);
    const auto isIn = [&](const char* list) { return boost::starts_with(entry.path, list); };
    const auto is = [&](const char* name) { return boost::ends_with(entry.path, name); };
    if (parameter == nullptr || !isIn("Problem/") || is("/Epsilon") || is("/Density") ||
        is("/Scale") || is("/Tolerance") || is("/Inside") || isIn("Problem/Unknowns/") ||
        !(boost::contains(parameter->type, "double") ||
          (parameter->type == "formula" && isIn("Problem/Curves/"))))
      continue;
    for (const std::string& word : wordsOf(entry.text)) {
      if (varying.count(word) > 0)
        throw InputError(
            entry.path,
            fmt::format(
                R"(it uses "{}", which a Branch or the Derivatives vary. But a constant that moves {} cannot vary.)",
                word,
                isIn("Problem/Tables/") ? "a table"
                : is("/At")             ? "a point"
                                        : "the shape"));
    }
  }
  return varying;
}

bool usesConstants(const Entries& deck, const Entry& entry) {
  const Names words = wordsOf(entry.text);
  return std::any_of(words.begin(), words.end(), [&](const std::string& word) {
    const auto defines = [path = std::string(constantsList) + word](const Entry& other) {
      return boost::ends_with(other.path, path);
    };
    return word == "eps" ||
           (!parseNumber(word) && std::any_of(deck.all().begin(), deck.all().end(), defines));
  });
}

}  // namespace Stroma::detail
