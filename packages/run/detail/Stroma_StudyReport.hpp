#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Study.hpp"
#include "detail/Stroma_Summary.hpp"

namespace Stroma::detail {

/// What a study reports of a run for a name in its Report: one of its own quantities, or a path in
/// the summary, such as fields/A/influx/wall. Throws an InputError that blames `parameter`.
std::string quantityFor(const std::string& parameter, const std::string& name);

/// Collects the runs of a study, in order, as CSV, as JSON and as tables.
class StudyReport {
 public:
  explicit StudyReport(const Study& study);

  /// Adds the next run: its summary, or null and why it failed. Returns the lines of the tables
  /// that it completes.
  std::string add(const Json& summary, const std::string& failure);

  const std::string& csv() const { return csv_; }
  std::string json() const;

 private:
  std::string tableLines(const std::vector<std::string>& cells);

  const Study& study_;
  std::size_t finished_ = 0;
  std::string csv_;
  std::string jsonRuns_;
  std::string pendingLine_;
};

}  // namespace Stroma::detail
