#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

using Json = nlohmann::ordered_json;

/// The version of the JSON that the programs write. Keys may be added without changing it.
inline constexpr int jsonFormat = 1;

/// What doc/output.md describes, but for the total time. Collective.
Json summarise(const Case& job, const Equations& equations, const Result& result);

/// Its keys that describe the fields. Collective.
Json describeSolution(const Equations& equations, const Outputs& outputs, const Result& result,
                      Names& warnings);

/// The summary for a person.
std::string describeSummary(const Json& summary);

/// What its parts are made with.
Json orNull(const std::optional<double>& value);
double numberIn(const Json& value);
std::string keyOf(const std::string& boundary, const Patchwork& patchwork);
std::string lineOf(const std::string& label, const std::string& value);

/// JSON text with all digits of every number. Bytes that are not UTF-8 are replaced.
std::string toText(const Json& json, int indent = 2);

}  // namespace Stroma::detail
