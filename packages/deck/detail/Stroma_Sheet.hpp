#pragma once

#include <optional>
#include <string>
#include <vector>

#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

/// A text file as lines of cells, the way people and spreadsheets write it: parted by semicolons,
/// tabs, blanks or commas, with quotes, decimal commas and comments.
struct Sheet {
  struct Line {
    /// Empty beyond the last.
    std::string cell(std::size_t column) const {
      return column < cells.size() ? cells[column] : "";
    }
    std::optional<double> value(std::size_t column) const {
      return column < values.size() ? values[column] : std::nullopt;
    }
    std::size_t numbers() const;

    std::size_t number;  ///< from 1
    std::string text;
    Names cells{};  ///< without the empty ones at the end
    std::vector<std::optional<double>> values{};
  };

  Sheet(const std::string& bytes, std::string name);

  /// The cells of any text, as the file's own separator parts it.
  Names split(const std::string& text) const;
  /// Throws an InputError that quotes the line.
  [[noreturn]] void refuse(const Line& line, const std::string& reason) const;

  std::string file;
  char separator = ' ';  ///< the one that gives the most lines two numbers; a blank for any run
  std::vector<Line> lines;
};

}  // namespace Stroma::detail
