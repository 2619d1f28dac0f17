// Any bytes are a deck that can be interpreted, or an InputError.

#include <cstdint>
#include <string>

#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Study.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace Stroma::detail;
  try {
    const Entries entries = parseDeck(std::string(data, data + size), "deck");
    if (entries.find("Study") == nullptr) {
      interpret(entries);
    } else {
      const Study study(entries);
      interpret(study.entriesOf(study.runs.back()));
    }
  } catch (const Stroma::InputError&) {
  }
  return 0;
}
