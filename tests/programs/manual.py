"""The code blocks of the manual. As a program, it writes those in C++ to a file as one program."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "doc").glob("*.md"))]


def blocks_of(page):
    """The language and the text of each, and the name that the paragraph before asks to save it as."""
    for before, language, text in re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", page.read_text(), re.S):
        name = re.search(r"Save this.* as `(.+)`:$", before)
        yield language, text, name and name[1]


def program():
    """Each block sees the names of those before it on its page."""
    includes, body = {"#include <Stroma.hpp>", "#include <Tpetra_Core.hpp>", "#include <cmath>"}, ""
    for page in PAGES:
        blocks = [text for language, text, _ in blocks_of(page) if language == "cpp"]
        includes.update(*(re.findall(r"#include.*", text) for text in blocks))
        body += "".join("{\n" + re.sub(r"#include.*", "", text) for text in blocks) + "}\n" * len(blocks)
    return "\n".join(sorted(includes)) + """
bool allAreFinite = true;
template <class... Numbers>
void use(Numbers... numbers) { allAreFinite = allAreFinite && std::isfinite((... + numbers)); }
int main(int argc, char** argv) {
const Tpetra::ScopeGuard guard(&argc, &argv);
const auto comm = Tpetra::getDefaultComm();
""" + body + "return allAreFinite ? 0 : 1;\n}\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(program())
