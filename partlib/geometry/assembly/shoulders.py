"""Check what bears on the faces of each rolling bearing: shoulders, covers and spacers.

The catalogs give no rings, so each is taken to lie on its own side of the pitch circle.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from partlib.geometry.assembly.clashes import is_material
from partlib.geometry.assembly.fits import Finding
from partlib.geometry.assembly.tree import Component, Problem
from partlib.geometry.frames import NEAR
from partlib.geometry.sheet.figures import number as mm
from partlib.geometry.solids.mesh import Manifold, Mesh, Mesher
from partlib.geometry.solids.shape import Revolved, profile

if TYPE_CHECKING:
    from partlib.geometry.assembly.bench import Workshop

_BEARING = "rolling_bearing"


class _Contact(NamedTuple):
    """A part that touches a face, between two radii."""

    name: str
    low: float
    high: float


def shoulders(root: Component, shop: Workshop) -> Iterator[Problem]:
    parts = list(root.parts())
    bearings = [(part, at) for part, _, at in parts if _BEARING in part.classes]
    if not bearings or not parts[1:]:
        return
    solids = [shop.mesher(shape).solid.transform(at.matrix) for _, shape, at in parts]
    boxes = np.array([solid.bounding_box() for solid in solids])
    for bearing, frame in bearings:
        bore, outside = bearing.having("bore")[0], bearing.having("seat")[0]
        radii, backed = (bore.diameter / 2, outside.diameter / 2), False
        for face in -3 * NEAR, bore.length + NEAR:
            probe = _probe(radii, face, shop.mesher).transform(frame.matrix)
            box, contacts = np.array(probe.bounding_box()), []
            near = ((boxes[:, :3] < box[3:]) & (boxes[:, 3:] > box[:3])).all(axis=1)
            for index in np.flatnonzero(near):
                other, common = parts[index][0], probe ^ solids[index]
                backed |= (touches := is_material(common))
                if touches and _BEARING not in other.classes:
                    reach = np.hypot(*frame.inverse().apply(Mesh(common).points)[:, :2].T)
                    contacts.append(_Contact(other.name, reach.min(), reach.max()))
            for finding in _backing(contacts, *radii, bearing.values.get("chamfer") or 0):
                yield Problem("fit", (bearing.name,), *finding)
        if not backed and shop.taken & {(bearing, bore), (bearing, outside)}:
            yield Problem("fit", (bearing.name,), "no shoulder backs either of its rings", False)


def _probe(radii: tuple[float, float], z: float, mesher: Mesher) -> Manifold:
    """Return a thin ring that clears the facets of the shaft and of the housing."""
    sag = math.cos(math.pi / mesher.facets)
    low, high, top = radii[0] / sag + NEAR, radii[1] * sag - NEAR, z + 2 * NEAR
    return mesher.form(Revolved(profile([(low, z), (high, z), (high, top), (low, top)])))


def _backing(
    contacts: Sequence[_Contact], inside: float, outside: float, chamfer: float
) -> Iterator[Finding]:
    middle, quarter = (inside + outside) / 2, (outside - inside) / 4
    heights: dict[str, list[tuple[float, str]]] = {"inner": [], "outer": []}
    for name, low, high in contacts:
        if low < inside + quarter and high > outside - quarter:
            yield Finding(f"{name} bears on both of its rings, so it cannot turn")
        elif low < middle - NEAR and high > middle + NEAR:
            yield Finding(f"{name} reaches across its pitch circle, and may rub", False)
        elif low < middle - NEAR:
            heights["inner"].append((high - inside, name))
        else:
            heights["outer"].append((outside - low, name))
    for ring, found in heights.items():
        height, name = max(found, default=(math.inf, ""))
        if height < 2 * chamfer - NEAR:
            yield Finding(
                f"{name} backs its {ring} ring over {mm(round(height, 2))} mm, where its chamfer "
                f"of {mm(chamfer)} mm calls for {mm(2 * chamfer)} or more",
                bool(height < chamfer + NEAR),
            )
