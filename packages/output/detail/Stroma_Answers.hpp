#pragma once

#include <string>

#include "detail/Stroma_Summary.hpp"

/// The part of a summary that answers the user's own questions.
namespace Stroma::detail {

/// The keys for a solution's quantities, forces, outflows and modes, as far as it has those.
Json describeAnswers(const Result& result);

/// Those for a person; and the same of a summary's branch.
std::string linesOfAnswers(const Json& solution);
std::string linesOfBranch(const Json& summary);

}  // namespace Stroma::detail
