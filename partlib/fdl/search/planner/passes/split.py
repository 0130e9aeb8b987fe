"""Split each test into tests that read fewer leaves, and so can be made sooner."""

from __future__ import annotations

from collections.abc import Sequence

from partlib.fdl.search.planner.graph import Node
from partlib.fdl.search.planner.intervals import TRUE
from partlib.fdl.search.planner.network import Network
from partlib.fdl.search.planner.passes.offsets import without_offset

_STRICT = frozenset({"+", "-", "*", "/", "**", "neg", "abs", "real", "min", "max", "sqrt"})


def split(network: Network) -> Network:
    return network.testing(_split(network.tests, network), _split(network.hints, network))


def _split(tests: Sequence[Node], network: Network) -> list[Node]:
    done, seen, waiting = [], set[Node](), list(reversed(tests))
    while waiting:
        test = waiting.pop()
        if test in seen or network.spans[test] == TRUE:
            continue
        seen.add(test)
        if parts := _parts(test, network):
            waiting += reversed(parts)
        else:
            done.append(test)
    return done


def _parts(test: Node, network: Network) -> Sequence[Node]:
    graph, spans, args = network.graph, network.spans, test.args
    if test.op == "and":
        return args
    if test.op == "present" and args[0].op in _STRICT and spans.safe(args[0]):
        return [graph.make("present", arg) for arg in args[0].args]
    if test.op == "coalesce" and spans[args[1]] == (0, 0, True):
        return args[:1]
    if test.op == "if" and spans[args[0]] == TRUE:
        return args[1:2]
    if test.op in ("le", "lt", "=<", "<"):
        left, right = args
        if left.op == "max":
            return [graph.make(test.op, graph.cast(arg, left.kind), right) for arg in left.args]
        if right.op == "min":
            return [graph.make(test.op, left, graph.cast(arg, right.kind)) for arg in right.args]
    return without_offset(test, network)
