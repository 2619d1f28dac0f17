// Any bytes are a mesh that becomes a Shape, or an InputError.

#include <cstdint>
#include <string>

#include "Stroma_Error.hpp"
#include "detail/gmsh/Stroma_GmshFile.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace Stroma::detail;
  try {
    shapeOf(parseGmsh(std::string(data, data + size), "mesh"));
  } catch (const Stroma::InputError&) {
  }
  return 0;
}
