"""The booking panel through its views: the verdict, and all that follows it.

python -m benchmarks.panel
"""

import logging
import os
from datetime import timedelta
from functools import partial

import django
import numpy as np

from benchmarks.cpu import timed

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
django.setup()

from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from benchmarks.nightly import build_site
from campaigns import clock
from scheduling.replay.scratch import scratch_database

SIZES, CONTRACTS, QUESTIONS = (4, 10, 6), 300, 7
#: Together they are the whole panel.
PARTS = ("verdict", "details", "breakdown", "contenders")

Question = dict[str, str]


def seller() -> Client:
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("seller"))
    return client


def ask(client: Client, part: str, question: Question) -> str:
    response = client.get(reverse(f"admin:campaigns_contract_{part}"), question)
    if response.status_code != 200:
        raise SystemExit(f"The {part} was answered with status {response.status_code}.")
    return response.content.decode()


def random_question(rng: np.random.Generator) -> Question:
    """Two to six weeks on one section, for more impressions than it has left."""
    start = clock.today() + timedelta(days=int(rng.integers(1, 270)))
    end = start + timedelta(days=int(rng.integers(13, 42)))
    return {
        "start": start.isoformat(),
        "end": end.isoformat(),
        "targeting": f"section=section{rng.integers(SIZES[1])}",
        "impressions": str(40_000 * (end - start).days),
    }


def measure(client: Client, questions: list[Question]) -> str:
    """The times of those of the `questions` that have contenders and do not fit."""
    rows = []
    for question in questions:
        answers = [timed(partial(ask, client, part, question)) for part in PARTS]
        (verdict, _), *_, (listed, _) = answers
        if "It does not fit" in verdict and "Competing contracts" in listed:
            rows.append([seconds for _, seconds in answers])
    times = dict(zip(PARTS, np.transpose(rows), strict=True)) | {"whole": np.sum(rows, axis=1)}
    lines = [f"  {n:<11}{np.median(t):7.3f} s, slowest {t.max():.3f} s" for n, t in times.items()]
    ratio = np.median(times["whole"]) / np.median(times["verdict"])
    heading = f"medians of {len(rows)} questions; the whole takes {ratio:.1f} times the verdict"
    return "\n".join([heading, *lines])


def main() -> None:
    logging.disable(logging.INFO)
    with scratch_database():
        build_site(SIZES, CONTRACTS, np.random.default_rng(1))
        client, rng = seller(), np.random.default_rng(2)
        first, *questions = (random_question(rng) for _ in range(QUESTIONS + 1))
        _, cold = timed(partial(ask, client, "verdict", first))
        ask(client, "details", first)
        print(f"The first verdict, which solves the book: {cold:.2f} s")
        print("Goals:", measure(client, questions))
        sponsorship = {"kind": "sponsorship", "share": "100"}
        print("Sponsorships:", measure(client, [own | sponsorship for own in questions[:3]]))


if __name__ == "__main__":
    main()
