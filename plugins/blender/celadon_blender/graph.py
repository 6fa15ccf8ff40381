"""Arithmetic on shader nodes. A constant is worked out here, so only what varies becomes a node."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, Union

Number = Union[float, "Socket"]
Color = list[Number]

#: The custom property that marks the nodes that were built here.
MARK = "celadon"

_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "ADD": operator.add,
    "SUBTRACT": operator.sub,
    "MULTIPLY": operator.mul,
    "DIVIDE": lambda a, b: a / b if b else 0.0,
    "POWER": math.pow,
    "LOGARITHM": math.log,
    "MINIMUM": min,
    "MAXIMUM": max,
    "TANH": lambda a, _: math.tanh(a),
}
#: The second operand that leaves the first as it is.
_NEUTRAL = {"ADD": 0, "SUBTRACT": 0, "MULTIPLY": 1, "DIVIDE": 1, "POWER": 1}


def apply(operation: str, a: Number, b: Number = 0.0) -> Number:
    """One of the Math node's operations."""
    if not isinstance(a, Socket):
        if not isinstance(b, Socket):
            return _OPERATIONS[operation](a, b)
        if operation in ("ADD", "MULTIPLY"):
            return apply(operation, b, a)
        if operation == "POWER" and a == 1:
            return 1.0
        return b.graph.math(operation, a, b)
    if operation == "MULTIPLY" and b == 0:
        return 0.0
    return a if b == _NEUTRAL.get(operation) else a.graph.math(operation, a, b)


def _operator(operation: str, is_reflected: bool = False) -> Callable[["Socket", Number], Number]:
    return lambda own, other: apply(operation, other, own) if is_reflected else apply(operation, own, other)


def power(base: Number, exponent: Number) -> Number:
    return apply("POWER", base, exponent)


def clamp(value: Number, least: float, most: Number) -> Number:
    return apply("MINIMUM", apply("MAXIMUM", value, least), most)


def mix(a: Number, b: Number, share: Number) -> Number:
    return b if share == 1 else a + (b - a) * share


class Socket:
    """A node's output of one number."""

    def __init__(self, graph: "Graph", output: Any) -> None:
        self.graph, self.output = graph, output

    __add__ = __radd__ = _operator("ADD")
    __mul__ = __rmul__ = _operator("MULTIPLY")
    __sub__, __rsub__ = _operator("SUBTRACT"), _operator("SUBTRACT", True)
    __truediv__, __rtruediv__ = _operator("DIVIDE"), _operator("DIVIDE", True)


class Graph:
    """Adds nodes to a tree, in columns below those that it has."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        self.top = min((node.location.y for node in tree.nodes), default=0) - 900
        self.columns: dict[str, int] = {}
        self.heights: dict[int, float] = {}

    def node(self, kind: str, inputs: dict[str | int, Any] | None = None, **settings: Any) -> Any:
        """An input is a constant, a number, a colour, or a node's output."""
        node = self.tree.nodes.new(f"ShaderNode{kind}")
        for name, value in settings.items():
            setattr(node, name, value)
        sources = [self._feed(node.inputs[key], value) for key, value in (inputs or {}).items() if value is not None]
        column = max((self.columns.get(own.name, -1) + 1 for own in sources if own), default=0)
        node[MARK], node.hide, self.columns[node.name] = True, True, column
        self.heights[column] = self.heights.get(column, self.top) - 50
        node.location = (200 * column - 1000, self.heights[column])
        return node

    def _feed(self, socket: Any, value: Any) -> Any:
        """Returns the node that it now comes from, if any."""
        if isinstance(value, list) and any(isinstance(own, Socket) for own in value):
            value = self.node("CombineXYZ", dict(enumerate(value))).outputs[0]
        if isinstance(value, list | float | int):
            socket.default_value = [*value, 1.0][: len(socket.default_value)] if isinstance(value, list) else value
            return None
        output = value.output if isinstance(value, Socket) else value
        self.tree.links.new(output, socket)
        return output.node

    def math(self, operation: str, a: Number, b: Number) -> Socket:
        return Socket(self, self.node("Math", {0: a, 1: b}, operation=operation).outputs[0])

    def split(self, output: Any) -> Color:
        return [Socket(self, own) for own in self.node("SeparateXYZ", {0: output}).outputs]

    def ramp(self, position: Number, stops: Sequence[tuple[float, float, float]]) -> Color:
        """Two numbers, interpolated between stops that each have a position and those two."""
        node = self.node("ValToRGB", {0: position})
        elements = node.color_ramp.elements
        for at, first, second in stops:
            element = elements[0] if at == 0 else elements[-1] if at == 1 else elements.new(at)
            element.color = (first, second, 0, 1)
        return self.split(node.outputs[0])[:2]
