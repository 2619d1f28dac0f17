"""Where the pictures look by default."""

from pathlib import Path

import numpy as np
import pytest
from stroma.plotting.field import Field
from stroma.plotting.places import frame, steepest

from harness import solve


def field_of(problem):
    Path("deck.yaml").write_text(f"Stroma: {{Problem: {{{problem}}}, Mesh: {{Tolerance: 1e-3}}}}")
    solve("deck.yaml", "Output/VTK=u.vtu")
    return Field(Path("u.vtu"), "u")


def test_two_wires_fill_the_frame_and_not_their_far_boundary():
    field = field_of("Diffusion: 1, Reaction: 0, Boundary: {plus: {Dirichlet: 1}, minus: {Dirichlet: -1}}, Curves: "
                     "{far: {Circle: [0, 0, 1000]}, plus: {Circle: [3, 0, 1]}, minus: {Circle: [-3, 0, 1]}}")
    assert steepest(field).place.name in ("plus", "minus")
    x0, x1, y0, y1 = frame(field)
    assert -40 < x0 < -4 and 4 < x1 < 40 and -40 < y0 < -1 and 1 < y1 < 40


def test_a_channel_is_seen_from_its_catalyst():
    field = field_of("Diffusion: 1e-3, Reaction: 0, Velocity X: 6*y*(1 - y), Curves: {inert: {Points: [4, 1, 0, 1]}, "
                     "inlet: {Points: [0, 1, 0, 0]}, before: {Points: [0, 0, 1, 0]}, catalyst: {Points: [1, 0, 3, 0]}, "
                     "after: {Points: [3, 0, 4, 0, 4, 1]}}, "
                     "Boundary: {Influx: 0, inlet: {Dirichlet: 1}, catalyst: {Influx: -u}}")
    place = steepest(field).place
    assert place.name == "catalyst" and place.inward == pytest.approx(1j) and 0.003 < place.width < 0.3


def test_a_layer_at_a_border_is_found_on_its_own_side():
    field = field_of("Diffusion: 1, Reaction: 0, Regions: {grain: {Diffusion: 1e-6, Reaction: 1}}, "
                     "Boundary: {Dirichlet: 1}, Curves: {wall: {Circle: [0, 0, 2]}, grain: {Circle: [0, 0, 1], "
                     "Region: true}}")
    place = steepest(field).place
    assert place.name == "the border of grain" and place.inward == pytest.approx(-place.origin, abs=1e-6)
    assert place.width == pytest.approx(1e-3, rel=0.1) and frame(field) is None


def test_a_spot_inside_insulated_walls_is_found():
    field = field_of("Diffusion: 1e-6, Source: exp(-((x - 0.3)^2 + (y - 0.6)^2)/1e-4), Boundary: {Influx: 0}")
    assert abs(steepest(field).place.origin - (0.3 + 0.6j)) < 0.02
    assert np.abs(frame(field) - [0.3, 0.3, 0.6, 0.6]).max() < 0.06


@pytest.mark.parametrize("axis, radius", [("Y", "x"), ("X", "y")])
def test_a_body_of_revolution_is_mirrored(axis, radius):
    field = field_of(f"Symmetry Axis: {axis}, Diffusion: 1, Exact Solution: {radius}^2")
    assert list(field.mirrored(field.bounds)) == ([-1, 1, 0, 1] if axis == "Y" else [0, 1, -1, 1])
    across, along = np.array([-0.5, 0.5]), np.array([0.3])
    np.testing.assert_allclose(field.sample(*((across, along) if axis == "Y" else (along, across))), 0.25, atol=1e-6)
