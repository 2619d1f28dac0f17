#include "detail/Stroma_Values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <charconv>
#include <cmath>
#include <limits>

#include "Stroma_Formula.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {
namespace {

bool isIntegerType(const std::string& type) {
  return findName(type,
                  {"int", "short", "short int", "long", "long int", "long long", "long long int",
                   "unsigned int", "unsigned short int", "short unsigned int", "unsigned long",
                   "unsigned long int", "long unsigned int", "unsigned long long int", "size_t"})
      .has_value();
}

bool isNumberType(const std::string& type) {
  return isIntegerType(type) || findName(type, {"double", "float"});
}

/// Teuchos can read arithmetic back only as a string.
bool isString(const std::string& type) { return boost::iequals(type, "string"); }

void requireType(const Entry& entry, bool fits, const std::string& wanted) {
  if (entry.type.empty() || fits) return;
  throw InputError(entry.path,
                   fmt::format(R"(the type must be {}, not "{}".)", wanted, entry.type));
}

[[noreturn]] void refuse(const Entry& entry, const std::string& reason) {
  throw InputError(entry.path, fmt::format(R"("{}" {})", entry.text.substr(0, 80), reason));
}

double calculated(const Entry& entry) {
  if (boost::starts_with(entry.text, "{"))
    refuse(entry, "is an array, where one number must stand.");
  std::optional<double> value;
  try {
    const Formula::Constants none;
    value = Formula(entry.text, entry.constants != nullptr ? *entry.constants : none).constant();
  } catch (const InputError& error) {
    refuse(entry,
           std::string("is not a number, nor arithmetic on pi and the Constants: ") + error.what());
  }
  if (!value) refuse(entry, "depends on x or y, but must be one number.");
  if (!std::isfinite(*value)) refuse(entry, "is not a finite number.");
  return *value;
}

double numberOf(const Entry& entry, bool isWhole) {
  const std::optional<double> plain = parseNumber(entry.text);
  const double number = plain ? *plain : calculated(entry);
  if (isWhole && number != std::floor(number))
    refuse(entry, "is not a whole number, as an int must be.");
  return number;
}

}  // namespace

std::optional<double> parseNumber(std::string text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.erase(0, 1);
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double value = 0;
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

void read(const Entry& entry, double& value) {
  requireType(entry, isNumberType(entry.type) || isString(entry.type), "double");
  value = numberOf(entry, isIntegerType(entry.type));
}

void read(const Entry& entry, int& value) {
  requireType(entry, isIntegerType(entry.type) || isString(entry.type), "int");
  const double number = numberOf(entry, true);
  if (std::abs(number) > std::numeric_limits<int>::max()) refuse(entry, "is too large for an int.");
  value = static_cast<int>(number);
}

void read(const Entry& entry, bool& value) {
  requireType(entry, boost::iequals(entry.type, "bool"), "bool");
  const auto position = findName(entry.text, {"false", "true", "0", "1", "no", "yes", "off", "on"});
  if (!position) refuse(entry, "is neither true nor false.");
  value = *position % 2 == 1;
}

void read(const Entry& entry, std::string& value) {
  requireType(entry, isString(entry.type), "string");
  value = entry.text;
}

bool holdsNothing(const Entry& entry) {
  if (entry.isList || entry.origin == "--set") return false;
  if (entry.text == "{}") return !boost::ends_with(entry.path, "/Layer Sides");
  return entry.text.empty();
}

std::string formulaText(const Entry& entry) {
  if (isNumberType(entry.type)) return fmt::to_string(valueOf<double>(entry));
  return valueOf<std::string>(entry);
}

std::vector<Entry> itemsOf(const Entry& entry) {
  const bool isArray = boost::istarts_with(entry.type, "Array(") && entry.type.back() == ')';
  requireType(entry, isArray || isString(entry.type), "an Array(...)");
  const std::string itemType =
      isArray ? boost::trim_copy(entry.type.substr(6, entry.type.size() - 7)) : "";

  std::string text = entry.text;
  if (!text.empty() && (text.front() == '{' || text.front() == '[')) {
    if (text.back() != (text.front() == '{' ? '}' : ']'))
      refuse(entry, "lacks its closing bracket.");
    text = boost::trim_copy(text.substr(1, text.size() - 2));
  }
  std::vector<Entry> items;
  if (text.empty()) return items;
  text += ',';
  int depth = 0;
  for (std::size_t start = 0, i = 0; i < text.size(); ++i) {
    if (text[i] == '{' || text[i] == '[' || text[i] == '(') ++depth;
    if (text[i] == '}' || text[i] == ']' || text[i] == ')') --depth;
    if (text[i] != ',' || depth != 0) continue;
    const std::string item = boost::trim_copy(text.substr(start, i - start));
    if (item.empty()) refuse(entry, "has an empty item.");
    if (item.size() > 1 && item[0] == '0' && item[1] >= '0' && item[1] <= '9') {
      refuse(entry, "has an item with a leading zero. Write decimals with a point.");
    }
    items.push_back({entry.path, item, itemType, "", false, entry.constants});
    start = i + 1;
  }
  if (depth != 0) refuse(entry, "has brackets that do not match.");
  return items;
}

}  // namespace Stroma::detail
