#include "detail/Stroma_Grouping.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "Stroma_Error.hpp"

namespace Stroma::detail {

Grouping::Grouping(Names names) : parts(std::move(names)) {
  for (int part = 0; part < static_cast<int>(parts.size()); ++part) {
    if (!parts[part].empty()) groups.push_back({parts[part], {part}});
  }
}

Names Grouping::names() const {
  Names all;
  for (const Group& group : groups) all.push_back(group.name);
  return all;
}

const Group& Grouping::find(const std::string& kind, const std::string& parameter,
                            const std::string& name) const {
  for (const Group& group : groups) {
    if (group.name == name) return group;
  }
  for (const auto& [group, itsName] : numbered) {
    if (group.name == name) return group;
  }
  Names listed;
  for (const Group& group : groups) {
    Names numbers;
    for (const auto& [number, itsName] : numbered) {
      if (itsName == group.name && number.name != itsName) numbers.push_back(number.name);
    }
    listed.push_back('"' + group.name + '"' +
                     (numbers.empty() ? "" : fmt::format(" ({})", fmt::join(numbers, ", "))));
  }
  if (listed.empty()) listed = {"none"};
  std::string advice = suggestion(name, names());
  if (advice.empty()) advice = hint;
  if (advice.empty())
    advice = kind == "region" ? " A closed curve bounds one only if it has Region: true."
                              : " A curve inside the domain is no boundary.";
  throw InputError(parameter, fmt::format(R"(no {} is named "{}". The domain has {}.{})", kind,
                                          name, fmt::join(listed, ", "), advice));
}

}  // namespace Stroma::detail
