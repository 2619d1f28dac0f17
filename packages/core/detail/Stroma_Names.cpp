#include "detail/Stroma_Names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <numeric>

#include "Stroma_Error.hpp"

namespace Stroma::detail {
namespace {

/// Levenshtein's distance.
std::size_t editDistance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::size_t> findName(const std::string& name, const Names& choices) {
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (boost::iequals(name, choices[i])) return i;
  }
  return std::nullopt;
}

std::size_t chooseName(const std::string& parameter, const std::string& name,
                       const Names& choices) {
  if (const auto position = findName(name, choices)) return *position;
  throw InputError(parameter, fmt::format(R"("{}" is not one of {}.{})", name,
                                          fmt::join(choices, ", "), suggestion(name, choices)));
}

std::string suggestion(const std::string& name, const Names& choices) {
  const std::string typed = boost::to_lower_copy(name.substr(0, 200));
  const std::string* nearest = nullptr;
  std::size_t least = 0;
  for (const std::string& choice : choices) {
    const std::string candidate = boost::to_lower_copy(choice);
    const std::size_t distance = editDistance(typed, candidate);
    const bool near = 2 * distance <= std::max(typed.size(), candidate.size()) ||
                      (typed.size() > 2 && boost::contains(candidate, typed));
    if (near && (nearest == nullptr || distance < least)) {
      nearest = &choice;
      least = distance;
    }
  }
  return nearest == nullptr ? "" : fmt::format(R"( Did you mean "{}"?)", *nearest);
}

}  // namespace Stroma::detail
