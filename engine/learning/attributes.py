"""Click rates as products of factors, so that segments with a value in common share evidence.

    rate = Π over attributes of value × (advertiser, value) × (contract, value), × segment × pair

The first attribute has one value, everywhere: its factors are the site's rate, the advertiser's
and the contract's. Every factor is gamma-distributed about 1, and clicks are Poisson. Each kind of
factor has its own fitted variance, so a kind that explains nothing shrinks away.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.learning.borrowing import Residuals
from engine.learning.evidence import Background, Estimate, Evidence, totals
from engine.learning.shrinkage import (
    AD_VARIANCE,
    PAIR_VARIANCE,
    SEGMENT_VARIANCE,
    borrowed_posterior,
    fit_factors,
    fit_variance,
    pair_posterior,
)

_SWEEPS = 5
#: What the variances are taken to be until the counts say otherwise.
_VALUE_VARIANCE, _TASTE_VARIANCE = 0.1, 0.06
#: The share of a contract's variance that is its advertiser's: at first, and at most.
_USUAL_KINSHIP, _MAX_KINSHIP = 0.5, 0.9
#: However well its advertiser is known, a new contract keeps this share of its even spread.
_LEAST_SPREAD = 0.25


@dataclass(frozen=True)
class AttributeFactors:
    """The factors of one attribute, which has v values, for a advertisers and m contracts."""

    codes: Ints  #: [n] each segment's value
    by_value: Floats  #: [v]
    by_advertiser: Floats  #: [v, a]
    by_contract: Floats  #: [v, m] the value's, the advertiser's and the contract's own, multiplied
    value_variance: float
    #: Of the advertiser's and the contract's factors together: how much tastes differ.
    taste_variance: float
    #: [v, m] the variance that is left of that, relative to the factors.
    doubt: Floats


@dataclass(frozen=True)
class ClickModel:
    """The fitted factors, but for those of single pairs."""

    overall: float
    attributes: list[AttributeFactors]
    by_segment: Floats  #: [n]
    advertisers: Ints  #: [a] their keys, in order
    pair_variance: float

    def contract_rates(self, contract: int) -> Floats:
        """[n] the rates of the contract in this column of the evidence."""
        return self._product([each.by_contract[:, contract] for each in self.attributes])

    def new_rates(self, advertiser: int | None = None) -> Floats:
        """[n] the rates expected of a new contract, of an advertiser that may be unknown."""
        known = self.advertisers == advertiser
        return self._product(
            [each.by_value * each.by_advertiser[:, known].prod(axis=1) for each in self.attributes]
        )

    def _product(self, factors: list[Floats]) -> Floats:
        rates = self.overall * self.by_segment
        for attribute, by_value in zip(self.attributes, factors, strict=True):
            rates *= by_value[attribute.codes]
        return np.minimum(rates, 1)


def by_attributes(evidence: Evidence, clusters: Ints, background: Background) -> Estimate:
    """The posterior of each pair, given its own counts and a prior made of its factors."""
    counts, contracts = background.with_earlier(evidence), evidence.clicks.shape[1]
    advertisers = background.advertisers
    if advertisers is None:
        advertisers = np.arange(counts.clicks.shape[1])
    model, rates = fit_model(counts, background.attributes, advertisers)
    prior, variance = rates[:, :contracts], model.pair_variance
    if variance > sum(attribute.taste_variance for attribute in model.attributes[1:]):
        # The attributes miss most of what there is, so look for segments that behave alike.
        estimate = borrowed_posterior(evidence, clusters, prior, variance)
    else:
        estimate = pair_posterior(evidence, prior, variance)
    doubt = np.zeros(evidence.clicks.shape)
    for attribute in model.attributes[1:]:
        doubt += attribute.doubt[:, :contracts][attribute.codes]
    # A pair's own counts replace its prior, and with it the doubt about the prior.
    prior_share = 1 / (1 + variance * evidence.impressions * prior)
    owners = np.searchsorted(model.advertisers, advertisers)
    clicks = counts.clicks.sum(axis=0)
    inherited = (np.bincount(owners, clicks)[owners] - clicks)[:contracts]
    return replace(
        estimate,
        shared_errors=np.sqrt(doubt) * prior_share * estimate.means,
        spread=_LEAST_SPREAD + (1 - _LEAST_SPREAD) / (1 + inherited),
    )


def fit_model(
    evidence: Evidence, attributes: Sequence[Ints], advertisers: Ints
) -> tuple[ClickModel, Floats]:
    """The model, and its [n, m] rates. Each kind of factor is fitted in turn, given the others."""
    shown, clicks = evidence.impressions, evidence.clicks
    keys, owners = np.unique(advertisers, return_inverse=True)
    overall = max(float(clicks.sum()), 1) / max(float(shown.sum()), 2)

    def neutral(codes: Ints, taste_variance: float) -> AttributeFactors:
        size = codes.max(initial=0) + 1
        ones = np.ones(size), np.ones((size, len(keys))), np.ones((size, len(owners)))
        doubt = np.full((size, len(owners)), taste_variance)
        return AttributeFactors(codes, *ones, _VALUE_VARIANCE, taste_variance, doubt)

    values = (np.unique(column, return_inverse=True)[1] for column in attributes)
    fitted = [neutral(np.zeros(len(shown), dtype=np.int64), AD_VARIANCE)]
    fitted += [neutral(codes, _TASTE_VARIANCE) for codes in values if codes.any()]
    rates, by_segment = np.full(shown.shape, overall), np.ones(len(shown))
    segment_variance, pair_variance = SEGMENT_VARIANCE, PAIR_VARIANCE
    for _ in range(_SWEEPS if shown.size else 0):
        # However often a pair is shown it is one sample, so the exploited few do not set the prior.
        weights = 1 / (1 + pair_variance * shown * rates)
        got, exposure = clicks * weights, np.multiply(shown, weights, out=weights)
        for place, old in enumerate(fitted):
            due = totals(old.codes, exposure * rates) / old.by_contract
            usual = _TASTE_VARIANCE if place else AD_VARIANCE
            new = fitted[place] = _refit(old, totals(old.codes, got), due, owners, usual)
            rates *= (new.by_contract / old.by_contract)[old.codes]
        rates /= by_segment[:, None]
        by_segment, segment_variance = fit_factors(
            got.sum(axis=1), (exposure * rates).sum(axis=1), segment_variance, SEGMENT_VARIANCE
        )
        rates *= by_segment[:, None]
        pair_variance = fit_variance(clicks, shown * rates, pair_variance, PAIR_VARIANCE, 8)
    return ClickModel(overall, fitted, by_segment, keys, pair_variance), rates


def _refit(
    old: AttributeFactors, got: Floats, due: Floats, owners: Ints, usual: float
) -> AttributeFactors:
    """One attribute's factors, from the [v, m] clicks and those due without these factors.

    A contract counts towards its advertiser as one draw at most, and so does an advertiser towards
    the value. One large contract therefore does not pass its own taste off as everyone's.
    """
    base = old.by_value[:, None]
    taste = fit_variance(got, due * base, old.taste_variance, usual, firmness=2)
    shared = taste * _kinship(Residuals.of(got, due * base, taste), owners)
    own = taste - shared

    passed = 1 / (1 + own * due * base * old.by_advertiser[:, owners])
    their_got, their_due = (totals(owners, (each * passed).T).T for each in (got, due))
    weights = 1 / (1 + shared * their_due * base)
    by_value, variance = fit_factors(
        (their_got * weights).sum(axis=1),
        (their_due * weights).sum(axis=1),
        old.value_variance,
        _VALUE_VARIANCE,
    )
    by_advertiser = (1 + shared * their_got) / (1 + shared * their_due * by_value[:, None])
    prior = by_value[:, None] * by_advertiser[:, owners]
    by_contract = prior * (1 + own * got) / (1 + own * due * prior)
    doubt = own / (1 + own * got) + (shared / (1 + shared * their_got))[:, owners] * passed**2
    return AttributeFactors(old.codes, by_value, by_advertiser, by_contract, variance, taste, doubt)


def _kinship(residuals: Residuals, owners: Ints) -> float:
    """The correlation between the factors of two contracts of one advertiser."""

    def over_siblings(amounts: Floats) -> float:
        """The sum of the products of each two contracts of one advertiser, value by value."""
        return float((totals(owners, amounts.T) ** 2).sum() - (amounts**2).sum()) / 2

    agreement = residuals.variance * over_siblings(residuals.surplus)
    information = residuals.variance**2 * over_siblings(residuals.weight)
    return float(np.clip((agreement + 4 * _USUAL_KINSHIP) / (information + 4), 0, _MAX_KINSHIP))
