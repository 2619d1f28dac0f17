#pragma once

#include <vector>

#include "detail/Stroma_Irregularities.hpp"
#include "detail/Stroma_WallSurvey.hpp"

namespace Stroma::detail {

/// Jumps of g and steps of α between the corners.
std::vector<Singularity> stepsAlongWalls(const WallSurvey& survey);

}  // namespace Stroma::detail
