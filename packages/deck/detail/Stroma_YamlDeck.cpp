#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <optional>
#include <sstream>

#include "detail/Stroma_Entries.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// Turns the parser's events into entries. Unlike a loaded tree, events keep repeated keys and
/// cannot be made to expand without bound.
class YamlReader : public YAML::EventHandler {
 public:
  explicit YamlReader(const std::string& file) : entries_(file) {}

  Entries result() { return std::move(entries_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    if (prefixes_.empty()) {
      if (hasRoot_) fail(mark, "a deck is one YAML document.");
      hasRoot_ = true;
      prefixes_.emplace_back();
      return;
    }
    if (!key_ || depth_ > 0) fail(mark, "expected a name or a value, not a mapping.");
    // Teuchos wraps a deck in one more mapping, under any name.
    const bool isWrapper =
        prefixes_.size() == 1 && entries_.all().empty() &&
        !findName(key_->path, {"Problem", "Mesh", "Discretization", "Solver", "Output", "Study"});
    prefixes_.push_back(isWrapper ? "" : key_->path + '/');
    key_->isList = true;
    if (!isWrapper) entries_.add(*key_);
    key_.reset();
  }

  void OnMapEnd() override { prefixes_.pop_back(); }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {
    if (depth_ >= limits::deckNesting) fail(mark, "sequences are nested too deeply.");
    append(mark, "{");
    ++depth_;
  }

  void OnSequenceEnd() override {
    key_->text += '}';
    if (--depth_ == 0) finish();
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& value) override {
    if (!key_ && !prefixes_.empty()) {
      key_ = Entry{prefixes_.back() + value, "", "", originOf(mark)};
      return;
    }
    append(mark, value);
    if (depth_ == 0) finish();
  }

  void OnNull(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    if (prefixes_.empty()) return;
    if (!key_ || depth_ > 0) fail(mark, "a name or a value is missing.");
    if (parseNumber(key_->path.substr(prefixes_.back().size())))
      fail(mark, "in YAML, write an array in square brackets.");
    const auto count = [&](char c) { return std::count(key_->path.begin(), key_->path.end(), c); };
    if (count(')') > count('('))
      fail(mark, "inside braces, put quotes around a formula that holds a comma.");
    key_->isList = true;  // an empty one
    finish();
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    fail(mark, "aliases are not supported. Write the value out.");
  }

  [[noreturn]] void fail(const YAML::Mark& mark, const std::string& reason) const {
    throw InputError(originOf(mark) + ": " + reason);
  }

 private:
  std::string originOf(const YAML::Mark& mark) const {
    return fmt::format("{}:{}", entries_.source(), std::max(mark.line, 0) + 1);
  }

  void append(const YAML::Mark& mark, const std::string& text) {
    if (!key_) fail(mark, "a deck is an XML <ParameterList> or a YAML mapping of names to values.");
    if (depth_ > 0 && key_->text.back() != '{') key_->text += ", ";
    key_->text += text;
  }

  void finish() {
    entries_.add(*key_);
    key_.reset();
  }

  Entries entries_;
  std::vector<std::string> prefixes_;
  std::optional<Entry> key_;  ///< the entry whose value is being read
  int depth_ = 0;             ///< of sequences
  bool hasRoot_ = false;
};

}  // namespace

Entries parseYaml(const std::string& text, const std::string& file) {
  YamlReader reader(file);
  std::istringstream in(text);
  try {
    YAML::Parser parser(in);
    // Some malformed input yields empty documents for ever.
    for (int documents = 0; parser.HandleNextDocument(reader); ++documents) {
      if (documents > 2) reader.fail(YAML::Mark(), "a deck is one YAML document.");
    }
  } catch (const YAML::Exception& error) {
    std::string hint;
    if (error.msg == YAML::ErrorMsg::MAP_VALUE)
      hint = " Check the indentation, and put quotes around a value that holds a colon.";
    if (text.find("\n\t") != std::string::npos) hint = " Indent with spaces, not tabs.";
    reader.fail(error.mark, "malformed YAML: " + error.msg + '.' + hint);
  }
  return reader.result();
}

}  // namespace Stroma::detail
