#include "detail/Stroma_Files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>
#include <set>
#include <utility>

#include "Stroma_Error.hpp"

namespace Stroma::detail {
namespace {

namespace fs = std::filesystem;

/// With links followed, so that a link to a result stays a link.
fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path result = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : result;
}

/// A device or a pipe, such as /dev/null, is written in place and must never be replaced.
bool isStream(const std::string& path) {
  std::error_code error;
  return fs::is_other(fs::status(path, error));
}

fs::path draftOf(const fs::path& target) {
  return target.parent_path() /
         fmt::format(".stroma-{}-{:x}.part", getpid(), std::random_device()());
}

std::runtime_error cannotWrite(const std::string& path) {
  return std::runtime_error(fmt::format(R"(cannot write "{}": {}.)", path, std::strerror(errno)));
}

void requireWritable(const std::string& parameter, const std::string& path) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(parameter, fmt::format(R"(cannot write "{}": {}.)", path, reason));
  };
  const fs::path target = resolved(path);
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status) || !target.has_filename()) refuse("it is a folder");
  if (error && error != std::errc::no_such_file_or_directory) refuse(error.message());
  if (fs::exists(status) && access(path.c_str(), W_OK) != 0) refuse(std::strerror(errno));
  if (isStream(path)) return;
  if (!fs::is_directory(target.parent_path(), error)) refuse("its folder does not exist");
  const fs::path draft = draftOf(target);
  if (!std::ofstream(draft)) refuse(std::strerror(errno));
  fs::remove(draft, error);
}

}  // namespace

void requireOutputs(const std::vector<OutputFile>& files, const std::string& deck) {
  std::set<fs::path> taken{resolved(deck)};
  for (const auto& [parameter, path] : files) {
    if (path.empty()) continue;
    requireWritable(parameter, path);
    if (isStream(path) || taken.insert(resolved(path)).second) continue;
    throw InputError(parameter,
                     fmt::format(R"("{}" would overwrite {}.)", path,
                                 resolved(path) == resolved(deck) ? "the deck" : "another output"));
  }
}

StagedFiles::~StagedFiles() {
  std::error_code ignored;
  for (const Move& move : moves_) fs::remove(move.from, ignored);
}

void StagedFiles::write(const std::string& path,
                        const std::function<void(std::ostream&)>& contents) {
  const fs::path target = resolved(path);
  errno = 0;
  std::ofstream out(
      isStream(path) ? fs::path(path) : moves_.emplace_back(Move{draftOf(target), target}).from,
      std::ios::binary);
  if (out) contents(out);
  out.close();
  if (!out) throw cannotWrite(path);
}

void StagedFiles::write(const std::string& path, const std::string& contents) {
  write(path, [&](std::ostream& out) { out << contents; });
}

void StagedFiles::append(const std::string& path, std::string contents) {
  additions_.emplace_back(path, std::move(contents));
}

void StagedFiles::remove(const std::string& path) { removals_.push_back(path); }

void StagedFiles::commit() {
  for (const auto& [path, contents] : std::exchange(additions_, {})) {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    errno = 0;
    std::ofstream out(path, std::ios::binary | std::ios::app);
    out << contents;
    out.close();
    if (out) continue;
    const std::runtime_error failure = cannotWrite(path);
    if (!error) fs::resize_file(path, size, error);
    throw std::runtime_error(failure);
  }
  for (const std::string& path : std::exchange(removals_, {})) {
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored)) fs::remove(path, ignored);
  }
  for (const Move& move : moves_) {
    std::error_code error;
    const fs::file_status earlier = fs::status(move.to, error);
    if (fs::exists(earlier)) fs::permissions(move.from, earlier.permissions(), error);
    fs::rename(move.from, move.to);
  }
  moves_.clear();
}

}  // namespace Stroma::detail
