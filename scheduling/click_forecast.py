"""The click rate to expect of a contract that is being sold."""

from weakref import WeakKeyDictionary

import numpy as np

from engine.arrays import Floats
from engine.learning.attributes import fit_model
from inventory.availability.enquiry import Enquiry
from inventory.availability.stock import ImpressionStock
from inventory.forecast.outlook import TrafficOutlook
from scheduling.evidence import EvidenceStore, attribute_codes, teaching_contracts

#: With fewer clicks than this to go on, no click rate is predicted.
MIN_CLICKS = 10
#: The pages are judged by this many contracts, besides the advertiser's.
_RECENT = 64


class _RateForecast:
    """The `attributes` model of one outlook, fitted once for each buyer that is asked about."""

    def __init__(self, outlook: TrafficOutlook) -> None:
        self._outlook, self._evidence = outlook, EvidenceStore(outlook)
        self._rates: dict[tuple[int | None, int | None], Floats | None] = {}

    def rates(self, advertiser: int | None, contract: int | None) -> Floats | None:
        """[segments] the rates of a stored contract, or of a new one."""
        if (advertiser, contract) not in self._rates:
            self._rates[advertiser, contract] = self._fitted(advertiser, contract)
        return self._rates[advertiser, contract]

    def _fitted(self, advertiser: int | None, contract: int | None) -> Floats | None:
        buyers = [advertiser] if advertiser else []
        owners = teaching_contracts(self._outlook.first_day, buyers, others=_RECENT)
        if contract:
            owners[contract] = advertiser or 0
        evidence = self._evidence.of(list(owners))
        if evidence.clicks.sum() < MIN_CLICKS:
            return None
        advertisers = np.array(list(owners.values()))
        model, _ = fit_model(evidence, attribute_codes(self._outlook.segments), advertisers)
        if contract:
            return model.contract_rates(list(owners).index(contract))
        return model.new_rates(advertiser)


# A live quote asks on every keystroke, and its stock is reused for just as long as this may be.
_forecasts: WeakKeyDictionary[ImpressionStock, _RateForecast] = WeakKeyDictionary()


def expected_click_rate(
    enquiry: Enquiry, stock: ImpressionStock, advertiser: int | None = None
) -> float | None:
    """The advertiser's click rate over all the enquiry's slots; `None` with too few clicks."""
    if stock not in _forecasts:
        _forecasts[stock] = _RateForecast(stock.outlook)
    rates = _forecasts[stock].rates(advertiser, enquiry.contract_id)
    ask = stock.ask(enquiry)
    slots = (ask.days @ stock.outlook.expected) * stock.per_view * ask.segments
    return None if rates is None or not slots.any() else float(slots @ rates / slots.sum())
