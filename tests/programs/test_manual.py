"""Runs what the manual shows, page by page. The build compiles its C++."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from harness import BIN, INPUTS, ROOT, solve
from manual import PAGES, blocks_of

# These build Stroma, test it or time it, and so cannot run inside a test.
BUILDING = re.compile(r"^(\w+=\S+ )?(cmake|ctest|tests/\S+/run)\b.*", re.M)
SLURM = 'srun() { shift; "$MPIEXEC" -n 2 "$@"; }\n'


def execute(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300,
                          env={**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}", "MPLBACKEND": "agg"})
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_decks_commands_and_scripts_run(page):
    Path("inputs").symlink_to(INPUTS)
    Path("build").symlink_to(BIN.parent)
    blocks = list(blocks_of(page))
    assert 2 * len(blocks) == page.read_text().count("```")
    for language, text, name in blocks:
        if name:
            Path(name).write_text(text)
        elif language in ("yaml", "xml"):
            if not text.startswith(("Stroma:", "<")):
                text = "Stroma:\n  Problem:\n    Epsilon: 0.1\n    Source: 1\n" + textwrap.indent(text, "    ")
            Path("deck").write_text(text)
            assert solve("deck")["converged"]
        elif language == "sh":
            for line in BUILDING.finditer(text):
                paths = [word for word in line[0].split() if re.match("(cmake|tests|inputs)/", word)]
                assert all((ROOT / path).exists() for path in paths)
            execute("bash", "-ec", SLURM + BUILDING.sub("", text))
        elif language == "cmake":
            example = (ROOT / "drivers/examples/CMakeLists.txt").read_text().replace("${example}", "app")
            assert all(line.split("#")[0].strip() in example for line in text.splitlines())
        else:
            assert language in ("python", "cpp")
    execute(sys.executable, "-B", "-c", "".join(text for language, text, _ in blocks if language == "python"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_messages_that_it_explains_are_those_of_the_program():
    paths = [*(ROOT / "packages").rglob("*.cpp"), ROOT / "drivers/stroma.cpp"]
    sources = re.sub(r'"\s+"', "", "".join(path.read_text() for path in paths))
    for message in re.findall(r"^\| `([^`]+)` \|", (ROOT / "doc/troubleshooting.md").read_text(), re.M):
        assert message in sources
