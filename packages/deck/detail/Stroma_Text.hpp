#pragma once

#include <string>
#include <vector>

#include "Stroma_Types.hpp"

namespace Stroma::detail {

/// The bytes of a file of at most `limit`, which only rank 0 opens. Collective, unless `comm` is
/// null.
std::string readOnRoot(const std::string& file, const std::string& what, std::size_t limit,
                       const Comm& comm);

/// UTF-8, from UTF-8 or Latin-1.
std::string fromNarrow(const std::string& bytes);

/// UTF-8 with LF line ends, from those, or from UTF-16 or UTF-32 with or without a byte-order mark.
/// No-break spaces become spaces.
std::string decodeText(const std::string& bytes, const std::string& file);

/// Text with its control characters, which could drive a terminal, replaced. Line feeds stay.
std::string printable(std::string text);

/// A CSV cell that a spreadsheet reads as text, never as a formula.
std::string csvText(const std::string& text);

/// The header of a CSV file. Where names clash, the first of the lowest rank keeps its own, and the
/// others get underscores until they differ from all.
struct Heading {
  std::string name;
  int rank;
};
std::string csvHeader(const std::vector<Heading>& headings);

/// The value of an XML attribute.
std::string xmlText(const std::string& text);

/// A comma and a number; nothing after it for NaN, which stands for a field that is absent.
std::string csvCell(double value);

}  // namespace Stroma::detail
