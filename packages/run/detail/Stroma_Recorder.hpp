#pragma once

#include "detail/Stroma_Files.hpp"
#include "detail/Stroma_HistoryTable.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Summary.hpp"

#include <sstream>

namespace Stroma::detail {

/// Throws an InputError unless this rank could write its files. `deck` must not be among them.
void checkPaths(const Case& job, const std::string& deck, const Comm& comm);

/// Writes the files of a run. They appear together, and each is whole. All is collective.
class Recorder {
 public:
  Recorder(const Case& job, Comm comm) : job_(job), comm_(std::move(comm)), history_(job) {}

  /// The solution; in time, that of each output.
  void addFields(const Equations& equations, const Result& result);
  void addStep(const Result& result) { history_.add(result); }

  /// Puts the files in their places, with the summary of this result, which it returns.
  Json commit(const Equations& equations, const Result& result);

 private:
  void addVtk(const Equations& equations, const Result& result);
  /// Stages the rows since the last commit, under their header if they are the first.
  void stageRows(const std::string& path, const std::string& header, std::ostringstream& rows);
  void stageOnRoot(const std::string& path, const std::string& contents);

  const Case& job_;
  Comm comm_;
  Stopwatch stopwatch_;
  StagedFiles files_;
  std::ostringstream samples_;
  std::ostringstream wallSamples_;
  bool hasCommitted_ = false;
  long long skipped_ = 0;  ///< samples
  HistoryTable history_;
  std::vector<std::pair<double, std::string>> series_;  ///< the VTK files so far
  Json times_ = Json::array();
  Names warnings_;
};

}  // namespace Stroma::detail
