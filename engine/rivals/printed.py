"""The rivals' constraints in PuLP, for both of the paper's problems."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pulp

from engine.pages import PAGE_CAP, PageTerms


def keep_rivals_apart(
    problem: pulp.LpProblem,
    page: str,
    shown: Mapping[int, Mapping[int, pulp.LpAffineExpression]],
    terms: Sequence[PageTerms],
    slots: Sequence[int],
    confirmed: Sequence[float],
    views: float,
    most: float = PAGE_CAP,
) -> None:
    """Give each advertiser pages of its own, out of the share `most` of one kind's `views`.

    `shown` has the impressions by claim and part, and `slots` and `confirmed` are by part.
    """
    categories: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for claim in shown:
        if terms[claim].category and sum(slots) > 1:
            categories[terms[claim].category][terms[claim].advertiser].append(claim)
    for advertisers in categories.values():
        held = []
        for claims in advertisers.values():
            pages = problem.add_variable(f"pages_{claims[0]}_{page}", 0)
            ads = {i: {j: x * (1 / confirmed[j]) for j, x in shown[i].items()} for i in claims}
            for claim, own in ads.items():
                for used in (
                    [pulp.lpSum(own.values())] if terms[claim].never_repeats else own.values()
                ):
                    problem += used <= pages
            for part, count in enumerate(slots):
                problem += pulp.lpSum(own.get(part, 0) for own in ads.values()) <= count * pages
            held.append(pages)
        problem += pulp.lpSum(held) <= most * views, f"rivals_{claims[0]}_{page}"
