#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace Stroma::detail {

/// The sections and numbers of a .msh file, ASCII or binary. A mistake throws an InputError with
/// its line, or in a binary file its byte.
class GmshStream {
 public:
  GmshStream(std::string_view bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {}

  /// The name of the next section, without its $; empty at the end of the file.
  std::string openSection();
  void closeSection();
  void skipSection();

  /// Reads the mark of the byte order. From here on, numbers are binary unless asked for as text.
  void becomeBinary(int bytesOfSize);
  bool isBinary() const { return bytesOfSize_ > 0; }

  std::string_view word();
  /// Without the line's end.
  std::string_view restOfLine();
  long long wholeText();
  double realText();

  int integer();
  /// A count or a tag, which Gmsh keeps as a size_t.
  long long size();
  double real();

  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  void skipBlanks();
  [[noreturn]] void refuseEnd() const;
  template <class Number>
  Number fromText(const char* what);
  template <class Number>
  Number fromBytes();

  std::string_view bytes_;
  std::string name_;
  std::size_t position_ = 0;
  std::string section_;
  int bytesOfSize_ = 0;
  bool isSwapped_ = false;
};

}  // namespace Stroma::detail
