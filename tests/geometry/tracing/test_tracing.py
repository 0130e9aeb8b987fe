"""Tracing gives back the lines and radii from which an image was painted."""

import json
import math

import ezdxf
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from partlib.fdl.patterns.matrix import Pattern
from partlib.geometry.tracing import image as reading
from partlib.geometry.tracing.trace import trace
from tests.geometry.tracing import silhouettes
from tests.geometry.tracing.silhouettes import BRACKET, HOLES, bracket, grey, misses, paint

pytestmark = pytest.mark.filterwarnings("ignore::partlib.PartlibWarning")
COVER = bracket()


@pytest.fixture
def traced(tmp_path):
    def run(image, suffix="png", **options):
        image.save(tmp_path / f"image.{suffix}")
        return trace(tmp_path / f"image.{suffix}", **options).to_json()

    return run


def clear(colour):
    image = Image.new("RGB", COVER.shape[::-1], colour)
    image.putalpha(grey(COVER, 255, 0))
    return image


def peppered():
    return grey(np.where(np.random.default_rng(3).random(COVER.shape) < 0.01, 1 - COVER, COVER))


IMAGES = {
    "shaded.png": lambda: grey(COVER),
    "light on dark.bmp": lambda: grey(COVER, 230, 20),
    "one bit.tiff": lambda: grey(bracket(1)).convert("1"),
    "sixteen bits.tiff": lambda: Image.fromarray((60_000 - 50_000 * COVER).astype(np.uint16)),
    "faint.png": lambda: grey(COVER, 200, 240),
    "compressed.jpg": lambda: grey(COVER).convert("RGB"),
    "palette.gif": lambda: grey(COVER).convert("P"),
    "red on green.png": lambda: Image.merge(
        "RGB", [grey(COVER, 255, 0), grey(COVER, 0, 130), grey(COVER, 0, 0)]
    ),
    "black on clear.png": lambda: clear("black"),
    "white on clear.png": lambda: clear("white"),
    "blurred.png": lambda: grey(ndimage.gaussian_filter(COVER, 1.5)),
    "noisy.png": lambda: grey(
        COVER + np.random.default_rng(1).normal(0, 0.1, COVER.shape), 50, 200
    ),
    "peppered.png": peppered,
}


@pytest.mark.parametrize("name", IMAGES)
def test_a_bracket_with_holes_comes_back_within_a_pixel(traced, name):
    found = traced(IMAGES[name](), name.split(".")[1])
    assert max(misses(found["segments"], BRACKET[1], BRACKET[2] + HOLES)) < 1
    assert [outline["hole"] for outline in found["outlines"]] == [False, True, True]


@pytest.mark.parametrize("seed", range(20))
def test_random_profiles_come_back_within_a_pixel(traced, seed):
    points, lines, arcs = silhouettes.random_profile(seed)
    assert max(misses(traced(grey(paint((400, 400), points)))["segments"], lines, arcs)) < 1


def test_shapes_from_a_paint_program(traced):
    corners = [(40, 40, 40), (360, 40, 40), (360, 200, 40), (40, 200, 40)]
    _, lines, arcs = silhouettes.rounded(corners)
    found = traced(silhouettes.as_people_draw())["segments"]
    assert max(misses(found, lines, [*arcs, ((200, 120), 30)])) < 1


def test_a_chamfer_stays_a_line(traced):
    points, lines, _ = silhouettes.rounded(
        [(20, 20, 0), (94, 20, 0), (100, 26, 0), (100, 80, 0), (20, 80, 0)]
    )
    assert (
        max(misses(traced(grey(paint((120, 100), points, samples=1)))["segments"], lines, [])) < 1
    )


def sampled(segment):
    shares = np.linspace(0, 1, 400)
    start, end = complex(*segment["start"]), complex(*segment["end"])
    if segment["kind"] == "line":
        return start + (end - start) * shares
    centre = complex(*segment["centre"])
    points = centre + (start - centre) * np.exp(1j * math.radians(segment["sweep"]) * shares)
    assert abs(points[-1] - end) < 1e-3
    return points


def test_a_free_curve_is_closed_and_within_the_tolerance(traced):
    angles = np.linspace(0, math.tau, 1500, endpoint=False)
    true = (
        150 + 150j + (100 + 25 * np.sin(3 * angles) + 9 * np.cos(7 * angles)) * np.exp(1j * angles)
    )
    image, counts = (
        grey(paint((300, 300), list(zip(true.real, true.imag, strict=True)), samples=8)),
        [],
    )
    for tolerance in 0.15, 1, 4:
        segments = traced(image, tolerance=tolerance)["segments"]
        assert all(segments[n - 1]["end"] == s["start"] for n, s in enumerate(segments))
        apart = np.abs(np.concatenate([sampled(s) for s in segments])[:, None] - true[::5])
        assert apart.min(axis=0).max() < tolerance + 0.2
        counts.append(len(segments))
    assert counts[0] > counts[1] > counts[2]


