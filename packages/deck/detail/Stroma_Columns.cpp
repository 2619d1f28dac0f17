#include "detail/Stroma_Columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Sheet.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

using Line = Sheet::Line;

/// A first row continues a table if it is at most this many of the table's own largest steps away.
constexpr double continuingSteps = 2;

/// Whether a cell stands where a number should: it is empty, starts as one does, or is a word for a
/// missing one or for the temperature of a room.
bool standsForNumber(const std::string& cell) {
  return cell.empty() || cell.find_first_of("0123456789+-.,#<>~?") == 0 ||
         findName(cell,
                  {"n/a", "na", "n.a.", "nan", "inf", "null", "none", "RT", "room", "ambient"});
}

/// Whether a mark may stand before thousands, as in 1,250 or 1.250.
bool mayGroupThousands(const std::string& cell, char mark) {
  const std::size_t place = cell.find(mark);
  const std::size_t first = cell.find_first_not_of("+-");
  return place != std::string::npos && cell.size() == place + 4 && place > first &&
         place <= first + 3 && cell[first] != '0' &&
         cell.find_first_not_of("0123456789", place + 1) == std::string::npos;
}

/// Finds the two columns of a sheet, and the lines that are their rows.
class Reader {
 public:
  Reader(const Sheet& sheet, const Names& chosen, bool isCurve)
      : sheet_(sheet), isChosen_(!chosen.empty()), isCurve_(isCurve), typical_(typicalRow()) {
    isChosen_ ? choose(rejoined(chosen)) : takeBoth();
    for (const Line& line : sheet.lines) {
      if (line.number > header_ && isRow(line)) rows_.push_back(&line);
    }
    if (rows_.empty())
      sheet.refuse(typical_, fmt::format("has no numbers in the Columns {}, and no other line has.",
                                         fmt::join(chosen, " and ")));
    requireNoLostRow();
    requireClearMarks();
    if (header_ == 0) requireNoCountingHeader();
  }

  Columns columns() const {
    Columns result;
    for (const Line* row : rows_) {
      result.pairs.insert(result.pairs.end(), {*row->value(columns_[0]), *row->value(columns_[1])});
      result.lines.push_back(row->number);
    }
    return result;
  }

 private:
  bool hasBlanks() const { return sheet_.separator == ' '; }

  /// The first of those with the commonest pattern of numbers.
  const Line& typicalRow() const {
    std::map<std::vector<bool>, std::pair<std::size_t, const Line*>> counts;
    std::pair<std::size_t, const Line*> best{0, nullptr};
    for (const Line& line : sheet_.lines) {
      if (line.numbers() < 2) continue;
      std::vector<bool> pattern;
      for (const std::optional<double>& value : line.values) pattern.push_back(value.has_value());
      auto& [count, first] = counts[pattern];
      if (count++ == 0) first = &line;
      if (count >= best.first) best = {count, first};
    }
    if (best.second == nullptr)
      throw InputError(sheet_.file + ": it has no line with two numbers.");
    return *best.second;
  }

  /// The lines that could name the columns, from the first typical row upwards, as names may be
  /// numbers. Commented ones count.
  std::vector<std::pair<std::size_t, Names>> headers() const {
    std::vector<std::pair<std::size_t, Names>> found;
    for (std::size_t i = typical_.number; i-- > 0;) {
      std::string text = boost::trim_left_copy_if(sheet_.lines[i].text, boost::is_any_of("#% "));
      // Among blanks, a unit belongs to the name before it.
      if (hasBlanks()) boost::replace_all(text, " (", "\x01(");
      if (hasBlanks()) boost::replace_all(text, " [", "\x01[");
      Names cells = sheet_.split(text);
      for (std::string& cell : cells) boost::replace_all(cell, "\x01", " ");
      if (hasBlanks() ? cells.size() == typical_.cells.size() : cells.size() > 1)
        found.emplace_back(i + 1, std::move(cells));
    }
    return found;
  }

  std::string describeColumns() const {
    for (const auto& [number, cells] : headers()) {
      if (sheet_.lines[number - 1].numbers() == 0 && cells.size() >= typical_.cells.size())
        return fmt::format(R"(by numbers from 1, or by the headers "{}")",
                           fmt::join(cells, R"(", ")"));
    }
    return "by numbers from 1";
  }

