#include "detail/Stroma_Text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

using boost::locale::conv::conversion_error;
using boost::locale::conv::stop;
using boost::locale::conv::utf_to_utf;

/// `Unit` is the code unit of the result; each is `width` bytes in the file.
template <class Unit>
std::string fromUnits(const std::string& bytes, std::size_t width, bool isBigEndian) {
  if (bytes.size() % width != 0) throw conversion_error();
  std::basic_string<Unit> units(bytes.size() / width, 0);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const std::size_t place = isBigEndian ? width - 1 - i % width : i % width;
    units[i / width] |=
        static_cast<Unit>(char32_t{static_cast<unsigned char>(bytes[i])} << 8 * place);
  }
  return utf_to_utf<char>(units, stop);
}

/// A deck starts with a byte-order mark or an ASCII character, so its zero bytes tell the encoding.
std::string toUtf8(const std::string& bytes) {
  const auto isZero = [&](std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (isZero(0) && isZero(1)) return fromUnits<char32_t>(bytes, 4, true);
  if (isZero(2) && isZero(3)) return fromUnits<char32_t>(bytes, 4, false);
  if (isZero(0) || boost::starts_with(bytes, "\xFE\xFF"))
    return fromUnits<char16_t>(bytes, 2, true);
  if (isZero(1) || boost::starts_with(bytes, "\xFF\xFE"))
    return fromUnits<char16_t>(bytes, 2, false);
  return fromNarrow(bytes);
}

std::string readFile(const std::string& file, const std::string& what, std::size_t limit) {
  errno = 0;
  std::ifstream in(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (bytes.size() <= limit && in.read(block.data(), block.size()).gcount() > 0)
    bytes.append(block.data(), in.gcount());
  if (!in.is_open() || in.bad())
    throw InputError(fmt::format("{}: cannot read the {}: {}.", file, what, std::strerror(errno)));
  if (bytes.size() > limit)
    throw InputError(
        fmt::format("{}: the {} is larger than the limit of {} MiB.", file, what, limit >> 20));
  return bytes;
}

}  // namespace

std::string fromNarrow(const std::string& bytes) {
  try {
    return utf_to_utf<char>(bytes, stop);
  } catch (const conversion_error&) {
    return fromUnits<char32_t>(bytes, 1, false);
  }
}

std::string readOnRoot(const std::string& file, const std::string& what, std::size_t limit,
                       const Comm& comm) {
  if (comm.is_null()) return readFile(file, what, limit);
  std::string bytes;
  collectively(comm, [&] {
    if (comm->getRank() == 0) bytes = readFile(file, what, limit);
  });
  broadcast(comm, 0, bytes);
  return bytes;
}

std::string decodeText(const std::string& bytes, const std::string& file) {
  std::string text;
  try {
    text = toUtf8(bytes);
  } catch (const conversion_error&) {
    throw InputError(file + ":1: this is not text in UTF-8, UTF-16, UTF-32 or Latin-1.");
  }
  while (boost::starts_with(text, "\xEF\xBB\xBF")) text.erase(0, 3);
  boost::replace_all(text, "\xC2\xA0", " ");
  boost::replace_all(text, "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  if (const auto zero = std::find(text.begin(), text.end(), '\0'); zero != text.end()) {
    throw InputError(fmt::format("{}:{}: a deck is text, but this holds a zero byte.", file,
                                 1 + std::count(text.begin(), zero, '\n')));
  }
  return text;
}

std::string printable(std::string text) {
  const auto isControl = [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7F; };
  std::replace_if(text.begin(), text.end(), isControl, '?');
  return text;
}

std::string csvText(const std::string& text) {
  const bool looksLikeFormula = text.find_first_of("=+-@\t\r") == 0;
  std::string cell = (looksLikeFormula ? "'" : "") + text;
  if (cell.find_first_of(",\"\n\r;") == std::string::npos) return cell;
  return '"' + boost::replace_all_copy(cell, "\"", "\"\"") + '"';
}

std::string csvHeader(const std::vector<Heading>& headings) {
  std::map<std::string, const Heading*> owners;
  for (const Heading& heading : headings) {
    const Heading*& owner = owners[heading.name];
    if (owner == nullptr || heading.rank < owner->rank) owner = &heading;
  }
  std::string header;
  for (const Heading& heading : headings) {
    std::string name = heading.name;
    while (owners.try_emplace(name, &heading).first->second != &heading) name += '_';
    header += (header.empty() ? "" : ",") + csvText(name);
  }
  return header + '\n';
}

std::string xmlText(const std::string& text) {
  std::string escaped = boost::replace_all_copy(text, "&", "&amp;");
  boost::replace_all(escaped, "<", "&lt;");
  boost::replace_all(escaped, ">", "&gt;");
  boost::replace_all(escaped, "\"", "&quot;");
  return escaped;
}

std::string csvCell(double value) { return std::isnan(value) ? "," : fmt::format(",{}", value); }

}  // namespace Stroma::detail
