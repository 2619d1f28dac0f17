#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Entries.hpp"

namespace Stroma::detail {

/// The Study list of a deck, unfolded into runs. doc/studies.md describes it.
struct Study {
  /// A swept parameter, or "Case", with its value in one run.
  struct Setting {
    std::string name;
    std::string value;
    bool operator==(const Setting& other) const {
      return name == other.name && value == other.value;
    }
  };

  struct Run {
    std::vector<Setting> settings;  ///< from the slowest to the fastest
    std::vector<Entry> overrides;
  };

  /// Checks the names and types of all swept values. A value out of range fails its own run only.
  explicit Study(const Entries& deck);

  Entries entriesOf(const Run& run) const;

  Entries base;
  std::vector<Run> runs;
  std::vector<std::string> swept;   ///< the names of all settings
  std::vector<std::string> report;  ///< the quantities that the tables show
  std::string csv;
  std::string json;
  std::vector<std::string> warnings;
};

}  // namespace Stroma::detail
