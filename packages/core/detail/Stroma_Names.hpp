#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace Stroma::detail {

using Names = std::vector<std::string>;

/// The position of `name` among `choices`, whatever its letter case.
std::optional<std::size_t> findName(const std::string& name, const Names& choices);

/// As findName, but throws an InputError that blames `parameter` and lists the choices.
std::size_t chooseName(const std::string& parameter, const std::string& name, const Names& choices);

/// The sentence ` Did you mean "…"?` for the nearest of `choices`; empty if none is near.
std::string suggestion(const std::string& name, const Names& choices);

}  // namespace Stroma::detail