  void takeBoth() {
    const Names& cells = typical_.cells;
    std::vector<std::size_t> filled;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!cells[i].empty()) filled.push_back(i);
    }
    if (filled.size() > 2)
      sheet_.refuse(typical_, fmt::format("has {} columns, not two. Choose two with Columns, {}.{}",
                                          filled.size(), describeColumns(), adviceOnCommas()));
    columns_ = {filled[0], filled[1]};
  }

  const char* adviceOnCommas() const {
    return sheet_.separator == ','
               ? " If its commas are decimal ones, part the columns with semicolons or tabs."
               : "";
  }

  /// An array in a deck is parted at every comma, those in a header too.
  Names rejoined(const Names& items) const {
    if (items.size() <= 2) return items;
    Names names;
    for (auto item = items.begin(); item != items.end();) {
      const auto isNext = [&](const Names& parts) {
        return parts.size() > 1 &&
               std::mismatch(parts.begin(), parts.end(), item, items.end()).first == parts.end();
      };
      names.push_back(*item);
      std::size_t count = 1;
      for (const auto& [number, cells] : headers()) {
        for (const std::string& cell : cells) {
          Names parts;
          boost::split(parts, cell, boost::is_any_of(","));
          for (std::string& part : parts) boost::trim(part);
          if (isNext(parts) && parts.size() > count) {
            names.back() = cell;
            count = parts.size();
          }
        }
      }
      item += static_cast<long>(count);
    }
    return names;
  }

  void choose(const Names& chosen) {
    if (chosen.size() != 2)
      throw InputError(
          fmt::format("{}: Columns must name two columns, not {}.", sheet_.file, chosen.size()));
    // No column has the number 0, so with it both are headers, as pandas writes them.
    const bool mayBeNumbers = std::count(chosen.begin(), chosen.end(), "0") == 0;
    for (const int k : {0, 1}) {
      const double number = mayBeNumbers ? parseNumber(chosen[k]).value_or(0) : 0;
      const bool isNumber = number >= 1 && number <= static_cast<double>(typical_.cells.size()) &&
                            number == std::floor(number);
      columns_[k] =
          isNumber ? static_cast<std::size_t>(number) - 1 : columnNamed(chosen[k], chosen[1 - k]);
    }
    if (columns_[0] == columns_[1])
      throw InputError(sheet_.file + ": Columns names one column twice.");
  }

  std::size_t columnNamed(const std::string& name, const std::string& other) {
    for (const auto& [number, cells] : headers()) {
      const auto column = std::find(cells.begin(), cells.end(), name);
      const bool isData = number == typical_.number &&
                          (number > 1 || std::count(cells.begin(), cells.end(), other) == 0);
      if (column == cells.end() || isData) continue;
      const Line& line = sheet_.lines[number - 1];
      if (std::count(cells.begin(), cells.end(), name) > 1)
        sheet_.refuse(
            line, fmt::format(R"(has two columns "{}". Give Columns by numbers from 1.)", name));
      // R leaves out the header of its rows' names.
      if (cells.size() < typical_.cells.size())
        sheet_.refuse(
            line, fmt::format("has {} headers for {} columns. Give Columns by numbers from 1.{}",
                              cells.size(), typical_.cells.size(), adviceOnCommas()));
      header_ = std::max(header_, number);
      return column - cells.begin();
    }
    sheet_.refuse(typical_,
                  fmt::format(R"(has no column "{}". Give Columns {}.)", name, describeColumns()));
  }

  int numbersOf(const Line& line) const {
    return (line.value(columns_[0]) ? 1 : 0) + (line.value(columns_[1]) ? 1 : 0);
  }
  bool isEmpty(const Line& line) const {
    return isChosen_ && !hasBlanks()
               ? line.cell(columns_[0]).empty() && line.cell(columns_[1]).empty()
               : line.cells.empty();
  }

  /// Where blanks or commas part the cells, one too many or too few shifts the others.
  bool isRow(const Line& line) const {
    if (numbersOf(line) < 2) return false;
    if (hasBlanks()) return line.cells.size() == typical_.cells.size();
    if (!isChosen_) return line.numbers() == 2;
    return sheet_.separator != ',' ||
           std::count(line.text.begin(), line.text.end(), ',') <=
               std::count(typical_.text.begin(), typical_.text.end(), ',') ||
           line.cells.size() <= typical_.cells.size();
  }

  /// Whether a line beside the rows was meant to be one, and is no title or remark.
  bool isSpoiltRow(const Line& line, bool isAdjacent, bool followsHeaderOrRow) const {
    const bool hasWidth = line.cells.size() == typical_.cells.size();
    const std::string first = line.cell(std::min(columns_[0], columns_[1]));
    if (numbersOf(line) == 2) return !hasBlanks() || line.numbers() == line.cells.size();
    if (numbersOf(line) == 0)
      return line.number > rows_[0]->number && hasWidth && standsForNumber(first);
    const std::string other = line.cell(columns_[line.value(columns_[0]) ? 1 : 0]);
    // A number alone above the rows counts them.
    if (line.cells.size() == 1)
      return line.number > rows_[0]->number ||
             (!hasBlanks() && line.text.find(sheet_.separator) != std::string::npos);
    if (hasBlanks() && !hasWidth) return line.numbers() == line.cells.size();
    const bool endsInNumber = parseNumber(other.substr(other.rfind(' ') + 1)).has_value();
    return standsForNumber(other) || (isAdjacent && endsInNumber) ||
           (isAdjacent && !boost::contains(other, " ") && (!hasBlanks() || followsHeaderOrRow));
  }

  [[noreturn]] void refuseRow(const Line& line, const char* where) const {
    const std::string other = line.cell(columns_[line.value(columns_[0]) ? 1 : 0]);
    const std::string cause =
        numbersOf(line) == 2
            ? fmt::format("has {} {}, not {}", line.cells.size(),
                          line.numbers() == line.cells.size() ? "numbers" : "cells",
                          typical_.cells.size())
        : other.empty() ? "lacks a number"
                        : fmt::format(R"(has "{}" where a number should be)", other);
    sheet_.refuse(line, fmt::format("{}, {}. Mend it, or put \"# \" before it.{}", cause, where,
                                    numbersOf(line) == 2 ? adviceOnCommas() : ""));
  }

  void requireNoLostRow() const {
    const std::size_t first = rows_.front()->number;
    const std::size_t last = rows_.back()->number;
    std::vector<const Line*> above;
    for (const Line& line : sheet_.lines) {
      if (isEmpty(line) || line.number <= header_) continue;
      if (line.number < first) above.push_back(&line);
      if (line.number > first && line.number < last && !isRow(line))
        refuseRow(line, "among the rows");
      if (line.number > last &&
          isSpoiltRow(line, line.number == last + 1, line.value(0).has_value()))
        refuseRow(line, "right below the rows");
    }
    if (above.empty()) return;
    const Line& line = *above.back();
    const bool isBox = isCurve_ && hasBlanks() && !isChosen_ && line.numbers() > 3;
    const Line* before = above.size() > 1 ? above[above.size() - 2] : nullptr;
    const bool followsHeader = !isCurve_ && before != nullptr && before->numbers() == 0 &&
                               before->cells.size() == typical_.cells.size();
    if (!isBox && isSpoiltRow(line, line.number + 1 == first, followsHeader))
      refuseRow(line, "right above the rows");
  }

  void requireClearMarks() const {
    // For points and for commas: the last row with one that must be decimal, and that may not be.
    std::array<const Line*, 2> decimal{};
    std::array<const Line*, 2> doubtful{};
    bool hasHundreds = false;  // as whole numbers, beside a point in doubt
    for (const std::size_t column : columns_) {
      bool isInDoubt = false;
      bool hasWhole = false;
      for (const Line* row : rows_) {
        const std::string& cell = row->cells[column];
        for (const int k : {0, 1}) {
          if (cell.find(".,"[k]) != std::string::npos)
            (mayGroupThousands(cell, ".,"[k]) ? doubtful : decimal)[k] = row;
        }
        isInDoubt = isInDoubt || mayGroupThousands(cell, '.');
        hasWhole = hasWhole || (cell.find_first_of(".,") == std::string::npos &&
                                std::abs(*row->values[column]) >= 100);
      }
      hasHundreds = hasHundreds || (isInDoubt && hasWhole);
    }
    const Line* point = decimal[0] != nullptr ? decimal[0] : doubtful[0];
    const Line* comma = decimal[1] != nullptr ? decimal[1] : doubtful[1];
    if (point != nullptr && comma != nullptr)
      sheet_.refuse(
          *comma,
          fmt::format("has a comma in a number, and line {} has a point. Write all numbers with "
                      "decimal points, and with no mark before thousands.",
                      point->number));
    if (comma != nullptr && decimal[1] == nullptr)
      sheet_.refuse(*comma,
                    "could have a decimal comma, or one before thousands. Write it with a point, "
                    "or without.");
    // Those who part cells with semicolons write a point before thousands.
    if (point != nullptr && decimal[0] == nullptr &&
        (sheet_.separator == ';' || (sheet_.separator != ',' && hasHundreds)))
      sheet_.refuse(*point,
                    "could have a decimal point, or one before thousands. Write it with one more "
                    "digit, or without the point.");
  }

  /// pandas names columns 0, 1 and so on, and that looks like a row.
  void requireNoCountingHeader() const {
    const Line& first = *rows_[0];
    const std::size_t skipped = first.cells[0].empty() ? 1 : 0;  // above an index
    for (std::size_t i = skipped; i < first.cells.size(); ++i) {
      if (first.cells[i] != std::to_string(i - skipped)) return;
    }
    if (first.number > 1 || hasBlanks() || rows_.size() < 3) return;
    bool continues = first.cells.size() == 2;
    for (const std::size_t column : columns_) {
      double largestStep = 0;
      bool areFloats = true;  // as pandas writes them: 2.0, never 2
      bool hasRoundFloat = false;
      for (std::size_t i = 1; i < rows_.size(); ++i) {
        if (i > 1)
          largestStep = std::max(
              largestStep, std::abs(*rows_[i]->values[column] - *rows_[i - 1]->values[column]));
        areFloats = areFloats && boost::contains(rows_[i]->cells[column], ".");
        hasRoundFloat = hasRoundFloat || boost::ends_with(rows_[i]->cells[column], ".0");
      }
      const double step = std::abs(*rows_[1]->values[column] - *first.values[column]);
      continues = continues && step <= continuingSteps * largestStep &&
                  !(areFloats && hasRoundFloat) && (step > 0 || column > 0 || isCurve_);
    }
    if (!continues)
      sheet_.refuse(
          first,
          "could be the header that pandas writes, or a row. For a header, give Columns by "
          "it, such as [0, 1]. For a row, put a header above it.");
  }

  const Sheet& sheet_;
  bool isChosen_;
  bool isCurve_;
  const Line& typical_;
  std::array<std::size_t, 2> columns_{};
  std::size_t header_ = 0;  ///< the line in which a column was found by its name
  std::vector<const Line*> rows_;
};

}  // namespace

