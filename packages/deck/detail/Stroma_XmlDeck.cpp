#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/trim.hpp>
#include <pugixml.hpp>
#include <set>

#include "detail/Stroma_Entries.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {
namespace {

/// Reads Teuchos's XML dialect. Teuchos's own reader misreads numbers and drops repeated keys.
class XmlReader {
 public:
  XmlReader(const std::string& text, const std::string& file) : text_(text), entries_(file) {
    for (std::size_t i = 0; i < text.size(); ++i) {
      if (text[i] == '\n') lineEnds_.push_back(static_cast<std::ptrdiff_t>(i));
    }
  }

  Entries read() {
    pugi::xml_document document;
    // As a fragment, so that text outside the root is kept, and can be refused.
    const auto result =
        document.load_buffer(text_.data(), text_.size(), pugi::parse_default | pugi::parse_fragment,
                             pugi::encoding_utf8);
    if (!result)
      throw InputError(
          fmt::format("{}: malformed XML: {}.", originAt(result.offset), result.description()));
    const pugi::xml_node root = document.first_child();
    if (std::string(root.name()) != "ParameterList")
      fail(root, "a deck is one <ParameterList> element.");
    if (!root.next_sibling().empty())
      fail(root.next_sibling(), "nothing may follow the outer </ParameterList>.");
    readList(root, "");
    return std::move(entries_);
  }

 private:
  void readList(const pugi::xml_node& list, const std::string& prefix) {
    for (const pugi::xml_node& node : list.children()) {
      const std::string tag = node.name();
      if (tag == "Validators" || tag == "Dependencies") continue;  // Teuchos writes these
      if (tag.empty()) fail(node, "stray text. A comment is written <!-- like this -->.");
      if (tag != "Parameter" && tag != "ParameterList") {
        fail(node, fmt::format("unknown element <{}>.{}", tag,
                               suggestion(tag, {"Parameter", "ParameterList"})));
      }
      const bool isList = tag == "ParameterList";
      checkAttributes(node, isList);
      const std::string path =
          prefix + boost::trim_copy(std::string(node.attribute("name").value()));
      if (path == prefix) fail(node, fmt::format("this <{}> has no name.", tag));
      if (!isList && (node.attribute("value").empty() || !node.first_child().empty())) {
        fail(node,
             fmt::format(R"("{}" must be written <Parameter name="..." type="..." value="..."/>.)",
                         path));
      }
      entries_.add({path, node.attribute("value").value(),
                    boost::trim_copy(std::string(node.attribute("type").value())),
                    originAt(node.offset_debug()), isList});
      if (isList) readList(node, path + '/');
    }
  }

  void checkAttributes(const pugi::xml_node& node, bool isList) const {
    Names known{"name", "id", "docString", "isDefault", "isUsed", "validatorId"};
    if (!isList) known.insert(known.end(), {"type", "value"});
    std::set<std::string> seen;
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      const std::string name = attribute.name();
      const std::string where =
          fmt::format(R"(attribute "{}" of "{}")", name, node.attribute("name").value());
      if (std::count(known.begin(), known.end(), name) == 0)
        fail(node, "unknown " + where + '.' + suggestion(name, known));
      if (!seen.insert(name).second) fail(node, "the " + where + " is given twice.");
    }
  }

  std::string originAt(std::ptrdiff_t offset) const {
    const auto before =
        std::lower_bound(lineEnds_.begin(), lineEnds_.end(), offset) - lineEnds_.begin();
    return fmt::format("{}:{}", entries_.source(), before + 1);
  }

  [[noreturn]] void fail(const pugi::xml_node& node, const std::string& reason) const {
    const std::size_t start =
        text_.find_first_not_of(" \t\n", std::max<std::ptrdiff_t>(node.offset_debug(), 0));
    throw InputError(originAt(static_cast<std::ptrdiff_t>(start)) + ": " + reason);
  }

  const std::string& text_;
  std::vector<std::ptrdiff_t> lineEnds_;
  Entries entries_;
};

}  // namespace

Entries parseXml(const std::string& text, const std::string& file) {
  return XmlReader(text, file).read();
}

}  // namespace Stroma::detail
