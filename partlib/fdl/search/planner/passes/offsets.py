"""Turn a limit on ``x - c``, or on its size, into the limits on ``x`` that pass the same reals.

A real difference is costly in SQL, as it drops its rounding error, and a target with a tolerance
is often the test that sees the most rows.
"""

from __future__ import annotations

import struct
from collections.abc import Callable

from partlib.expr.python import to_python
from partlib.expr.tree import Kind
from partlib.fdl.search.planner.graph import Node, shallow
from partlib.fdl.search.planner.network import Network


def without_offset(test: Node, network: Network) -> list[Node]:
    """Return tests that together are ``test``, or none if it has no such form."""
    if test.op not in ("le", "lt") or (test.args[0].op == "const") == (test.args[1].op == "const"):
        return []
    capped = test.args[1].op == "const"
    node, limit = test.args if capped else test.args[::-1]
    graph, spans = network.graph, network.spans
    sized = node.op == "abs" or (node.op == "**" and node.args[1].value == 2)
    if not (_is_offset(node.args[0] if sized and capped else node) and spans.safe(node)):
        return []
    (x,) = (arg for arg in node.args if arg.op != "const")
    value_of, bound = to_python(shallow(node.op, node.args, None)), float(limit.value)

    def passes(at: float) -> bool:
        value = value_of({x: at})
        return bool(test.op == "le" if value == bound else (value < bound) == capped)

    low, high = (0.0, spans.magnitude(x)) if sized else spans[x][:2]
    if passes(low) == passes(high):
        return []
    if sized:
        edge = _last(passes, low, high)
        return [
            graph.make("le", x, graph.constant(edge)),
            graph.make("le", graph.constant(-edge), x),
        ]
    if passes(low):
        return [graph.make("le", x, graph.constant(_last(passes, low, high)))]
    return [graph.make("le", graph.constant(_last(passes, high, low)), x)]


def _is_offset(node: Node) -> bool:
    varying = [arg for arg in node.args if arg.op != "const"]
    return node.op in ("+", "-") and [arg.kind for arg in varying] == [Kind.REAL]


def _last(passes: Callable[[float], bool], good: float, bad: float) -> float:
    """Return the last real that passes, on the way from one that does to one that does not."""
    inside, outside = _place(good), _place(bad)
    while abs(outside - inside) > 1:
        middle = (inside + outside) // 2
        inside, outside = (middle, outside) if passes(_real(middle)) else (inside, middle)
    return _real(inside)


def _place(x: float) -> int:
    """Number the reals in their order."""
    place: int = struct.unpack("q", struct.pack("d", abs(x)))[0]
    return -place if x < 0 else place


def _real(place: int) -> float:
    size: float = struct.unpack("d", struct.pack("q", abs(place)))[0]
    return -size if place < 0 else size
