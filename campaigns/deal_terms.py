"""A contract's kind of deal, in the words that lists, files and papers share."""

from campaigns.models import Contract
from campaigns.wording import percent


def describe_quantity(contract: Contract) -> str:
    """What was sold: `250,000`, `25% sponsorship` or `100% takeover`."""
    if contract.share is None:
        return f"{contract.impressions:,}"
    return f"{percent(contract.share)} {'takeover' if contract.takeover else 'sponsorship'}"
