#pragma once

#include <string>

namespace Stroma::detail {

/// UTF-8 with LF line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or from
/// Latin-1. No-break spaces become spaces.
std::string decodeText(const std::string& bytes, const std::string& file);

/// Text with its control characters, which could drive a terminal, replaced. Line feeds stay.
std::string printable(std::string text);

/// A CSV cell that a spreadsheet reads as text, never as a formula.
std::string csvText(const std::string& text);

/// The value of an XML attribute.
std::string xmlText(const std::string& text);

}  // namespace Stroma::detail
