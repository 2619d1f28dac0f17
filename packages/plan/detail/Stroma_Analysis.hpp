#pragma once

#include <memory>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Irregularities.hpp"

namespace Stroma::detail {

/// All that is known of a problem before it is solved.
struct Analysis {
  Analysis(const Problem& problem, const MeshOptions& options);

  Coefficients coefficients;
  Loads loads;
  std::shared_ptr<const Patchwork> patchwork;  ///< without fans
  std::shared_ptr<const Irregularities> irregularities;
};

}  // namespace Stroma::detail
