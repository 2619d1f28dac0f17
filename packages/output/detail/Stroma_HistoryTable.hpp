#pragma once

#include "Stroma_Result.hpp"
#include "detail/Stroma_Case.hpp"

#include <map>
#include <string>

namespace Stroma::detail {

/// The probes, integrals, influxes, forces and quantities of each step in time, as CSV.
class HistoryTable {
 public:
  explicit HistoryTable(const Case& job);

  /// It replaces the rows from its time on. Collective.
  void add(const Result& result);
  /// The rows up to a time.
  std::string text(double until) const;

 private:
  std::vector<Point> probes_;
  bool hasNamedFields_;
  std::string heading_;
  std::map<double, std::string> rows_;
  double previous_ = -HUGE_VAL;
};

}  // namespace Stroma::detail
