"""Untextured coats reduced to functions of one angle."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..table_files import NODES, table
from .adding import Metal, PlainCoat, Solution
from .disc import COSINES, SAMPLES, STRIDE, balanced, between, lobe_shares, mean, pairs


def _signed_sqrt(value: float | Array) -> Array:
    return np.asarray(np.sign(value) * np.sqrt(np.abs(value)))


def _read_tables(coat: PlainCoat, multiple: bool) -> tuple[Array, Array]:
    """The ``directional`` table at each cosine, and both layers of the ``diffuse`` one."""
    along_ior, along_alpha = 0.5 + 0.5 * _signed_sqrt(0.5 * np.log2(coat.ior)), np.sqrt(coat.alpha)
    critical = np.sqrt(max(1 - coat.ior**2, 0))
    along_cos = (_signed_sqrt(COSINES - critical) + np.sqrt(critical)) / (np.sqrt(critical) + np.sqrt(1 - critical))
    directional, diffuse = (
        between(between(texels, along_alpha), along_ior)
        for texels in (
            table("directional")[NODES[2] * multiple :][: NODES[2]],
            table("diffuse")[2 * multiple :][:2].transpose(1, 2, 0, 3),
        )
    )
    return between(directional, along_cos), diffuse


def _absorbed_by(coat: PlainCoat, diffuse: Array) -> Array:
    """Of diffuse light from the base, the share that one coat neither returns nor lets escape."""
    (through, lost, _, _), (out_extra, out_spread, back_extra, back_spread) = diffuse
    density, escaped = -np.log2(np.maximum(coat.transmittance, 1e-30)), through / max(coat.ior**2, 1)
    way_out, way_back = 1 + out_extra / (1 + out_spread * density), 2 + back_extra / (1 + back_spread * density)
    return np.asarray(1 - escaped * 2 ** (-density * way_out) - max(1 - escaped - lost, 0) * 2 ** (-density * way_back))


def _lobe_widths(coats: Sequence[PlainCoat]) -> list[Array]:
    """The width, on the projected disc outside, of each lower interface's reflection after refraction in and out."""
    # GGX lobes have heavy tails: under convolution their widths add by a power between 1 and 2.
    power, widths, blur, outer = 1.4, [], np.zeros(SAMPLES), np.maximum(COSINES, 0.1)
    for above, coat in pairwise(coats):
        inner = np.sqrt(np.maximum(above.ior**2 - 1 + COSINES**2, 0.01))
        blur, outer = blur + 2 * (above.alpha * np.abs(inner - outer)) ** power, inner
        widths.append(np.maximum((blur + (2 * coat.alpha * inner) ** power) ** (1 / power), 0.004))
    return widths


@lru_cache(maxsize=64)
def _solution(coats: tuple[PlainCoat, ...], multiple: bool) -> Solution:
    """The base and every colour of metal under these coats share it."""
    return Solution(coats, multiple, COSINES)


class Response:
    """Each array has a row for each of ``SAMPLES`` cosines from 0 to 1, and a colour has three columns."""

    def __init__(self, coats: tuple[PlainCoat, ...], multiple: bool) -> None:
        directional, diffuse = _read_tables(coats[0], multiple)
        self.coats, entering = coats, directional[:, 1:2]
        #: R01 of the top interface, and the part of that which took more than one microfacet bounce.
        self.reflected, self.added = directional[:, 0], np.maximum(directional[:, 0] - directional[:, 3], 0)
        #: What each lower interface sends back out.
        self.lowers: list[Array] = []
        if len(coats) == 1:
            self.transmitted = entering * np.array(coats[0].transmittance) ** directional[:, 2:3]
            absorbed = _absorbed_by(coats[0], diffuse)
        else:
            # The adding method's coarse shares are scaled by the table's fine transmission through the top.
            solution = _solution(coats, multiple)
            self.transmitted, absorbed = entering * solution.transmitted, solution.absorbed
            self.lowers = [entering * shares for shares in solution.reflected]
        # Reciprocity gives T̄10 and conservation gives R̄10, so a white base under clear coats returns exactly 1.
        self.entered = mean(self.transmitted)
        self.escaped = np.minimum(self.entered / coats[-1].ior ** 2, 1)
        self.returned = np.maximum(1 - self.escaped - absorbed, 0)

    def lower_lobe(self) -> tuple[Array, Array, Array]:
        """The one lobe that stands for several coats' lower interfaces: its energy, width and reciprocal weight."""
        energy, importances = np.sum(self.lowers, 0), np.sum(self.lowers, 2) + 1e-12
        width = np.exp(np.average(np.log(np.array(_lobe_widths(self.coats))), axis=0, weights=importances))
        return energy, width, balanced(energy, lobe_shares(pairs(width[::STRIDE]) ** 2))


@lru_cache(maxsize=256)
def response(coats: tuple[PlainCoat, ...], multiple: bool) -> Response:
    """With no coat, that of a bare base."""
    return Response(coats or (PlainCoat(1.0, 0.0, (1.0, 1.0, 1.0)),), multiple)


@lru_cache(maxsize=256)
def off_metal(coats: tuple[PlainCoat, ...], multiple: bool, metal: Metal) -> Array:
    """The energies of a conductor in the base's place: of light that the coats never trapped, and of the rest."""
    return _read_tables(coats[0], multiple)[0][:, 1:2] * _solution(coats, multiple).off_metal(metal)
