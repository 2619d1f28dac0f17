#include "detail/Stroma_Sheet.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <set>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// Messages quote at most so many characters of a line.
constexpr std::size_t quotedLength = 60;

/// In the order in which they win a tie. The comma is last, as it may be a decimal one.
constexpr std::array separators{';', '\t', ' ', ','};

std::optional<double> numberIn(std::string cell) {
  if (boost::starts_with(cell, ",") || boost::ends_with(cell, ",")) return std::nullopt;
  boost::replace_all(cell, "−", "-");
  if (!boost::contains(cell, ".")) boost::replace_first(cell, ",", ".");
  return parseNumber(cell);
}

/// Whether a word that starts with # is a spreadsheet's error, in any of its languages: #N/A, #NV,
/// #DIV/0!, #NAME?, or the #### of a narrow column.
bool isError(const std::string& word, const std::string& rest) {
  const auto isLower = [](char c) { return c >= 'a' && c <= 'z'; };
  if (word.size() < 3 || std::any_of(word.begin(), word.end(), isLower) || numberIn(word.substr(1)))
    return false;
  const std::string next = boost::trim_copy_if(rest.substr(0, rest.find_first_of(";,\t", 1)),
                                               boost::is_any_of(";,\t \""));
  return word.back() == '!' || word.back() == '?' || boost::contains(word, "/") || word == "#NV" ||
         (!boost::starts_with(rest, " ") && numberIn(next));
}

/// Any other # starts a comment, unless it is in quotes.
std::string withoutComment(const std::string& line) {
  bool isQuoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    isQuoted = isQuoted != (line[i] == '"');
    if (line[i] != '#' || isQuoted) continue;
    const std::size_t end = std::min(line.find_first_of(";,\t ", i), line.size());
    if (!isError(line.substr(i, end - i), line.substr(end))) return line.substr(0, i);
    i = end - 1;
  }
  return line;
}

Names splitAt(const std::string& text, char separator) {
  Names cells(1);
  bool isQuoted = false;
  for (const char c : text) {
    if (c == '"') {
      isQuoted = !isQuoted;
    } else if (isQuoted || !(c == separator || (separator == ' ' && c == '\t'))) {
      cells.back() += c;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) boost::trim(cell, std::locale::classic());
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

void fill(Sheet::Line& line, Names cells) {
  line.cells = std::move(cells);
  line.values.clear();
  for (const std::string& cell : line.cells) line.values.push_back(numberIn(cell));
}

/// Tabs that only align two columns leave empty cells here and there.
bool areAligned(const std::vector<Sheet::Line>& lines) {
  std::set<std::size_t> widths;
  for (const Sheet::Line& line : lines) {
    if (line.cells.size() - std::count(line.cells.begin(), line.cells.end(), "") > 2) return false;
    if (line.numbers() == 2) widths.insert(line.cells.size());
  }
  return widths.size() > 1;
}

}  // namespace

std::size_t Sheet::Line::numbers() const {
  return values.size() - std::count(values.begin(), values.end(), std::nullopt);
}

Sheet::Sheet(const std::string& bytes, std::string name) : file(std::move(name)) {
  Names texts;
  boost::split(texts, decodeText(bytes, file), boost::is_any_of("\n"));
  Names contents;
  for (std::string& text : texts) {
    contents.push_back(withoutComment(text));
    lines.push_back({lines.size() + 1, std::move(text)});
  }
  const auto partAt = [&](char candidate) {
    std::size_t rows = 0;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      fill(lines[i], splitAt(contents[i], candidate));
      const Names& cells = lines[i].cells;
      if (lines[i].numbers() > 1 && std::count(cells.begin(), cells.end(), ",") == 0) ++rows;
    }
    return rows;
  };
  std::size_t most = 0;
  for (const char candidate : separators) {
    const auto hasIt = [=](const std::string& text) {
      return text.find(candidate) != std::string::npos;
    };
    if (candidate != ' ' && std::none_of(contents.begin(), contents.end(), hasIt)) continue;
    if (const std::size_t rows = partAt(candidate); rows > most) {
      most = rows;
      separator = candidate;
    }
  }
  partAt(separator);
  if (separator == '\t' && areAligned(lines)) partAt(separator = ' ');

  // A line that was typed by hand may have another separator.
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (const char other : separators) {
      if (lines[i].numbers() > 0 && lines[i].numbers() == lines[i].cells.size()) break;
      Line trial = lines[i];
      fill(trial, splitAt(contents[i], other));
      const bool hasOwn = separator != ' ' && contents[i].find(separator) != std::string::npos;
      if (!hasOwn && trial.numbers() == 2 && trial.cells.size() == 2) lines[i] = trial;
    }
  }
}

Names Sheet::split(const std::string& text) const { return splitAt(text, separator); }

void Sheet::refuse(const Line& line, const std::string& reason) const {
  std::string quoted = boost::trim_copy(line.text, std::locale::classic()).substr(0, quotedLength);
  std::replace(quoted.begin(), quoted.end(), '\t', ' ');
  throw InputError(fmt::format(R"({}:{}: "{}" {})", file, line.number, fromNarrow(quoted), reason));
}

}  // namespace Stroma::detail
