// Any bytes are pairs of numbers, or an InputError.

#include <cstdint>
#include <cstdlib>
#include <string>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Columns.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace Stroma::detail;
  try {
    const Names chosen = size % 3 == 0 ? Names() : Names{"1", size % 3 == 1 ? "3" : "k"};
    if (parsePoints(std::string(data, data + size), "points", chosen).size() % 2 != 0) std::abort();
  } catch (const Stroma::InputError&) {
  }
  return 0;
}
