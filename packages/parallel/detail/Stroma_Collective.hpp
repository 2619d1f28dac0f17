#pragma once

#include <functional>
#include <string>
#include <vector>

#include "Stroma_Types.hpp"
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {

void requireCommunicator(const Comm& comm);

/// Runs `work`, which must not communicate over `comm`. If it throws on any rank, every rank throws
/// what the lowest of those met, so that none is left waiting.
void collectively(const Comm& comm, const std::function<void()>& work);

/// Throws Interrupted on all ranks, if a Watch of any has a reason.
void stopIfAsked(const Comm& comm);

void broadcast(const Comm& comm, int root, std::string& text);
void broadcast(const Comm& comm, int root, double* values, std::size_t count);

/// Reductions, entry by entry and in place. A NaN counts as infinity in a maximum.
void sumOverRanks(const Comm& comm, std::vector<double>& values);
void maxOverRanks(const Comm& comm, std::vector<double>& values);
double maxOverRanks(const Comm& comm, double value);

}  // namespace Stroma::detail
