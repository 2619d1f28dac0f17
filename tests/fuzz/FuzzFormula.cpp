// Any text is a formula that can be differentiated and evaluated, or an InputError.

#include <cstdint>
#include <string>

#include "Stroma_Error.hpp"
#include "Stroma_Problem.hpp"
#include "detail/Stroma_Equations.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace Stroma;
  try {
    Problem problem(1e-6);
    problem.exact = Formula(std::string(data, data + size), {{"eps", problem.epsilon}});
    const detail::Loads loads{detail::Equations(problem)[0]};
    loads.sources.front().sample({Coordinates{0.25, {1, -1e-9}}, Coordinates{0.5, 1.0}});
  } catch (const InputError&) {
  }
  return 0;
}
