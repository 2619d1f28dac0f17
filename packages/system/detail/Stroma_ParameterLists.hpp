#pragma once

#include <Teuchos_ParameterList.hpp>
#include <string>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

inline Names namesIn(const Teuchos::ParameterList& list) {
  Names names;
  for (auto entry = list.begin(); entry != list.end(); ++entry) names.push_back(list.name(entry));
  return names;
}

/// Throws an InputError for the first name in `list` that `owner` does not know.
inline void requireKnownNames(const Teuchos::ParameterList& list,
                              const Teuchos::ParameterList& valid, const std::string& pathPrefix,
                              const std::string& owner) {
  for (const std::string& name : namesIn(list)) {
    if (valid.isParameter(name)) continue;
    throw InputError(pathPrefix + name,
                     owner + " has no such parameter." + suggestion(name, namesIn(valid)));
  }
}

}  // namespace Stroma::detail
