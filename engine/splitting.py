"""Adds one claim to a network, by splitting off the supply that it may use.

The nodes that were there keep their numbers, so a flow that is known for them stays of use.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from engine.arrays import Bools, Ints, sum_by
from engine.caps import CAP_PARTS
from engine.merging import merge_parts
from engine.network import Claims, DatedNetwork, Network, PageLayer, Supply, capped, joined_layers
from engine.pages import Shares


@dataclass(frozen=True)
class Split:
    """New nodes, each cut out of a parent. Where there is a gate, whole pages are cut out."""

    #: [new nodes]
    parent: Ints
    supply: Ints
    limit: Ints
    page: Ints
    #: [new nodes]; the new claim's `PageLimits`.
    caps: Shares
    gates: Shares
    #: [new page nodes]
    views: Ints

    @classmethod
    def of(cls, supply: Supply, network: DatedNetwork, claim: Claims) -> Self:
        phases, _ = claim.in_phases()
        splits = [cls._of_phase(supply, network, phases[n : n + 1]) for n in range(len(phases))]
        firsts = np.cumsum([0, *(len(split.views) for split in splits[:-1])])
        splits = [
            replace(s, page=np.where(s.page < 0, -1, s.page + n))
            for s, n in zip(splits, firsts, strict=True)
        ]
        return cls(*(np.concatenate([getattr(s, f.name) for s in splits]) for f in fields(cls)))

    @classmethod
    def _of_phase(cls, supply: Supply, network: DatedNetwork, claim: Claims) -> Self:
        pages, units, views, part_caps = supply.parts
        caps, gates = pages.limits(claim.segments[0], claim.terms[0])
        days = np.flatnonzero(claim.days[0])
        stretches, row = np.unique(network.stretch_of_day[days], return_inverse=True)
        parts = np.flatnonzero((pages.by_kind(caps) > 0)[pages.kind])
        kinds, column = np.unique(pages.kind[parts], return_inverse=True)

        # From here on, a cell is one of those parts, or kinds, in one of those stretches.
        part = np.tile(parts, len(stretches))
        kind = (np.arange(len(stretches))[:, None] * len(kinds) + column).ravel()
        parent = network.node_of_cell[np.ix_(stretches, parts)].ravel()
        gated = np.tile(gates[kinds] > 0, len(stretches))
        if network.pages:
            gated[kind[network.pages.page_of_node[parent] >= 0]] = True
        inside = _by_row(units[np.ix_(days, parts)], row)
        kept = (caps[part] > 0) | gated[kind]
        part, kind, parent, inside = part[kept], kind[kept], parent[kept], inside[kept]

        labels = parent.astype(np.int64) * 2 + (caps[part] > 0)
        node, page = merge_parts(labels, kind, gated, pages.part_types[part])
        cell = np.unique(node, return_index=True)[1]
        sizes, page_views = (
            sum_by(node, inside, len(cell)),
            _by_row(views[np.ix_(days, kinds)], row),
        )
        cell, sizes = cell[sizes > 0], sizes[sizes > 0]
        return cls(
            parent=parent[cell],
            supply=sizes,
            limit=capped(sizes, part_caps[part[cell]]),
            page=page[kind[cell]],
            caps=caps[part[cell]],
            gates=gates[pages.kind[part[cell]]] * (caps[part[cell]] > 0),
            views=sum_by(page[gated], page_views[gated], page.max(initial=-1) + 1),
        )

    @cached_property
    def reachable(self) -> int:
        """The units that the new claim could have if no other claim were there."""
        alone, limits = self.gates == 0, capped(self.supply, self.caps)
        pages, first = np.unique(self.page[~alone], return_index=True)
        behind = sum_by(self.page[~alone], limits[~alone], len(self.views))[pages]
        gates = capped(self.views[pages], self.gates[~alone][first])
        return int(limits[alone].sum() + np.minimum(behind, gates).sum())

    def uncontested(self, network: Network, wanted: int) -> Ints:
        """The nodes where nobody needs more than before, since the new claim can have all."""
        unlimited: Bools = (self.caps == CAP_PARTS) & (self.gates == 0) & (wanted > self.reachable)
        whole: Bools = self.supply == network.supply[self.parent]
        return self.parent[unlimited & whole]

    def applied_to(self, network: Network, claim: int) -> Network:
        """`network` with the new nodes at its end, and the new claim under the number `claim`."""
        count = len(network.supply)
        left = network.supply - sum_by(self.parent, self.supply, count)
        rest = network.of_arcs(left[network.arc_node] > 0)
        copied, child = self._copies(network)
        own = np.flatnonzero(self.caps)
        claims = [rest.arc_claim, network.arc_claim[copied], np.full(len(own), claim)]
        return Network(
            supply=np.concatenate([left, self.supply]),
            limit=np.concatenate(
                [network.limit - sum_by(self.parent, self.limit, count), self.limit]
            ),
            arc_claim=np.concatenate(claims, dtype=np.int32),
            arc_node=np.concatenate([rest.arc_node, count + child, count + own], dtype=np.int32),
            pages=self._layer(network, rest, copied, own),
        )

    def _copies(self, network: Network) -> tuple[Ints, Ints]:
        """Each arc into a parent, once for each child of that parent, and the child."""
        children = np.bincount(self.parent, minlength=len(network.supply))
        arcs = np.flatnonzero((children > 0)[network.arc_node])
        parents = network.arc_node[arcs]
        counts, first = children[parents], (np.cumsum(children) - children)[parents]
        places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
        copied, child = np.repeat(arcs, counts), np.argsort(self.parent, kind="stable")[places]
        if network.pages:
            by_gate = np.argsort(network.arc_claim[copied] * np.int64(len(self.parent)) + child)
            return copied[by_gate], child[by_gate]
        return copied, child

    def _layer(self, network: Network, rest: Network, copied: Ints, own: Ints) -> PageLayer | None:
        if network.pages is None and not self.gates.any():
            return None
        whole, kept = network.layer, rest.layer
        old_page = np.full(len(self.views), -1)
        old_page[self.page[self.page >= 0]] = whole.page_of_node[self.parent[self.page >= 0]]
        moved = sum_by(old_page[old_page >= 0], self.views[old_page >= 0], len(whole.views))
        new = PageLayer(
            self.views,
            self.page.astype(np.int32),
            np.concatenate([whole.arc_cap[copied], self.caps[own]]),
            np.concatenate([whole.arc_gate[copied], self.gates[own]]),
        )
        return joined_layers([replace(kept, views=whole.views - moved), new])


def _by_row(amounts: Ints, row: Ints) -> Ints:
    """The rows of `amounts` that have the same `row` added up, and then laid end to end."""
    sums = np.zeros((row.max(initial=-1) + 1, amounts.shape[1]), dtype=np.int64)
    np.add.at(sums, row, amounts)
    return sums.ravel()
