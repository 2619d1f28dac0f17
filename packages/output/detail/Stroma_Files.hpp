#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

namespace Stroma::detail {

/// A file to be written, and the parameter that names it.
struct OutputFile {
  std::string parameter;
  std::string path;  ///< empty if none is asked for
};

/// Throws an InputError unless each file could be written now, over neither the deck nor another.
void requireOutputs(const std::vector<OutputFile>& files, const std::string& deck);

/// Files that appear whole or not at all. Each is written beside its place and moved there by
/// `commit`; without that call they are removed, and earlier files stay as they were.
class StagedFiles {
 public:
  StagedFiles() = default;
  StagedFiles(const StagedFiles&) = delete;
  StagedFiles& operator=(const StagedFiles&) = delete;
  ~StagedFiles();

  void write(const std::string& path, const std::function<void(std::ostream&)>& contents);
  void write(const std::string& path, const std::string& contents);
  /// Adds to the end of a file that an earlier `commit` has put in place. If that fails, the file
  /// is cut back to what it was.
  void append(const std::string& path, std::string contents);
  /// Takes away what an earlier run has left under this name.
  void remove(const std::string& path);
  void commit();

 private:
  struct Move {
    std::filesystem::path from;
    std::filesystem::path to;
  };
  std::vector<Move> moves_;
  std::vector<std::pair<std::string, std::string>> additions_;
  std::vector<std::string> removals_;
};

}  // namespace Stroma::detail
