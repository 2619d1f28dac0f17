#include <fmt/format.h>

#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

std::string lastNameOf(const std::string& path) { return path.substr(path.rfind('/') + 1); }

/// The path of a parameter, with the name that another path has in the place of NAME.
std::string withName(const std::string& pattern, const Entry& entry) {
  const std::size_t place = pattern.find("/NAME/") + 1;
  const std::size_t last = entry.path.rfind('/');
  if (place == 0 || entry.path.compare(0, place, pattern, 0, place) != 0) return pattern;
  const bool endsInName =
      last < place || (entry.isList && lastNameOf(entry.path) != lastNameOf(pattern));
  if (endsInName && !entry.isList) return pattern;
  return entry.path.substr(0, endsInName ? std::string::npos : last) + pattern.substr(place + 4);
}

/// The same, and in the entry's field if that may give it.
std::string filledIn(const Parameter& parameter, Entry entry) {
  if (!parameter.isOfField || !fieldIn(entry.path)) return withName(parameter.path, entry);
  const std::string list = termListOf(entry.path);
  entry.path = withoutField(entry.path);
  return list + withName(parameter.path, entry).substr(problemList.size());
}

/// The nearest name in the same list, unless the very name exists in another.
std::string hintFor(const Entry& entry) {
  const std::string& path = entry.path;
  const std::string name = lastNameOf(path);
  const std::string prefix = path.substr(0, path.size() - name.size());
  Names siblings;
  Names paths;
  for (const Parameter& parameter : schema()) {
    paths.push_back(filledIn(parameter, entry));
    if (!boost::starts_with(paths.back(), prefix)) continue;
    const std::string rest = paths.back().substr(prefix.size());
    siblings.push_back(rest.substr(0, rest.find('/')));
  }
  if (siblings.empty()) return suggestion(path, paths);
  if (findName(name, siblings)) return suggestion(name, siblings);
  for (const std::string& other : paths) {
    if (boost::iequals(lastNameOf(other), name)) return suggestion(other, {other});
  }
  if (std::string hint = suggestion(name, siblings); !hint.empty()) return hint;
  return " stroma --parameters lists the valid ones.";
}

}  // namespace

const Parameter* parameterFor(const Entry& entry) {
  bool isKnownList = false;
  const Parameter* namesake = nullptr;  // a boundary may be named as a parameter beside it is
  for (const Parameter& parameter : schema()) {
    if (parameter.isOpenList() && !fieldIn(entry.path) &&
        boost::starts_with(entry.path, parameter.path + '/')) {
      return entry.isList && parameter.path != "Problem/Constants" ? nullptr : &parameter;
    }
    const std::string path = filledIn(parameter, entry);
    if (entry.path == path && !parameter.isOpenList()) {
      if (!entry.isList) return &parameter;
      namesake = &parameter;
      continue;
    }
    isKnownList = isKnownList || boost::starts_with(path + '/', entry.path + '/');
  }
  if (isKnownList && entry.isList) return nullptr;
  if (namesake != nullptr)
    throw InputError(fmt::format(R"({}: "{}" needs a value of type {}.)", entry.origin, entry.path,
                                 namesake->type));
  if (isKnownList)
    throw InputError(
        fmt::format(R"({}: "{}" is a list and takes no value.)", entry.origin, entry.path));
  throw InputError(fmt::format(R"({}: unknown {} "{}".{})", entry.origin,
                               entry.isList ? "list" : "parameter", entry.path, hintFor(entry)));
}

std::string nameIn(const Entry& entry) {
  const std::size_t first = parameterFor(entry)->path.find("/NAME/") + 1;
  const std::string path = withoutField(entry.path);
  return path.substr(first, path.rfind('/') - first);
}

std::string ignored(const Entry& entry, const std::string& reason) {
  return fmt::format(R"({}: "{}" is ignored, as {}.)", entry.origin, entry.path, reason);
}

bool isUnset(const Entry& entry) {
  const Parameter* parameter = parameterFor(entry);
  if (parameter == nullptr || parameter->isOpenList()) return false;
  return holdsNothing(entry) || (parameter->type == "double" && parameter->fallback.empty() &&
                                 findName(entry.text, {"nan", ".nan"}));
}

bool isDefault(const Parameter& parameter, const Entry& entry) {
  const std::optional<double> number = parseNumber(entry.text);
  if (entry.origin == "--set") return false;
  if (parameter.type == "bool") return valueOf<bool>(entry) == (parameter.fallback == "true");
  return (entry.text == parameter.fallback ||
          (number && number == parseNumber(parameter.fallback)));
}

std::string describeSchema() {
  std::string text;
  for (const Parameter& parameter : schema()) {
    text += fmt::format("{}  ({}{}{})\n    {}\n", parameter.path, parameter.type,
                        parameter.fallback.empty() ? "" : ", default ", parameter.fallback,
                        parameter.meaning);
  }
  return text;
}

}  // namespace Stroma::detail
