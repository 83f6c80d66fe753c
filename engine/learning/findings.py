"""Which values one contract's clicks clearly favour or shun, all else being equal.

The model is that of `attributes`, for one contract and in logarithms. A claim needs an honest
interval, so the values' effects are fitted together, with their covariance: a section gets no
credit for the device that its readers use.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from engine.arrays import Bools, Floats, Ints

#: The most that the chance may be of finding anything in clicks that depend on nothing.
FALSE_ALARMS = 0.01
#: With fewer clicks than this, the normal approximation is poor.
MIN_CLICKS = 20
#: A smaller difference is not worth a seller's attention, however sure.
LEAST_RATIO = 1.15
#: The values of an attribute past this many, the least shown, count as one and are never named.
MAX_VALUES = 24

#: Of a value's effect on the log rate, before the counts.
_PRIOR_VARIANCE = 0.5
_STEPS = 25
_Z_95 = 1.959964


@dataclass(frozen=True)
class Finding:
    """A value's click rate as a multiple of that of the attribute's unremarkable values."""

    attribute: int
    value: int
    ratio: float
    #: The 95% interval of `ratio`.
    low: float
    high: float


def findings(impressions: Floats, clicks: Floats, attributes: Sequence[Ints]) -> list[Finding]:
    """The clear differences in [n] counts by segment, the surest first.

    Each attribute gives [n] the number of each segment's value, or −1 where it was not recorded.
    """
    seen = impressions > 0
    shown, clicked = impressions[seen], np.minimum(clicks, impressions)[seen]
    if clicked.sum() < MIN_CLICKS:
        return []
    # A term is (attribute, value). The first is the contract's own rate; −2 stands for rare values.
    terms, columns = [(-1, -1)], [np.zeros(len(shown), dtype=np.int64)]
    for attribute, codes in enumerate(attributes):
        values, places = np.unique(_common(codes[seen], shown), return_inverse=True)
        if len(values) > 1:
            columns.append(len(terms) + places)
            terms += [(attribute, value) for value in values.tolist()]
    where = np.tile(np.arange(len(shown)), len(columns)), np.concatenate(columns)
    design = csr_array((np.ones(len(where[0])), where), shape=(len(shown), len(terms)))
    posterior = _Posterior(*_fit(design, shown, clicked), design.T @ shown)

    of_attribute, of_value = np.array(terms).T
    threshold = -ndtri(FALSE_ALARMS / 2 / max((of_value >= 0).sum(), 1))
    found = []
    for attribute in range(len(attributes)):
        usual = (of_attribute == attribute) & (of_value != -1)
        for term in posterior.single_out(usual, of_value >= 0, threshold):
            effect, error = posterior.contrast(term, usual)
            if _is_clear(effect, error, threshold):
                bounds = np.exp(effect + np.array([0, -_Z_95, _Z_95]) * error).tolist()
                found.append((abs(effect) / error, Finding(*terms[term], *bounds)))
    return [finding for _, finding in sorted(found, key=lambda pair: -pair[0])]


@dataclass(frozen=True)
class _Posterior:
    """The normal approximation to the k terms of the log rate."""

    means: Floats  #: [k]
    covariance: Floats  #: [k, k]
    impressions: Floats  #: [k]

    def contrast(self, term: int, among: Bools) -> tuple[float, float]:
        """A term less the mean of the others `among`, and the standard error of that."""
        weights = self.impressions * among
        weights[term] = 0
        weights /= -weights.sum()
        weights[term] = 1
        return float(weights @ self.means), float(np.sqrt(weights @ self.covariance @ weights))

    def single_out(self, usual: Bools, named: Bools, threshold: float) -> list[int]:
        """Take the terms that stand out from `usual`, in place, the clearest first.

        One outstanding section would otherwise make every other look poor. Of the last two values,
        the less shown is the exception.
        """
        taken = []
        while usual.sum() > 1:
            terms = np.flatnonzero(usual & named).tolist()
            contrasts = {t: self.contrast(t, usual) for t in terms}
            clear = [t for t, contrast in contrasts.items() if _is_clear(*contrast, threshold)]
            if not clear:
                break
            if usual.sum() == 2:
                taken.append(min(clear, key=lambda t: self.impressions[t]))
            else:
                taken.append(max(clear, key=lambda t: abs(contrasts[t][0]) / contrasts[t][1]))
            usual[taken[-1]] = False
        return taken


def _is_clear(effect: float, error: float, threshold: float) -> bool:
    return bool(abs(effect) >= max(threshold * error, np.log(LEAST_RATIO)))


def _common(codes: Ints, shown: Floats) -> Ints:
    """The codes, with −2 for each value that is not among the most shown."""
    by_value = np.bincount(codes + 1, shown)[1:]
    kept = np.append(np.argsort(-by_value, kind="stable")[:MAX_VALUES], -1)
    return np.where(np.isin(codes, kept), codes, -2)


def _fit(design: csr_array, shown: Floats, clicks: Floats) -> tuple[Floats, Floats]:
    """The terms' means and covariance, by Fisher scoring of a negative binomial regression.

    Segments also differ for reasons of their own. That variance is fitted to what the terms leave
    unexplained, so that one odd segment does not speak for a whole value.
    """
    precision = np.full(design.shape[1], 1 / _PRIOR_VARIANCE)
    precision[0] = 1e-6
    exposure = shown * clicks.sum() / shown.sum()
    means, scatter = np.zeros(len(precision)), 0.0
    for step in range(_STEPS):
        due = exposure * np.exp(design @ means)
        damping = 1 / (1 + scatter * due)
        information = (design.T @ (design * (due * damping)[:, None])).toarray()
        covariance = np.linalg.inv(information + np.diag(precision))
        change = covariance @ (design.T @ ((clicks - due) * damping) - precision * means)
        means += change / max(np.abs(change).max(), 1)
        free = len(shown) - np.vdot(information, covariance)
        if step >= _STEPS // 3 and free >= 1:
            # Less the clicks rather than those due: a lone click in a rare segment is no scatter.
            excess = np.vdot(damping**2, (clicks - due) ** 2 * len(shown) / free - clicks)
            scatter = max(float(excess / np.vdot(damping**2, due**2)), 0)
    return means, covariance
