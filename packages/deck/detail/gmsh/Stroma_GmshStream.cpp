#include "detail/gmsh/Stroma_GmshStream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>

#include "Stroma_Error.hpp"

namespace Stroma::detail {
namespace {

constexpr std::string_view blanks = " \t\r\n";

}  // namespace

std::string GmshStream::openSection() {
  section_.clear();
  // Gmsh allows any text between sections.
  position_ = std::min(bytes_.find('$', position_), bytes_.size());
  if (position_ == bytes_.size()) return "";
  section_ = word().substr(1, 80);
  if (section_.empty()) refuse("a section has no name.");
  restOfLine();
  return section_;
}

void GmshStream::closeSection() {
  if (word() == "$End" + section_) return;
  refuse(fmt::format("${} holds more than its counts say, or lacks its end. Save the mesh again.",
                     section_));
}

void GmshStream::skipSection() {
  position_ = std::min(bytes_.find("$End" + section_, position_), bytes_.size());
  word();
}

void GmshStream::becomeBinary(int bytesOfSize) {
  if (bytesOfSize != 4 && bytesOfSize != 8) refuse("the size of a number must be 4 or 8 bytes.");
  restOfLine();
  bytesOfSize_ = bytesOfSize;
  const int one = integer();
  isSwapped_ = one == 1 << 24;
  if (one != 1 && !isSwapped_)
    refuse("the mark of the byte order is damaged. Save the mesh again.");
}

void GmshStream::skipBlanks() {
  position_ = std::min(bytes_.find_first_not_of(blanks, position_), bytes_.size());
}

std::string_view GmshStream::word() {
  skipBlanks();
  if (position_ == bytes_.size()) refuseEnd();
  const std::string_view rest = bytes_.substr(position_);
  const std::string_view found = rest.substr(0, rest.find_first_of(blanks));
  position_ += found.size();
  return found;
}

std::string_view GmshStream::restOfLine() {
  const std::string_view rest = bytes_.substr(position_);
  const std::string_view line = rest.substr(0, rest.find('\n'));
  position_ += std::min(line.size() + 1, rest.size());
  return line.substr(0, line.find_last_not_of(blanks) + 1);
}

template <class Number>
Number GmshStream::fromText(const char* what) {
  std::string_view text = word();
  if (text[0] == '$')
    refuse(fmt::format("${} holds less than its counts say. Save the mesh again.", section_));
  if (position_ == bytes_.size()) refuseEnd();
  if (text[0] == '+') text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size())
    refuse(fmt::format(R"("{}" stands in ${} where {} must. Save the mesh again.)",
                       text.substr(0, 40), section_, what));
  return number;
}

template <class Number>
Number GmshStream::fromBytes() {
  std::array<char, sizeof(Number)> raw{};
  if (bytes_.size() - position_ < raw.size()) refuseEnd();
  position_ += bytes_.copy(raw.data(), raw.size(), position_);
  if (isSwapped_) std::reverse(raw.begin(), raw.end());
  Number number{};
  std::memcpy(&number, raw.data(), raw.size());
  return number;
}

long long GmshStream::wholeText() { return fromText<long long>("a whole number"); }

double GmshStream::realText() { return fromText<double>("a number"); }

int GmshStream::integer() {
  return isBinary() ? fromBytes<std::int32_t>() : fromText<int>("a whole number");
}

long long GmshStream::size() {
  const long long number = !isBinary()         ? wholeText()
                           : bytesOfSize_ == 4 ? fromBytes<std::uint32_t>()
                                               : fromBytes<std::int64_t>();
  if (number < 0)
    refuse(fmt::format("a count or a tag in ${} is negative. Save the mesh again.", section_));
  return number;
}

double GmshStream::real() { return isBinary() ? fromBytes<double>() : realText(); }

void GmshStream::refuseEnd() const {
  refuse(fmt::format("the file ends inside ${}, so it is truncated. Save or copy it again.",
                     section_));
}

void GmshStream::refuse(const std::string& reason) const {
  if (isBinary()) throw InputError(fmt::format("{}, byte {}: {}", name_, position_, reason));
  const auto line = 1 + std::count(bytes_.begin(), bytes_.begin() + position_, '\n');
  throw InputError(fmt::format("{}:{}: {}", name_, line, reason));
}

}  // namespace Stroma::detail
