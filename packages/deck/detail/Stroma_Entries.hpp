#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "Stroma_Error.hpp"
#include "Stroma_Types.hpp"

namespace Stroma::detail {

/// A parameter or a list as it was written, before it is given a meaning.
struct Entry {
  std::string path;
  std::string text;
  std::string type;    ///< as declared; empty in YAML and on the command line
  std::string origin;  ///< "plate.xml:7" or "--set"
  bool isList = false;
  const std::map<std::string, double>* constants = nullptr;  ///< for arithmetic in its numbers
};

inline constexpr std::string_view problemList = "Problem/";
inline constexpr std::string_view fieldsList = "Problem/Fields/";

/// The name of the field that a path belongs to, if it lies in Problem/Fields.
std::optional<std::string> fieldIn(const std::string& path);
/// The list that gives the terms of that field; or else the Problem.
std::string termListOf(const std::string& path);
/// The path that it would have in the Problem itself.
std::string withoutField(const std::string& path);

/// The entries of a deck, in order.
class Entries {
 public:
  explicit Entries(std::string source) : source_(std::move(source)) {}

  /// Refuses a path that is there already.
  void add(Entry entry);

  /// Replaces or adds.
  void set(Entry entry);

  /// The same for "Path/To/Name=value". A side's condition also replaces the deck's of another
  /// kind.
  void applySetting(const std::string& setting);

  const std::string& source() const { return source_; }
  const std::vector<Entry>& all() const { return entries_; }
  const Entry* find(const std::string& path) const;

  /// Calls `work` and puts the file and line of the parameter at fault before its InputError.
  template <class Work>
  auto locatingErrors(Work work) const {
    try {
      return work();
    } catch (const InputError& error) {
      throw located(error);
    }
  }

 private:
  InputError located(const InputError& error) const;

  std::string source_;
  std::vector<Entry> entries_;
  std::map<std::string, std::size_t> positions_;
};

/// The bytes of an XML or YAML deck in any usual encoding.
Entries parseDeck(const std::string& bytes, const std::string& file);
Entries parseXml(const std::string& text, const std::string& file);
Entries parseYaml(const std::string& text, const std::string& file);

/// Collective: rank 0 reads the file, and every rank parses it.
Entries readEntries(const std::string& file, const std::vector<std::string>& settings,
                    const Comm& comm);

}  // namespace Stroma::detail
