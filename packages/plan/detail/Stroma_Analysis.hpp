#pragma once

#include <memory>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Irregularities.hpp"

namespace Stroma::detail {

/// All that is known of a problem before it is solved.
struct Analysis {
  /// The problem gives only its domain.
  Analysis(const Problem& problem, Equations given, const MeshOptions& options);

  Equations equations;
  std::vector<Sketch> fields;
  std::shared_ptr<const Patchwork> patchwork;  ///< without fans
  std::shared_ptr<const Irregularities> irregularities;
};

}  // namespace Stroma::detail
