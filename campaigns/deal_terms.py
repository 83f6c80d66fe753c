"""What a contract was sold and how much of that it has, whether a goal or a share."""

from campaigns.audience import audience_of
from campaigns.models import Contract
from campaigns.wording import percent


def describe_quantity(contract: Contract) -> str:
    """What was sold: `250,000`, `25% sponsorship` or `100% takeover`."""
    if contract.share is None:
        return f"{contract.impressions:,}"
    return f"{percent(contract.share)} {'takeover' if contract.takeover else 'sponsorship'}"


def fulfilled(contract: Contract) -> float:
    """Its impressions over its goal, or its share achieved over that sold. It needs its totals."""
    if not contract.is_sponsorship:
        return contract.delivered / contract.impressions
    audience = audience_of(contract)
    return audience.sponsored_views / audience.sold_views if audience.sold_views else 0


def describe_share(contract: Contract) -> str:
    """A sponsorship's share achieved against its share sold: `24.9% of 25%`."""
    audience = audience_of(contract)
    if audience.share is None or audience.sold is None:
        return describe_quantity(contract)
    return f"{round(audience.share, 1):g}% of {percent(audience.sold)}"
