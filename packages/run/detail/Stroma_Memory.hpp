#pragma once

#include <string>

#include "Stroma_Types.hpp"
#include "detail/Stroma_Forecast.hpp"

namespace Stroma::detail {

/// Throws an InputError if the run cannot fit in a node's free memory, its control group or the
/// address-space limit. Collective.
void requireMemory(const Forecast& forecast, const Comm& comm);

/// The bytes left in the tightest of this process's control group and those above it. /proc and
/// /sys are looked for under `root`.
double freeInControlGroups(const std::string& root);

/// The bytes that this process holds on the heap; zero where the C library does not tell.
double heapInUse();

/// Such as "1.5 GB".
std::string describeBytes(double bytes);

}  // namespace Stroma::detail