@pytest.mark.parametrize("tolerance", [0.3, 1, 5])
def test_the_tolerance_holds_on_ragged_blots(tmp_path, tolerance):
    field = ndimage.gaussian_filter(np.random.default_rng(5).normal(size=(70, 90)), 2)
    cover = np.pad(ndimage.binary_opening(field > 0, np.ones((4, 4))), 3)
    grey(ndimage.binary_fill_holes(cover) * 1.0).save(tmp_path / "a.png")
    segments = trace(tmp_path / "a.png", tolerance).to_json()["segments"]
    rows, columns = np.nonzero(np.diff(ndimage.binary_fill_holes(cover), axis=1))
    edge = columns + 1 + 1j * (rows + 0.5)
    drawn = np.concatenate([sampled(segment)[::3] for segment in segments])
    assert np.abs(drawn[:, None] - edge).min(axis=0).max() < tolerance + 0.1


def test_a_photograph_is_turned_as_its_tag_says(tmp_path):
    tags = Image.Exif()
    tags[0x0112] = 6
    grey(COVER).transpose(Image.Transpose.ROTATE_90).save(tmp_path / "a.jpg", exif=tags)
    assert (
        max(misses(trace(tmp_path / "a.jpg").to_json()["segments"], BRACKET[1], BRACKET[2] + HOLES))
        < 1
    )


def test_a_shape_at_the_edge_closes_there(traced):
    cover = np.zeros((50, 80))
    cover[10:30, :40] = 1
    corners = {tuple(np.round(s["start"], 1)) for s in traced(grey(cover))["segments"]}
    assert corners == {(0, 10), (40, 10), (40, 30), (0, 30)}
    assert len(traced(grey(cover), invert=True)["segments"]) == 8


@pytest.fixture
def file(tmp_path):
    grey(COVER).save(tmp_path / "bracket.png")
    return tmp_path / "bracket.png"


def test_the_dxf_is_to_scale_and_not_mirrored(cli, file):
    out = file.with_suffix(".dxf")
    answer = json.loads(cli("trace", file, "--out", out, "--scale", "254dpi", "--json").stdout)
    assert (answer["unit"], answer["size"]) == ("mm", [28, 26])
    space = ezdxf.readfile(out).modelspace()
    assert [len(space.query(kind)) for kind in ("LINE", "ARC", "CIRCLE")] == [7, 3, 2]
    arc = max(space.query("ARC"), key=lambda entity: entity.dxf.radius)
    assert (*arc.start_point.vec2, *arc.end_point.vec2) == pytest.approx((25, 19, 21, 23), abs=0.03)


def test_the_pattern_holds_the_pixels_of_the_shape(cli, file):
    out = file.with_suffix(".pattern")
    answer = cli("trace", file, "--out", out, "--out", file.with_suffix(".svg"))
    assert "7 lines and 5 arcs in 3 outlines" in answer.stdout and file.with_suffix(".svg").exists()
    inside = Pattern.load(out).contains(np.arange(280) + 0.5, 259.5 - np.arange(260)[:, None])
    assert inside[COVER == 1].all()
    assert not inside[COVER == 0].any()


def test_what_cannot_be_traced_is_refused(cli, file, monkeypatch):
    def refusal(*arguments):
        result = cli("trace", *arguments)
        assert result.exit_code == 2
        return result.stderr

    other = file.with_name("other.png")
    assert "cannot read it" in refusal(other)
    other.write_bytes(file.read_bytes()[:300])
    assert "no image, or it is cut short" in refusal(other)
    for blank in np.zeros((60, 60)), np.random.default_rng(0).normal(0.5, 0.05, (200, 200)):
        grey(blank).save(other)
        assert "shows no shape" in refusal(other)
    grey(np.kron(np.indices((150, 150)).prod(axis=0) % 2, np.ones((4, 4)))).save(other)
    assert "limit of 2,000 outlines" in refusal(other)
    assert "End the name in .dxf" in refusal(file, "--out", file)
    assert "the tolerance is 0" in refusal(file, "--tolerance", "0")
    assert "the scale is -1" in refusal(file, "--scale", "-1")
    monkeypatch.setattr(reading, "MAX_PIXELS", 70_000)
    assert "limit of 70,000 pixels" in refusal(file)
