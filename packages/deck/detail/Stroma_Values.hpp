#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>
#include <vector>

#include "detail/Stroma_Entries.hpp"

/// Reads the text of an entry as a value, in full or not at all. Each function checks the declared
/// type too, and throws an InputError that names the entry.
namespace Stroma::detail {

void read(const Entry& entry, double& value);
void read(const Entry& entry, int& value);
void read(const Entry& entry, bool& value);
void read(const Entry& entry, std::string& value);

/// The items of an array, as entries. An item keeps the commas inside its own brackets.
std::vector<Entry> itemsOf(const Entry& entry);

template <class Item>
void read(const Entry& entry, std::vector<Item>& values) {
  values.clear();
  for (const Entry& item : itemsOf(entry)) read(item, values.emplace_back());
}

template <class Value>
Value valueOf(const Entry& entry) {
  Value value{};
  read(entry, value);
  return value;
}

template <class Item>
std::vector<Item> tupleOf(const Entry& entry, std::size_t size) {
  auto items = valueOf<std::vector<Item>>(entry);
  if (items.size() == size) return items;
  throw InputError(entry.path, fmt::format("give {} numbers, not {}.", size, items.size()));
}

/// Whether it is empty, which is how Teuchos writes a parameter that has no default.
bool holdsNothing(const Entry& entry);

/// The text of a formula, which may be declared as a string or as any number.
std::string formulaText(const Entry& entry);

/// A finite decimal number, with e or Fortran's d before the exponent.
std::optional<double> parseNumber(std::string text);

}  // namespace Stroma::detail
