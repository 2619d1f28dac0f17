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
    if (aerofoilOrder(parseColumns(std::string(data, data + size), "points").pairs).size() % 2 != 0)
      std::abort();
  } catch (const Stroma::InputError&) {
  }
  return 0;
}
