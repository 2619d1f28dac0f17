#include <stdexcept>

#include "Peer.hpp"

namespace peer {

Solution solve(const Setup& /*setup*/, double /*tolerance*/) {
  throw std::runtime_error("this part needs deal.II.");
}

Solution quench(const Setup& setup, const Steps& /*steps*/) { return solve(setup, 0); }

Solution voltammogram(const Sweep& /*sweep*/) { return solve({}, 0); }

Solution cylinder(const TaylorHood& /*choice*/) { return solve({}, 0); }

double productRate(const Setup& /*setup*/) { throw std::runtime_error("this part needs deal.II."); }

}  // namespace peer