Columns parseColumns(const std::string& bytes, const std::string& file, const Names& chosen) {
  return Reader(Sheet(bytes, file), chosen, false).columns();
}

std::vector<double> parsePoints(const std::string& bytes, const std::string& file,
                                const Names& chosen) {
  const Sheet sheet(bytes, file);
  const auto [pairs, lines] = Reader(sheet, chosen, true).columns();
  // In Lednicer's order x falls once, from the tail of one side to the nose of the other. The
  // counts lie beyond the tail, and no outline would start there.
  std::vector<std::size_t> falls;
  for (std::size_t i = 4; i < pairs.size(); i += 2) {
    if (pairs[i] < pairs[i - 2]) falls.push_back(i);
  }
  const auto isCount = [](double value) { return value >= 2 && value == std::floor(value); };
  if (!isCount(pairs[0]) || !isCount(pairs[1]) || falls.size() != 1 || falls[0] + 2 == pairs.size())
    return pairs;
  const std::size_t second = falls[0];
  const std::size_t upper = second / 2 - 1;
  const std::size_t lower = (pairs.size() - second) / 2;
  const bool areCounted =
      pairs[0] == static_cast<double>(upper) && pairs[1] == static_cast<double>(lower);
  const bool sharesNose = pairs[second] == pairs[2] && pairs[second + 1] == pairs[3];
  if (!areCounted && !sharesNose) return pairs;
  if (!areCounted)
    sheet.refuse(sheet.lines[lines[0] - 1],
                 fmt::format("counts the points of two sides, but they have {} and {}. Mend the "
                             "counts, or add what is missing.",
                             upper, lower));
  std::vector<double> ordered;
  for (std::size_t i = second - 2; i >= 2; i -= 2)
    ordered.insert(ordered.end(), {pairs[i], pairs[i + 1]});
  ordered.insert(ordered.end(), pairs.begin() + static_cast<long>(second), pairs.end());
  return ordered;
}

}  // namespace Stroma::detail
