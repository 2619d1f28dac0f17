#include "detail/Stroma_Columns.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// Messages quote at most so many characters of a line.
constexpr std::size_t quotedLength = 60;

/// A # starts a comment, but for those of a spreadsheet's errors, such as #N/A and #DIV/0!.
std::string withoutComment(const std::string& line) {
  const std::size_t mark = line.find('#');
  const std::size_t end = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", mark + 1);
  const bool isError =
      mark != std::string::npos &&
      (line.compare(mark, 4, "#N/A") == 0 ||
       (end < line.size() && end > mark + 1 && (line[end] == '!' || line[end] == '?')));
  return isError ? line : line.substr(0, mark);
}

/// Beside quotes, the commas outside them part the cells.
std::string partedAtQuotes(std::string line) {
  if (boost::contains(line, ";") || !(boost::contains(line, "\",") || boost::contains(line, ",\"")))
    return line;
  bool isQuoted = false;
  for (char& character : line) {
    isQuoted = isQuoted != (character == '"');
    if (character == ',' && !isQuoted) character = ';';
  }
  return line;
}

/// Semicolons or tabs part the cells if there are any; else blanks do, if two numbers come of that;
/// else commas.
Names cellsOf(const std::string& line) {
  const auto splitAt = [&](const char* separators) {
    Names cells;
    boost::split(cells, line, boost::is_any_of(separators));
    for (std::string& cell : cells) boost::trim_if(cell, boost::is_any_of(" \t\""));
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
  };
  const auto withoutEmpty = [](Names cells) {
    cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
    return cells;
  };
  if (boost::contains(line, ";")) return splitAt(";");

  Names words = withoutEmpty(splitAt(" \t"));
  const auto isBesideComma = [](const std::string& word) {
    return word.front() == ',' || word.back() == ',';
  };
  if (!boost::contains(line, ",") ||
      (words.size() > 1 && std::none_of(words.begin(), words.end(), isBesideComma)))
    return words;
  return splitAt(",");
}

std::optional<double> numberIn(std::string cell) {
  boost::replace_all(cell, "−", "-");
  if (!boost::contains(cell, ".")) boost::replace_first(cell, ",", ".");
  return parseNumber(cell);
}

/// Whether a comma may stand before thousands, as in 1,250.
bool mayGroupThousands(const std::string& cell) {
  const std::size_t comma = cell.find(',');
  const std::size_t first = cell.find_first_not_of("+-");
  return comma != std::string::npos && cell.size() == comma + 4 && comma > first &&
         comma <= first + 3 && cell[first] != '0';
}

}  // namespace

Columns parseColumns(const std::string& bytes, const std::string& file) {
  Names lines;
  boost::split(lines, decodeText(bytes, file), boost::is_any_of("\n"));
  std::vector<double> pairs;
  std::vector<std::size_t> linesOfPairs;
  std::size_t withPoint = 0;  // the last line with a decimal point, with a comma that must be one,
                              // and with one that may not be
  std::size_t withComma = 0;
  std::size_t inDoubt = 0;
  bool hasHeader = false;
  std::size_t halfRow = 0;  // the last line above the pairs, if it may be one of them
  const auto refuse = [&](std::size_t number, const std::string& reason) {
    throw InputError(fmt::format(
        R"({}:{}: "{}" {})", file, number,
        fromNarrow(boost::trim_copy(lines[number - 1]).substr(0, quotedLength)), reason));
  };
  for (std::size_t number = 1; number <= lines.size(); ++number) {
    const std::string line = withoutComment(lines[number - 1]);
    const Names cells = cellsOf(partedAtQuotes(line));
    if (cells.empty()) continue;
    const auto numbers = std::count_if(cells.begin(), cells.end(), [](const std::string& cell) {
      return numberIn(cell).has_value();
    });
    // A title may hold numbers, but does not start with one and go on with another.
    const bool startsWithNumber = numberIn(cells[0]).has_value();
    if (pairs.empty() && (!startsWithNumber || (numbers == 1 && cells.size() != 2))) {
      const bool isRow = cells.size() <= 2 && line.find_first_of(",;\t") != std::string::npos;
      halfRow = isRow && numbers == 1 && (hasHeader || boost::contains(line, "#")) ? number : 0;
      hasHeader = hasHeader || (isRow && numbers == 0);
      continue;
    }
    if (halfRow > 0)
      refuse(halfRow,
             "stands right above the pairs, but has only one number. Mend it, or put # "
             "before it.");
    if (numbers != static_cast<long>(cells.size()))
      refuse(number, "is not two numbers. Text may stand only above them, or after #.");
    if (cells.size() == 1) refuse(number, "has one number, not two.");
    if (cells.size() != 2)
      refuse(number,
             fmt::format(
                 "has {} numbers, not two.{}", cells.size(),
                 boost::contains(lines[number - 1], ",")
                     ? " If its commas are decimal ones, part the columns with semicolons or tabs."
                     : ""));
    for (const std::string& cell : cells) {
      if (boost::contains(cell, ".")) withPoint = number;
      if (boost::contains(cell, ",")) (mayGroupThousands(cell) ? inDoubt : withComma) = number;
      pairs.push_back(*numberIn(cell));
    }
    linesOfPairs.push_back(number);
  }
  if (withPoint > 0 && withComma + inDoubt > 0)
    refuse(std::max(withComma, inDoubt),
           fmt::format("has a comma in a number, and line {} has a point. Write all numbers with "
                       "decimal points, and with no mark before thousands.",
                       withPoint));
  if (inDoubt > 0 && withComma == 0)
    refuse(
        inDoubt,
        "could have a decimal comma, or one before thousands. Write it with a point, or without.");
  if (pairs.empty()) throw InputError(file + ": it has no line with two numbers.");
  return {pairs, linesOfPairs};
}

std::vector<double> aerofoilOrder(std::vector<double> pairs) {
  const double upper = pairs[0];
  const double lower = pairs[1];
  if (upper < 2 || lower < 2 || upper != std::floor(upper) ||
      2 * (1 + upper + lower) != static_cast<double>(pairs.size()))
    return pairs;
  const auto second = pairs.begin() + 2 + 2 * static_cast<long>(upper);
  if (second[0] != pairs[2] || second[1] != pairs[3]) return pairs;
  std::vector<double> ordered;
  for (auto point = second; point != pairs.begin() + 2; point -= 2)
    ordered.insert(ordered.end(), point - 2, point);
  ordered.insert(ordered.end(), second + 2, pairs.end());
  return ordered;
}

}  // namespace Stroma::detail
