#include "detail/Stroma_Entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <cerrno>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Text.hpp"

namespace Stroma::detail {
namespace {

/// Whether two paths give different kinds of condition to one side.
bool areRivalConditions(const std::string& a, const std::string& b) {
  const std::size_t name = a.rfind('/') + 1;
  const auto isCondition = [&](const std::string& path) {
    return std::any_of(conditionKinds.begin(), conditionKinds.end(),
                       [&](const ConditionKind& kind) { return path.substr(name) == kind.name; });
  };
  return a != b && boost::starts_with(withoutField(a), "Problem/Boundary/") &&
         b.rfind('/') + 1 == name && boost::starts_with(b, a.substr(0, name)) && isCondition(a) &&
         isCondition(b);
}

}  // namespace

std::optional<std::string> fieldIn(const std::string& path) {
  if (!boost::starts_with(path, fieldsList)) return std::nullopt;
  return path.substr(fieldsList.size(), path.find('/', fieldsList.size()) - fieldsList.size());
}

std::string termListOf(const std::string& path) {
  const std::optional<std::string> field = fieldIn(path);
  return field ? std::string(fieldsList) + *field + '/' : std::string(problemList);
}

std::string withoutField(const std::string& path) {
  return fieldIn(path) ? std::string(problemList) +
                             path.substr(std::min(path.size(), termListOf(path).size()))
                       : path;
}

void Entries::add(Entry entry) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(entry.origin + ": " + reason);
  };
  // A boundary that is named Dirichlet or Influx is a list beside the parameter of that name.
  const Entry* first = find(entry.path);
  if (first != nullptr && first->isList != entry.isList &&
      (withoutField(entry.path) == "Problem/Boundary/Dirichlet" ||
       withoutField(entry.path) == "Problem/Boundary/Influx")) {
    if (entry.isList) return;
  } else if (first != nullptr) {
    refuse(fmt::format(R"("{}" is given twice; the first is at {}.)", entry.path, first->origin));
  }
  if (entries_.size() >= limits::deckParameters) {
    refuse(
        fmt::format("the deck has more than the limit of {} parameters.", limits::deckParameters));
  }
  if (std::count(entry.path.begin(), entry.path.end(), '/') >= limits::deckNesting) {
    refuse(fmt::format("lists are nested deeper than the limit of {}.", limits::deckNesting));
  }
  if (entry.path.size() > limits::pathLength) {
    refuse(fmt::format("the name is longer than the limit of {} characters.", limits::pathLength));
  }
  set(std::move(entry));
}

void Entries::set(Entry entry) {
  boost::trim(entry.text);
  const auto [position, isNew] = positions_.try_emplace(entry.path, entries_.size());
  if (isNew) entries_.emplace_back();
  entries_[position->second] = std::move(entry);
}

void Entries::applySetting(const std::string& setting) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos) {
    throw InputError(
        fmt::format(R"(--set: "{}" is not of the form "Path/To/Name=value".)", setting));
  }
  const std::string path = boost::trim_copy(setting.substr(0, equals));
  Entries kept(source_);
  for (const Entry& entry : entries_) {
    if (entry.origin == "--set" || !areRivalConditions(entry.path, path)) kept.set(entry);
  }
  kept.set({path, setting.substr(equals + 1), "", "--set"});
  *this = std::move(kept);
}

const Entry* Entries::find(const std::string& path) const {
  const auto position = positions_.find(path);
  return position == positions_.end() ? nullptr : &entries_[position->second];
}

InputError Entries::located(const InputError& error) const {
  std::string path = error.parameter();
  if (path.empty()) return error;
  for (const std::string kind : {"/Dirichlet", "/Influx"}) {
    if (find(path) == nullptr && boost::ends_with(path, kind))
      path = termListOf(path).append("Boundary").append(kind);
  }
  const auto inside = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return boost::starts_with(entry.path, path + '/');
  });
  // A parameter that was not given is looked for in the lists around it.
  std::string around = path;
  while (!around.empty() && find(around) == nullptr) {
    const std::size_t slash = around.rfind('/');
    around.resize(slash == std::string::npos ? 0 : slash);
  }
  const Entry* entry = around != path && inside != entries_.end() ? &*inside : find(around);
  return InputError(fmt::format(R"({}: "{}": {})", entry != nullptr ? entry->origin : source_, path,
                                error.reason()));
}

Entries parseDeck(const std::string& bytes, const std::string& file) {
  const std::string text = decodeText(bytes, file);
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string::npos) throw InputError(file + ":1: the deck is empty.");
  return text[first] == '<' || boost::iends_with(file, ".xml") ? parseXml(text, file)
                                                               : parseYaml(text, file);
}

Entries readEntries(const std::string& file, const std::vector<std::string>& settings,
                    const Comm& comm) {
  requireCommunicator(comm);
  Entries entries = parseDeck(readOnRoot(file, "deck", limits::deckBytes, comm), file);
  for (const std::string& setting : settings) entries.applySetting(setting);
  return entries;
}

}  // namespace Stroma::detail
