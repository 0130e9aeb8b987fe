"""Write every size of every shipped class as STL, read it back, and measure it.

The expected boxes and volumes are worked out here from the catalog's rows, by the formulas of
solid geometry. The tests measure a sample in the same way.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import partlib
from benchmarks.measure import report

BOX_ERROR = 0.06
"""In mm. The depth of a head is listed to 0.1 mm."""
VOLUME_ERROR = 0.003


class Expected(NamedTuple):
    """The sides of the bounding box, and the volume: its bounds, where a detail is schematic."""

    box: tuple[float | None, ...]
    least: float
    most: float | None = None


def measure_stl(path: Path) -> tuple[np.ndarray, float]:
    """Return the sides of the bounding box and the volume of a binary STL, which must be closed."""
    facets = np.frombuffer(path.read_bytes(), [("v", "<f4", (4, 3)), ("", "<u2")], offset=84)
    corners = facets["v"][:, 1:].astype(float)
    keys = corners @ [1.0, math.e, math.pi]
    edges = keys + 1j * np.roll(keys, -1, axis=1)
    if not np.array_equal(np.sort(edges, None), np.sort(1j * edges.conj(), None)):
        raise ValueError(f"{path} is not closed")
    return np.ptp(corners, axis=(0, 1)), float(np.linalg.det(corners).sum() / 6)


def disc(diameter: float) -> float:
    return math.pi / 4 * diameter**2


def hexagon(flats: float) -> float:
    return math.sqrt(3) / 2 * flats**2


def hex_bolt(p: partlib.Part) -> Expected:
    s, k = p.width_across_flats, p.head_height
    whole = hexagon(s) * k + disc(p.major_diameter) * p.length
    # The chamfers take no more than the corners of the head, and a ring from the point.
    corners = (hexagon(s) - disc(0.95 * s)) * 0.06 * s
    point = (disc(p.major_diameter) - disc(p.minor_diameter)) * p.pitch
    return Expected((s, s / math.cos(math.pi / 6), k + p.length), whole - corners - point, whole)


def cap_screw(p: partlib.Part) -> Expected:
    d, k = p.head_diameter, p.head_height
    whole = disc(d) * k + disc(p.major_diameter) * p.length
    whole -= hexagon(p.socket_size) * (p.socket_depth or k / 2)
    point = (disc(p.major_diameter) - disc(p.minor_diameter)) * p.pitch
    return Expected((d, d, k + p.length), whole - point - 0.01 * disc(d) * k, whole)


def nut(p: partlib.Part) -> Expected:
    s = p.width_across_flats
    whole = (hexagon(s) - disc(p.minor_diameter)) * p.height
    corners = (hexagon(s) - disc(0.95 * s)) * 0.06 * s
    return Expected((s, s / math.cos(math.pi / 6), p.height), whole - 2 * corners, whole)


def washer(p: partlib.Part) -> Expected:
    d = p.outer_diameter
    return Expected((d, d, p.thickness), (disc(d) - disc(p.inner_diameter)) * p.thickness)


def key(p: partlib.Part) -> Expected:
    return Expected((p.width, p.height, p.length), p.width * p.height * p.length)


def sloped_key(p: partlib.Part) -> Expected:
    return key(p)._replace(least=p.width * (p.height - p.length / 200) * p.length)


def headed_key(p: partlib.Part) -> Expected:
    body = sloped_key(p).least
    least, most = (body + p.width**2 * height for height in (p.height, p.head_height))
    return Expected((p.width, p.head_height, p.length + p.width), least, most)


def bearing(p: partlib.Part) -> Expected:
    d = p.outer_diameter
    corners = 2 * math.pi * (d + p.bore) * (1 - math.pi / 4) * (p.chamfer or 0) ** 2
    return Expected((d, d, p.width), (disc(d) - disc(p.bore)) * p.width - corners)


def pulley(p: partlib.Part) -> Expected:
    d, width = p.outer_diameter, p.rim_width
    if width is None:  # sections M and E, whose grooves the catalog lacks
        return Expected((d, d, None), 0, math.inf)
    floor, depth = p.pitch_diameter - 2 * p.groove_depth, p.groove_depth + p.groove_height
    foot = p.top_width - 2 * depth * math.tan(math.radians(p.groove_angle / 2))
    centroid = floor / 2 + depth * (foot + 2 * p.top_width) / (3 * (foot + p.top_width))
    grooves = p.grooves * math.pi * centroid * (foot + p.top_width) * depth
    rim = (disc(d) - disc(floor)) * width - grooves
    hub, length = p.hub_diameter or 0, p.hub_length or width
    known = rim + (disc(hub) - disc(p.pilot_bore or 0)) * length
    return Expected((d, d, max(width, length)), known, known + (disc(floor) - disc(hub)) * width)


def belt(p: partlib.Part) -> Expected:
    foot = p.top_width - 2 * p.height * math.tan(math.radians((p.angle or 40) / 2))
    area, slack = (p.top_width + foot) / 2 * p.height, 2 * math.pi * p.height
    return Expected((None, None, p.top_width), area * (p.length - slack), area * (p.length + slack))


def head(p: partlib.Part) -> Expected:
    t, d = p.thickness, p.inner_diameter
    flange = (disc(d + 2 * t) - disc(d)) * p.flange_length
    if p.kind in ("ED", "HH"):
        shell = 2 / 3 * (disc(d + 2 * t) * (p.depth + t) - disc(d) * p.depth)
    else:
        # Steiner's formula, from the listed area and the total mean curvature of the two faces.
        r, ring = p.knuckle_radius, d / 2 - p.knuckle_radius
        crown = 0.0 if p.kind == "FH" else math.asin(ring / (p.crown_radius - r))
        curvature = math.pi * ring * (math.pi / 2 - crown) + 2 * math.pi * r * math.cos(crown)
        curvature += 2 * math.pi * (p.crown_radius or 0) * (1 - math.cos(crown))
        shell = 1e6 * p.area * t + curvature * t**2 + 2 / 3 * math.pi * t**3
    return Expected((d + 2 * t, d + 2 * t, p.flange_length + p.depth + t), flange + shell)


# For each class, its formula and the attributes that tell its sizes apart.
CLASSES: dict[str, tuple[Callable[[partlib.Part], Expected], str]] = {
    **dict.fromkeys(["hex_bolt", "hex_screw", "annex_hex_bolt"], (hex_bolt, "size length")),
    "socket_head_cap_screw": (cap_screw, "size length"),
    **dict.fromkeys(["hex_nut", "annex_hex_nut", "annex_thin_hex_nut"], (nut, "size")),
    **dict.fromkeys(["plain_washer", "plain_washer_1963", "plain_washer_1978"], (washer, "size")),
    "parallel_key": (key, "width length"),
    "sloped_key": (sloped_key, "width length"),
    "headed_key": (headed_key, "width length"),
    "rolling_bearing": (bearing, "number chamfer"),
    "v_pulley": (pulley, "section grooves pitch_diameter hub_diameter hub_length pilot_bore"),
    "v_belt": (belt, "section number"),
    "vessel_head": (head, "kind inner_diameter thickness flange_length"),
}
_ONE_FINISH = (
    "edge = 'as formed', inspection = 'visual', heat_treatment = 'none', "
    "inner_finish = 'mill', outer_finish = 'mill', centre_hole = 'none'"
)


def sizes(repo: partlib.Repository, name: str) -> list[partlib.Part]:
    """Return one part of each size that the standard lists or a vendor sells."""
    tree = repo._snapshot().tree
    found: list[partlib.Part] = []
    for cls in tree.family(tree[name]):
        if cls.product or (cls.identity and cls.identity.owner == cls.name):
            found += repo[cls.name].find(_ONE_FINISH if "centre_hole" in cls.attributes else None)
    telling = CLASSES[name][1].split()
    return list({tuple(map(p.values.get, telling)): p for p in found if p.id}.values())


def errors(expected: Expected, box: np.ndarray, volume: float) -> tuple[float, float]:
    """Return how far the box is off, in mm, and the volume, as a fraction."""
    sides = [abs(side - want) for side, want in zip(box, expected.box, strict=True) if want]
    beyond = max(expected.least - volume, volume - (expected.most or expected.least), 0)
    return max(sides, default=0.0), beyond / volume


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        repository, out = partlib.open(Path(folder, "repo")), Path(folder, "part.stl")
        found = []
        for class_name, (formula, _) in CLASSES.items():
            for part in sizes(repository, class_name):
                partlib.draw(part, repo=repository).save(out)
                found.append((*errors(formula(part), *measure_stl(out)), part.id))
        for column, what, factor, limit in (
            (0, "box, in mm", 1, BOX_ERROR),
            (1, "volume, in %", 100, 100 * VOLUME_ERROR),
        ):
            worst = max(found, key=lambda row: row[column])
            job = f"worst of {len(found):,} sizes: {what}"
            report(job, factor * worst[column], limit, str(worst[2]))
