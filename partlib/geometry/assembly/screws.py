"""Give each screw its holes, its washers and its nut."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from partlib.geometry.assembly.bench import Bench
from partlib.geometry.assembly.fits import Finding, Layer, screw_fit, takes
from partlib.geometry.assembly.passages import HOLES, LOOSE, Passage, Screw, plain_name
from partlib.geometry.assembly.patterns import Axes, Need
from partlib.geometry.assembly.plates import NAME_THEM, lay
from partlib.geometry.assembly.tree import Component, Site, Stage
from partlib.geometry.frames import NEAR, Frame, Vec
from partlib.geometry.sheet.figures import number
from partlib.geometry.solids.shape import Feature
from partlib.text import counted, listing


def fasten(bench: Bench, screws: Sequence[Screw]) -> None:
    """Join members with all the screws that name just those members."""
    kinds: dict[object, list[Screw]] = defaultdict(list)
    for screw in screws:
        kinds[screw.likeness].append(screw)
    # A hole that is named goes to the screw that names it, and a wide hole to a thick screw.
    batches = sorted(kinds.values(), key=lambda b: (-_named(b[0]), -b[0].thread.diameter))
    members = [plate.member for plate in screws[0].plates]
    for index, _ in enumerate(pairwise(members)):
        needs = [
            Need(Axes(_holes(bench, batch, index)), _holes(bench, batch, index + 1), len(batch))
            for batch in batches
        ]
        lay(bench, screws[0].connection, needs, members[index - 1] if index else None)
    given = []
    for batch in batches:
        passages, left = _share_out(bench, batch)
        bench.shop.spare += [passage.holes for passage in left]
        for screw, passage in zip(batch, passages, strict=False):
            bench.shop.taken |= {hole.key for hole in passage.holes}
            bench.shop.bolted |= {hole.key: screw.part for hole in passage.holes}
            given.append((screw, passage))
    for screw, passage in given:
        _drive(bench, screw, passage)


def on_stud(bench: Bench, stud: Component, loose: Sequence[Component]) -> None:
    """Run washers and nuts to the end of a thread that passes through nothing."""
    thread, layers, onto = stud.having("thread")[0], [], stud
    at, depth = stud.frame.carry(thread.frame), thread.length - (thread.threaded or thread.length)
    for part in loose:
        feature = part.having(*LOOSE)[0]
        layers.append(Layer(plain_name(part), feature, depth, depth + feature.length))
        bench.put(part, feature, at._replace(origin=at.along(depth)), stud)
        at = stud.frame.carry(thread.frame)
        way = at.z.times(-1)
        bench.record(part, onto, [at.along(depth)], way, _onto(feature), [stud], Stage.FASTENER)
        depth, onto = layers[-1].end, part
    bench.report([stud], screw_fit(thread, layers, bench.shop.standards))
    bench.report([stud], _stripping(stud, loose))


def _stripping(screw: Component, loose: Sequence[Component]) -> Iterator[Finding]:
    """A nut of a lower class strips unseen, before its bolt breaks. The strongest one counts."""
    nuts = [(p.values.get("mating_tensile_strength") or 0, plain_name(p)) for p in loose]
    suits, name = max(nuts, default=(0, ""))
    if 0 < suits < (strength := screw.values.get("nominal_tensile_strength") or 0):
        text = f"it has {number(strength)} MPa, and {name} suits bolts up to {number(suits)} MPa"
        yield Finding(f"{text}, so the nut may strip first", False)


def _onto(loose: Feature) -> str:
    return "Screw {0} onto {1} and tighten." if loose.pitch else "Slip {0} onto {1}."


def _named(screw: Screw) -> int:
    return sum(plate.path != plate.member.path for plate in screw.plates)


def _holes(bench: Bench, batch: Sequence[Screw], index: int) -> list[Site]:
    screw, plate = batch[0], batch[0].plates[index]
    holes = [site for site in bench.free(plate, *HOLES) if takes(site.feature, screw.thread)]
    if len(holes) < len(batch):
        every = plate.sites(*HOLES)
        raise screw.connection.error(
            f"{plate.path} has {counted(len(holes), 'free hole')} for "
            f"{counted(len(batch), 'screw')} of {screw.thread.size}"
            + ". Its holes are"
            * bool(every),
            [f"{site}{', taken' * (site.key in bench.shop.taken)}" for site in every],
            "Give it a hole or a tapped_hole of that size for each screw.",
        )
    return holes


def _passages(bench: Bench, batch: Sequence[Screw]) -> Iterator[Passage]:
    first, *others = (_holes(bench, batch, index) for index in range(len(batch[0].plates)))
    indexes, seen = [Axes(holes) for holes in (first, *others)], set()
    for hole in first:
        found = [axes.on(hole.frame.origin, hole.frame.z) for axes in indexes]
        if all(found) and hole.name not in seen:
            # A subassembly or a fork may have several holes on the line, and the screw takes all.
            holes = [site for sites in found for site in sites]
            if len({site.span(hole.frame.z) for site in found[0]}) < len(found[0]):
                holes = [
                    hole,
                    *(next((s for s in f if s.name not in seen), f[0]) for f in found[1:]),
                ]
            seen |= {site.name for site in holes}
            yield Passage(holes)


def _share_out(bench: Bench, batch: Sequence[Screw]) -> tuple[list[Passage], list[Passage]]:
    """Return passages for a batch of like screws, and those that are left over."""
    screw, found = batch[0], list(_passages(bench, batch))
    if len(found) < len(batch):
        cause = f"{counted(len(found), 'free hole')} in line, for {counted(len(batch), 'screw')}"
        raise screw.connection.error(f"there are {cause}", found, "Check their positions.")
    standards = bench.shop.standards
    findings = {p: list(screw_fit(screw.thread, p.layers(screw), standards)) for p in found}
    for pool in (
        [p for p in found if not findings[p]],
        [p for p in found if not any(finding.fault for finding in findings[p])],
        found,
    ):
        if len(pool) >= len(batch):
            break
    if len(pool) > len(batch) and len({passage.likeness for passage in pool}) > 1:
        cause = f"{len(pool)} sets of holes would take {plain_name(screw.part)}, and they differ"
        raise screw.connection.error(cause, pool, NAME_THEM)
    return pool[: len(batch)], pool[len(batch) :]


def _drive(bench: Bench, screw: Screw, passage: Passage) -> None:
    layers, axis = passage.layers(screw), passage.axis
    bench.report([screw.part], screw_fit(screw.thread, layers, bench.shop.standards))
    bench.report([screw.part], _stripping(screw.part, screw.below))
    plates = [hole.member for hole in passage.holes]
    raised = sum(layer.end - layer.start for layer in layers[: len(screw.above)])
    turn = passage.holes[0].frame

    def put(part: Component, feature: Feature, depth: float) -> Vec:
        point = passage.point(depth - raised)
        bench.put(part, feature, Frame.of(point, axis, turn.x), plates[0])
        return point

    onto = plates[0]
    for part, layer in reversed(list(zip(screw.above, layers, strict=False))):
        point = put(part, layer.feature, layer.start).plus(axis, layer.feature.length)
        bench.record(part, onto, [point], axis, "Lay {0} on {1}.", stage=Stage.FASTENER)
        onto = part
    through = list(dict.fromkeys([*screw.above, *plates]))
    holds = bool(passage.holes[-1].feature.pitch) and not screw.below
    slots = [f"{{{n}}}" for n in range(1, len(through) + 1)]
    passed = listing(slots[: len(slots) - holds])
    text = f"Pass {{0}} through {passed}" + f" and screw into {slots[-1]}" * holds + "."
    text = text if passed else "Screw {0} into {1}."
    bench.record(
        screw.part, onto, [put(screw.part, screw.thread, 0)], axis, text, through, Stage.FASTENER
    )
    onto = plates[-1]
    for part, layer in zip(screw.below, layers[len(layers) - len(screw.below) :], strict=True):
        text = _onto(layer.feature)
        point = put(part, layer.feature, layer.start)
        bench.record(part, onto, [point], axis.times(-1), text, [screw.part], Stage.FASTENER)
        onto = part
    for a, b in pairwise(passage.holes):
        if a.part is not b.part and (gap := b.span(axis)[0] - a.span(axis)[1]) > NEAR:
            text = f"it spans a gap of {number(gap)} mm between {a.part.name} and {b.part.name}"
            bench.report([screw.part], [Finding(text, False)])
