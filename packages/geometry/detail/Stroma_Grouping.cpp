#include "detail/Stroma_Grouping.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "Stroma_Error.hpp"

namespace Stroma::detail {

Grouping::Grouping(Names names) : parts(std::move(names)) {
  for (int part = 0; part < static_cast<int>(parts.size()); ++part) {
    if (!parts[part].empty()) groups.push_back({parts[part], "", {part}});
  }
}

Names Grouping::names() const {
  Names all;
  for (const Group& group : groups) all.push_back(group.name);
  return all;
}

const Group& Grouping::find(const std::string& kind, const std::string& parameter,
                            const std::string& name) const {
  for (const auto key : {&Group::name, &Group::number}) {
    for (const Group& group : groups) {
      if (group.*key == name && !name.empty()) return group;
    }
  }
  Names listed;
  for (const Group& group : groups) {
    const bool hasBoth = !group.number.empty() && group.number != group.name;

    listed.push_back('"' + group.name + '"' + (hasBoth ? " (" + group.number + ')' : ""));
  }
  if (listed.empty()) listed = {"none"};
  std::string hint = suggestion(name, names());
  if (hint.empty())
    hint = kind == "region" ? " A closed curve bounds one only if it has Region: true."
                            : " A curve inside the domain is no boundary.";
  throw InputError(parameter, fmt::format(R"(no {} is named "{}". The domain has {}.{})", kind,
                                          name, fmt::join(listed, ", "), hint));
}

}  // namespace Stroma::detail
