"""Put an assembly together from its connections, lowest level first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from partlib.geometry.assembly.belts import wrap
from partlib.geometry.assembly.bench import Bench, Workshop
from partlib.geometry.assembly.clashes import crowding, overlaps
from partlib.geometry.assembly.fits import Finding
from partlib.geometry.assembly.passages import LOOSE, Screw
from partlib.geometry.assembly.screws import fasten, on_stud
from partlib.geometry.assembly.seats import key_in, mount
from partlib.geometry.assembly.shoulders import shoulders
from partlib.geometry.assembly.tree import Component, Connection, Problem, Target
from partlib.geometry.frames import Vec


def assemble(root: Component, shop: Workshop) -> list[Problem]:
    """Place every component below ``root``, and return what is wrong, faults first."""
    for assembly, _ in reversed(list(root.walk())):
        if assembly.members:
            bench = Bench(assembly, shop)
            for job in _Planner(bench).jobs():
                job()
            _set_aside(bench)
    problems = [*shop.problems, *_doubts(root, shop), *shoulders(root, shop)]
    problems += [*overlaps(root, shop), *crowding(shop)]
    return sorted(_gathered(problems), key=lambda problem: not problem.fault)


def _doubts(root: Component, shop: Workshop) -> Iterator[Problem]:
    for part, shape, _ in root.parts():
        for thread in shape.having("thread") if not part.identifier else ():
            if (thread.diameter, thread.pitch) not in shop.standards.threads:
                text = f"{thread.size} is not a thread of the catalogs"
                yield Problem("fit", (part.name,), text, False)
    empty = (holes for holes in shop.spare if not any(h.key in shop.taken for h in holes))
    for name in dict.fromkeys(min(hole.name for hole in holes) for holes in empty):
        yield Problem("placement", (name,), "left without a screw", False)


def _gathered(problems: Sequence[Problem]) -> Iterator[Problem]:
    """Say once what is true of many parts, each by itself."""
    alike: dict[object, list[Problem]] = defaultdict(list)
    for problem in dict.fromkeys(problems):
        alike[problem._replace(parts=()) if len(problem.parts) == 1 else problem].append(problem)
    for group in alike.values():
        yield group[0]._replace(parts=tuple(name for problem in group for name in problem.parts))


class _Planner:
    """Sorts connections by their first part, and gathers those that share what they join."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._stock: dict[Component, Iterator[Component]] = {}
        self._studs: dict[Component, list[Component]] = defaultdict(list)
        self._screws: dict[Component, Screw] = {}

    def jobs(self) -> list[partial[None]]:
        connections, jobs = self.bench.assembly.connections, dict[object, partial[None]]()
        additions = [c for c in connections if _adds_to_screw(c)]
        keyed = {
            frozenset(t.member for t in c.targets[1:])
            for c in connections
            if c.targets[0].member.having("key")
        }
        for connection in connections:
            first, *others = connection.targets
            if _adds_to_screw(connection) or {t.member for t in connection.targets} in keyed:
                continue
            self._verify(connection)
            if first.member.having("thread"):
                screws = [self._screw(connection, part) for part in first.copies]
                key: object = tuple(plate.member for plate in screws[0].plates)
                jobs.setdefault(key, partial(fasten, self.bench, [])).args[1].extend(screws)
                continue
            work = (
                wrap
                if first.member.having("belt")
                else key_in
                if first.member.having("key")
                else mount
            )
            key = (
                first.member.shape or first.member,
                first.path != first.member.path and first.path,
                tuple(target.path for target in others),
            )
            jobs.setdefault(key, partial(work, self.bench, connection, [])).args[2].extend(
                first.copies
            )
        for connection in additions:
            self._add(connection)
        jobs |= {
            stud: partial(on_stud, self.bench, stud, loose) for stud, loose in self._studs.items()
        }
        return sorted(jobs.values(), key=lambda job: job.func is wrap)

    def _verify(self, connection: Connection) -> None:
        first, *others = connection.targets
        bodies = [target for target in others if not target.member.having(*LOOSE)]
        if len({target.member for target in (first, *bodies)}) <= len(bodies):
            hint = "Connect parts of one subassembly in that subassembly's class."
            raise connection.error("it names one member twice", hint=hint)
        for target in bodies:
            if len(target.copies) > 1:
                cause = f"there are {len(target.copies)} of {target.path}"
                raise connection.error(cause, hint="Give each a name of its own.")
        if not first.sites("thread", "key", "belt", "seat", "bore"):
            hint = "Name the screw, bearing, hub, key or belt first."
            raise connection.error(f"{first.path} has no feature that joins parts", hint=hint)

    def _screw(self, connection: Connection, part: Component) -> Screw:
        others = connection.targets[1:]
        plates = tuple(target for target in others if not target.member.having(*LOOSE))
        if part in self._screws:
            hint = "Name all that it passes through in one connection."
            raise connection.error(f"{part.name} is connected twice", hint=hint)
        screw = self._screws[part] = Screw(part, connection, plates)
        for index, target in enumerate(others):
            if target not in plates:
                above = index < others.index(plates[0]) and not target.member.having("nut")
                (screw.above if above else screw.below).append(self._take(connection, target))
        screw.below.sort(key=lambda loose: bool(loose.having("nut")))
        return screw

    def _add(self, connection: Connection) -> None:
        """Put washers and nuts on screws that another connection places, or on studs."""
        screws = next(target for target in connection.targets if target.member.having("thread"))
        for part in screws.copies:
            below = self._screws[part].below if part in self._screws else self._studs[part]
            below += [self._take(connection, t) for t in connection.targets if t is not screws]
            below.sort(key=lambda loose: bool(loose.having("nut")))

    def _take(self, connection: Connection, target: Target) -> Component:
        stock = self._stock.setdefault(target.member, iter(target.copies))
        if (part := next(stock, None)) is None:
            slot = target.path.rpartition("!")[2]
            cause = f"the screws need more of {target.path} than the {len(target.copies)} there are"
            raise connection.error(cause, hint=f"Count them in {slot}_quantity.")
        return part


def _adds_to_screw(connection: Connection) -> bool:
    rest = [target for target in connection.targets if not target.member.having(*LOOSE)]
    return len(rest) == 1 and bool(rest[0].member.having("thread"))


def _set_aside(bench: Bench) -> None:
    """Lay what is neither connected nor placed in a row beside the rest."""
    groups = sorted(bench.groups(), key=lambda group: (not bench.anchored(group[0]), -len(group)))
    loose = [group for group in groups[1:] if not bench.anchored(group[0])]
    edge = -np.inf
    for group in groups if loose else ():
        mesher = bench.shop.mesher
        placed = [at.apply(mesher(shape).points) for m in group for _, shape, at in m.parts()]
        xs = np.concatenate(placed)[:, 0]
        shift = 0.0
        if group is not groups[0] and not bench.anchored(group[0]):
            shift = float(edge - xs.min() + max(5.0, np.ptp(xs) / 4))
            for member in group:
                member.frame = member.frame.shifted(Vec(shift, 0, 0))
            text = "neither connected to the rest nor placed, so drawn beside it"
            bench.report(group[:1], [Finding(text, False)], "placement")
        edge = max(edge, xs.max() + shift)
