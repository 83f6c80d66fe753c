"""Builds the network, with as few nodes as leave every answer unchanged.

Cells that the same claims may use under the same cap are interchangeable: they are the paper's
subspaces. Where a claim has a gate, only whole pages are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Indices, Ints, equal_rows, sum_by
from engine.caps import CAP_PARTS
from engine.network import (
    Claims,
    DatedNetwork,
    Network,
    PageLayer,
    Parts,
    Supply,
    TooLarge,
    capped,
    joined_layers,
)
from engine.pages import PLAIN, PageLimits, Pages

#: A maximum flow takes about 100 bytes an arc.
MAX_ARCS = 40_000_000


def build_network(supply: Supply, claims: Claims, days_apart: Sequence[int] = ()) -> DatedNetwork:
    """Merge cells into nodes. Each of `days_apart` gets a stretch of its own."""
    claims, owners = claims.in_phases()
    running_at_all = np.flatnonzero(claims.days.any(axis=1))
    claims, owners = claims[running_at_all], owners[running_at_all]
    apart = np.zeros(len(supply.units), dtype=np.int64)
    apart[list(days_apart)] = 1 + np.arange(len(days_apart))
    examples, group = _alike(claims.days, apart)
    first_days, stretch_of_day = np.unique(examples[group], return_inverse=True)
    parts, limits = supply.parts, _page_limits(supply.parts.pages, claims)

    stretches, arc_count = [], 0
    for number, day in enumerate(first_days):
        running, days = np.flatnonzero(claims.days[:, day]), stretch_of_day == number
        stretches.append(_stretch(parts, claims, owners, limits, running, days))
        arc_count += len(stretches[-1].arc_node)
        if arc_count > MAX_ARCS:
            raise TooLarge(
                f"The contracts overlap in more than {MAX_ARCS:,} ways, which is the limit. "
                "Use fewer different flights or less finely divided targeting."
            )

    sizes = [len(stretch.supply) for stretch in stretches]
    numbered = list(zip(stretches, np.cumsum([0, *sizes[:-1]]).tolist(), strict=True))
    return DatedNetwork(
        supply=np.concatenate([stretch.supply for stretch in stretches]),
        limit=np.concatenate([stretch.limit for stretch in stretches]),
        arc_claim=np.concatenate([stretch.arc_claim for stretch in stretches]),
        arc_node=np.concatenate([stretch.arc_node + first for stretch, first in numbered]),
        pages=joined_layers([stretch.pages for stretch in stretches if stretch.pages]),
        stretch_of_day=stretch_of_day,
        stretch_of_node=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        node_of_cell=np.stack([stretch.node_of_part + first for stretch, first in numbered]),
    )


def merge_parts(labels: Ints, kind: Ints, gated: Bools, types: Ints) -> tuple[Ints, Ints]:
    """Group interchangeable parts. Returns each part's node, and each kind's page node or -1.

    Parts with the same label are interchangeable, but for those of a `gated` kind of page. Such
    kinds merge only whole, with kinds whose parts have the same labels and `types`. The nodes of
    one page node get consecutive numbers.
    """
    page = np.full(len(gated), -1)
    keys = labels.astype(np.int64)
    if len(inside := np.flatnonzero(gated[kind])):
        keys[inside] = keys[inside] * (types.max() + 1) + types[inside]
        row = (np.cumsum(gated) - 1)[kind[inside]]
        place = np.arange(len(row)) - np.searchsorted(row, row)
        shapes = np.full((row[-1] + 1, place.max() + 1), -1)
        shapes[row, place] = keys[inside]
        page[gated] = equal_rows(np.sort(shapes))[1]
        keys += (page[kind] + 1) * (keys.max() + 1)
    return np.unique(keys, return_inverse=True)[1], page


@dataclass(frozen=True)
class _Stretch(Network):
    node_of_part: Indices


def _stretch(
    parts: Parts,
    claims: Claims,
    owners: Ints,
    limits: PageLimits | None,
    running: Ints,
    days: Bools,
) -> _Stretch:
    """The network of the claims that are `running` on `days`, numbered as their `owners`."""
    pages = parts.pages
    if limits is None:
        by_segment = _alike(claims.segments[running], np.zeros(claims.segments.shape[1]))[1]
        labels = by_segment[pages.segment] * (CAP_PARTS + 1) + parts.caps
        gated = by_visitor = np.zeros(len(pages.unplaced), dtype=bool)
    else:
        labels = _alike(limits.caps[running] > 0, parts.caps)[1]
        gated = limits.gates[running].max(axis=0, initial=0) > 0
        counting = [claim for claim in running.tolist() if claims.terms[claim].visits]
        by_visitor = limits.gates[counting].max(axis=0, initial=0) > 0
    types = pages.part_types_for(by_visitor)
    node_of_part, page_of_kind = merge_parts(labels, pages.kind, gated, types)
    example = np.zeros(node_of_part.max(initial=-1) + 1, dtype=np.int64)
    example[node_of_part] = np.arange(len(node_of_part))
    units = sum_by(node_of_part, parts.units[days].sum(axis=0), len(example))

    if limits is None:
        eligible = claims.segments[running].take(pages.segment[example], axis=1)
    else:
        eligible = (caps := limits.caps[running].take(example, axis=1)) > 0
    eligible &= units > 0
    arcs, counts = np.flatnonzero(eligible), np.count_nonzero(eligible, axis=1)
    node = np.tile(np.arange(len(example), dtype=np.int32), len(running)).take(arcs)

    layer = None
    if limits is not None:
        kind, views = pages.kind[example], parts.views[days].sum(axis=0)[gated]
        layer = PageLayer(
            sum_by(page_of_kind[gated], views, page_of_kind.max(initial=-1) + 1),
            page_of_kind[kind].astype(np.int32),
            caps.take(arcs),
            limits.gates[running].take(kind, axis=1).take(arcs),
        )
    limit = capped(units, parts.caps[example])
    claim = owners[running].astype(np.int32).repeat(counts)
    return _Stretch(units, limit, claim, node, node_of_part.astype(np.int32), pages=layer)


def _page_limits(pages: Pages, claims: Claims) -> PageLimits | None:
    """Every claim's limits, or `None` if they are no more than the caps p_k."""
    if all(terms == PLAIN for terms in claims.terms):
        return None
    limits = pages.limits_of_all(claims.segments, claims.terms)
    as_usual = (limits.caps > 0).sum() == claims.segments.sum(axis=0)[pages.segment].sum()
    return None if as_usual and not limits.gates.any() else limits


def _alike(eligible: Bools, labels: np.ndarray) -> tuple[Ints, Ints]:
    """Group equal columns of `eligible` that share a label: one example a group, and the groups."""
    label_bytes = labels.astype(">u2").view(np.uint8).reshape(-1, 2)
    packed = np.packbits(eligible.T.copy(), axis=1)  # Three times as fast as down the columns.
    return equal_rows(np.hstack([label_bytes, packed]))
