#include <stdexcept>

#include "Peer.hpp"

namespace peer {

Solution solve(const Setup& /*setup*/, double /*tolerance*/) {
  throw std::runtime_error("this part needs deal.II.");
}

double productRate(const Setup& /*setup*/) { throw std::runtime_error("this part needs deal.II."); }

}  // namespace peer
