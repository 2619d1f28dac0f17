#pragma once

#include <optional>
#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Forecast.hpp"
#include "detail/Stroma_Summary.hpp"

namespace Stroma::detail {

/// Everything that can be checked without solving: the limits, the memory, the output paths, and
/// the formulas on a coarse grid. `deck` is the file that must not be overwritten. Collective.
Forecast check(const Case& job, const std::string& deck, const Comm& comm);

/// The solutions of a run.
struct Kept {
  std::vector<Result> outputs;
  std::optional<Result> last;  ///< which has the warnings, and may lie beyond those
};

/// Solves, writes the files and returns the summary. An unsteady run writes them at each output.
/// `interruption` is as for a Watch: an unsteady run or a branch then ends with what it has, and
/// any other throws Interrupted. Collective.
Json run(const Case& job, const Comm& comm, const std::function<std::string()>& interruption = {},
         Kept* kept = nullptr, const Result* earlier = nullptr);

/// Writes the files of a case that has been run already. Collective.
Json rewrite(const Case& job, const std::string& deck, const Comm& comm, const Kept& kept);

/// The bare patches of the domain as a .vtu file, with u = 0. Collective.
std::string patchesAsVtu(const Case& job, const Comm& comm);

}  // namespace Stroma::detail
