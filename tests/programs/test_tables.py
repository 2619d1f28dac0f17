"""Tables in files, as spreadsheets save them."""

from pathlib import Path

import pytest

from harness import run, solve

DECK = """Stroma:
  Problem: {Epsilon: 1e-3, Source: f(x), Tables: {f: {File: f.csv}}}
  Mesh: {Tolerance: 1e-4}
  Output: {Probes: [0.1, 0.5, 0.375, 0.5, 0.9, 0.5]}
"""


def deck_with(table):
    Path("case").mkdir()
    Path("case/f.csv").write_bytes(table)
    Path("case/deck.yaml").write_text(DECK)
    return "case/deck.yaml"


@pytest.mark.parametrize("table, ranks", [
    (b"0.25,1.5\n0.5,2.5\n0.75,2\n", 2),
    (b"Steel 304\r\nT [K];k [W/mK]\r\n0,25;1,5\r\n;\r\n0,5;2,5\r\n0,75;2\r\n;\r\n", 1),
    (b'x,f\n"0,25","1,5"\n"0,5","2,5"\n"0,75",2 # last\n', 1),
    (b"\xef\xbb\xbf0.75,2\n,\n0.5,2.5\n\n0.25,1.5", 1),
    (b'"T \xb0C","k"\n"0,25","1,5"\n"0,5","2,5"\n"0,75","2"\n', 1),
    ("x\tf\r\n2.5E-01\t1.5\r\n5.0E-01\t2.5\r\n7.5E-01\t2\r\n".encode("utf-16"), 1)])
def test_each_reads_like_the_clean_one(table, ranks):
    summary = solve(deck_with(table), ranks=ranks)
    assert [probe["u"] for probe in summary["probes"]] == pytest.approx([1.5, 2, 2], abs=3e-4)


@pytest.mark.parametrize("table, message, ranks", [
    (b"x,f\n0,1\n\n1,2\n1,3\n1,4\n", "f.csv:6: the argument 1 has a third value", 2),
    (b"0,1\n2,2\n1,3\n", "f.csv:3: the argument 1 follows 2", 1),
    (b"0,1\n1,n/a\n", "f.csv:2:", 1),
    (b"0;1\n1;\n2;3\n", "f.csv:2:", 1),
    (b"0;1,250\n1;2\n", "before thousands", 1),
    (b'0,1\n"1,000",2\n', "before thousands", 1),
    (b"x,f\n0,#N/A\n1,2\n2,3\n", "f.csv:2:", 1),
    (b"x,f\nRT,1\n1,2\n2,3\n", "f.csv:2:", 1),
    (b"x,f\n0,\n1,2\n2,3\n", "f.csv:2:", 1),
    (b"#DIV/0!,1\n1,2\n2,3\n", "f.csv:1:", 1),
    (b"0,1\n", "more than this one pair", 1),
    (b"".join(b"%d,1\n" % i for i in range(100001)), "limit of 100000 pairs", 1)], ids=range(12))
def test_a_bad_one_is_refused_with_its_line(table, message, ranks):
    done = run("stroma", deck_with(table), ranks=ranks)
    assert done.returncode == 2 and message in done.stderr and "Problem/Tables/f/File" in done.stderr


def test_columns_are_chosen_and_an_argument_may_repeat():
    deck = deck_with(b"x (m),mass,f (K)\n0,5,1.5\n0.25,4,1.5\n0.25,3,2\n1,2,2\n")
    assert "Choose two with Columns" in run("stroma", deck).stderr
    summary = solve(deck, "Problem/Tables/f/Columns={x (m), 3}")
    assert [probe["u"] for probe in summary["probes"]] == pytest.approx([1.5, 2, 2], abs=3e-4)


@pytest.mark.parametrize("edge", [0.00126, 0.02, 0.08])
def test_a_blunt_aerofoil_is_closed_only_when_asked(edge):
    Path("foil.dat").write_text(f"flatback\n1 {edge}\n0.3 0.15\n0 0\n0.3 -0.15\n1 {-edge}\n")
    Path("deck.yaml").write_text("Stroma:\n  Problem:\n    Epsilon: 1\n    Curves:\n      foil: {File: foil.dat}\n"
                                 "      far: {Polygon: [-1, -1, 2, -1, 2, 1, -1, 1]}\n  Mesh: {Tolerance: 1e-2}\n")
    done = run("stroma", "deck.yaml")
    assert done.returncode == 2 and "Set Closed to true" in done.stderr
    assert solve("deck.yaml", "Problem/Curves/foil/Closed=true")["area"] == pytest.approx(5.85 - 0.7 * edge)
    assert solve("deck.yaml", "Problem/Curves/foil/Closed=false")["area"] == pytest.approx(6)
