"""Decks as people write them, and the refusal of those that are wrong."""

from pathlib import Path

import pytest

from harness import run, solve

DECK = """<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-8"/>
    <Parameter name="Reaction" type="string" value="4"/>
    <Parameter name="Source" type="string" value="x > 2 ? 0 : 4*x^2"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Degree" type="int" value="10"/>
    <Parameter name="Kappa" type="double" value="2.0"/>
  </ParameterList>
  <ParameterList name="Output">
    <Parameter name="Probes" type="Array(double)" value="{0.5, 0.5}"/>
  </ParameterList>
</ParameterList>
"""
YAML = """%YAML 1.1
---
ANONYMOUS:
  Problem:
    Epsilon: 1.0e-8
    Reaction: 4
    Source: "x > 2 ? 0 : 4*x^2"
  Mesh: {Type: rp, Degree: 10, Kappa: 2}
  Output:
    Probes: [0.5, 0.5]
...
"""
EPSILON = '<Parameter name="Epsilon" type="double" value="1e-8"/>'
COMMENT = "<!-- Schr\N{LATIN SMALL LETTER O WITH DIAERESIS}dinger -->\n"


def edited(old, new):
    assert old in DECK
    return DECK.replace(old, new, 1)


def write(contents, name="deck.xml"):
    Path(name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return name


FORMS = {
    "clean": DECK,
    "exponent in an int": edited('"10"', '"1e1"'),
    "Fortran exponent": edited("1e-8", "1d-8"),
    "int for a double": edited('"double" value="2.0"', '"int" value="2"'),
    "number for a formula": edited('"string" value="4"', '"int" value="4"'),
    "byte-order mark": DECK.encode("utf-8-sig"),
    "UTF-16": (COMMENT + DECK).encode("utf-16"),
    "UTF-16 big-endian without a mark": DECK.encode("utf-16-be"),
    "Latin-1": ('<?xml version="1.0" encoding="ISO-8859-1"?>\n' + COMMENT + DECK).encode("latin-1"),
    "CRLF": DECK.replace("\n", "\r\n"),
    "comments": edited(EPSILON, COMMENT + EPSILON) + COMMENT,
    "entity": edited("x > 2", "2 &lt; x"),
    "spaces": DECK.replace('value="', 'value="  ').replace('"/>', ' "/>'),
    "letter case": edited('"rp"', '"RP"'),
    "two stars": edited("x^2", "x**2"),
    "YAML": YAML,
}


@pytest.mark.parametrize("form", FORMS)
def test_form_is_read_as_the_clean_deck(form):
    summary = solve(write(FORMS[form], "deck.yaml" if form == "YAML" else "deck.xml"))
    assert summary["epsilon"] == 1e-8
    assert summary["unknowns"] == 9 * 11**2
    assert summary["mesh"]["x"]["widths"][0] == pytest.approx(2 * 10 * 1e-8 / 2, rel=1e-14, abs=0)
    assert summary["probes"][0]["u"] == pytest.approx(0.25, abs=1e-8)  # f/a, far from the layers


def with_source(formula):
    return edited("x > 2 ? 0 : 4*x^2", formula)


def with_parameter(before, name, kind, value):
    marker = f'<Parameter name="{before}"'
    return edited(marker, f'<Parameter name="{name}" type="{kind}" value="{value}"/>{marker}')


NEUMANN = "".join(
    f'<Parameter name="Boundary/{side}/Neumann" type="int" value="0"/>'
    for side in ("Left", "Right", "Bottom", "Top"))

REFUSALS = {
    "decimal comma": (edited("1e-8", "0,01"), 'deck.xml:3: "Problem/Epsilon": "0,01" is not a number'),
    "word": (edited("1e-8", "abc"), 'deck.xml:3: "Problem/Epsilon": "abc"'),
    "nan": (edited("1e-8", "nan"), 'deck.xml:3: "Problem/Epsilon": "nan"'),
    "fraction as an int": (edited('"10"', '"2.5"'), 'deck.xml:9: "Mesh/Degree": "2.5" is not a whole'),
    "wrong type": (edited('"int"', '"bool"'), 'deck.xml:9: "Mesh/Degree": the type must be int'),
    "key twice": (edited(EPSILON, EPSILON + "\n" + EPSILON), 'deck.xml:4: "Problem/Epsilon" is given twice'),
    "misspelt name": (edited("Degree", "Degre"), 'deck.xml:9: unknown parameter "Mesh/Degre". Did you mean "Degree"?'),
    "misspelt list": (edited('"Mesh"', '"Mseh"'), 'deck.xml:7: unknown list "Mseh". Did you mean "Mesh"?'),
    "misspelt choice": (edited('"rp"', '"Automatik"'), 'Did you mean "Automatic"?'),
    "no epsilon": (edited(EPSILON, ""), 'deck.xml:2: "Problem/Epsilon": it is required'),
    "malformed XML": (edited("</ParameterList>", ""), "malformed XML"),
    "empty": ("", "deck.xml:1: the deck is empty"),
    "binary": (bytes(range(1, 256)) + b"\0", "zero byte"),
    "formula": (with_source("1 + * x"), "\n    1 + * x\n        ^"),
    "overflow": (with_source("cosh(x/eps)/cosh(1/eps)"), 'deck.xml:5: "Problem/Source": it is NaN at (x, y) = ('),
    "hint at the cure": (with_source("exp(x/eps)"), "decaying exponentials"),
    "NaN on one rank": (with_source("sqrt(1 - 1e-7 - x)"),
                        'deck.xml:5: "Problem/Source": it is NaN at (x, y) = (0.9999'),
    "negative reaction": (edited('value="4"', 'value="x - 0.5"'),
                          'deck.xml:4: "Problem/Reaction": it must not be negative'),
    "singular": (edited('value="4"/>', 'value="0"/>' + NEUMANN), "singular"),
    "probe outside": (edited("{0.5, 0.5}", "{0.5, 2}"), 'deck.xml:13: "Output/Probes": the point (0.5, 2) is outside'),
    "output folder": (with_parameter("Probes", "VTK", "string", "no/u.vtu"), 'deck.xml:13: "Output/VTK": cannot write'),
    "output over the deck": (with_parameter("Probes", "Summary", "string", "./deck.xml"), "would overwrite the deck"),
    "size limit": (DECK + " " * (5 << 20), "limit of 4 MiB"),
    "nesting limit": ('<ParameterList name="a">' * 5000 + "</ParameterList>" * 5000, "nested deeper"),
    "formula limit": (with_source("x+" * 6000 + "1"), "the limit is 10000"),
    "degree limit": (edited('"10"', '"65"'), 'deck.xml:9: "Mesh/Degree": 65 is out of range'),
    "unknowns limit": (with_parameter("Kappa", "Elements", "Array(int)", "{1e5, 1e5}"), "beyond the limits"),
    "memory": (edited("</ParameterList>\n</ParameterList>",
                      '</ParameterList><Parameter name="Mesh/Elements" type="Array(int)" value="{4000, 4000}"/>'
                      '<Parameter name="Solver/Method" type="string" value="Direct"/></ParameterList>'), "of memory"),
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("mistake", REFUSALS)
def test_mistake_is_refused_once(mistake, ranks):
    contents, message = REFUSALS[mistake]
    done = run("stroma", write(contents), ranks=ranks, timeout=60)
    assert done.returncode == 2, done.stderr
    assert done.stderr.count(message) == 1, done.stderr
    assert done.stderr.count("stroma: deck.xml:") == 1
    assert done.stdout == ""


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("arguments, message", [
    (["absent.xml"], "absent.xml: cannot read the deck"),
    (["deck.xml", "--jsn"], 'Did you mean "--json"?'),
    (["deck.xml", "--set", "Mesh/Degree"], "is not of the form"),
    (["deck.xml", "--set", "Degree=4"], '--set: unknown parameter "Degree". Did you mean "Mesh/Degree"?'),
    (["deck.xml", "--set", "Solver/Belos/Verbosty=1"], 'Did you mean "Verbosity"?'),
    (["deck.xml", "Mesh/Degree=4"], "A setting needs --set"),
    (["deck.xml", "--set", "Output/Probes={{0, 0}, {1, 1}}"], "is an array, where one number"),
    (["braces.yaml"], "write an array in square brackets"),
    (["colon.yaml"], "put quotes around a value that holds a colon"),
    (["twice.yaml"], 'twice.yaml:6: "Problem/Epsilon" is given twice'),
])
def test_bad_command_is_refused_once(arguments, message, ranks):
    write(DECK)
    write(YAML.replace("Reaction", "Epsilon"), "twice.yaml")
    write("Output:\n  Probes: {0.5, 0.5}\n", "braces.yaml")
    write("Problem:\n  Source: x < 1 ? 1 : 0\n", "colon.yaml")
    done = run("stroma", *arguments, ranks=ranks, timeout=60)
    assert (done.returncode, done.stderr.count(message)) == (2, 1), done.stderr


@pytest.mark.parametrize("setting, warning", [
    ("Mesh/Levels=3", '--set: "Mesh/Levels" is ignored, as Mesh/Type is rp'),
    ("Mesh/Type=p", 'deck.xml:10: "Mesh/Kappa" is ignored'),
    ("Solver/Ifpack2/relaxation: sweeps=2", "the preconditioner is not Ifpack2's"),
])
def test_ignored_parameter_draws_a_warning(setting, warning):
    assert warning in solve(write(DECK), setting)["warnings"][0]


def test_setting_replaces_the_kind_of_a_sides_condition():
    deck = write(edited('value="4"/>', 'value="4"/>' + NEUMANN))
    summary = solve(deck, "Problem/Boundary/Top/Dirichlet=3", "Output/Probes={0.5, 1}")
    assert summary["probes"][0]["u"] == pytest.approx(3, abs=1e-2)
    done = run("stroma", deck, settings=["Problem/Boundary/Top/Dirichlet=3", "Problem/Boundary/Top/Robin=0"])
    assert done.returncode == 2 and "a side takes one condition" in done.stderr
