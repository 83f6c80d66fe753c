"""Memory and processor time of a running site, read from Linux's /proc."""

from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import mean

from benchmarks.cpu import process_seconds
from tests.sites import Server, Site


class Gauge:
    """Measures memory and processor time by part of the site, from when it was made."""

    def __init__(self, site: Site, server: Server) -> None:
        self._site, self._server = site, server
        self._megabytes: dict[str, list[float]] = defaultdict(list)
        self._cpu: dict[tuple[str, int], float] = {}
        self.sample()
        self._before = dict(self._cpu)

    def sample(self) -> None:
        parts = {name: [pid] for name, pid in self._server.children().items()}
        parts["web server"] += self._server.descendants(parts["web server"][0])
        for name, pids in parts.items():
            self._megabytes[name].append(sum(map(_own_megabytes, pids)))
        if "DATABASE_URL" in self._site.environment:
            backends = "SELECT pid FROM pg_stat_activity WHERE datname = current_database()"
            parts["PostgreSQL"] = [pid for (pid,) in self._site.sql(backends)]
        for name, pids in parts.items():
            for pid in pids:
                with suppress(OSError):
                    self._cpu[name, pid] = process_seconds(pid)

    def megabytes_by_fifth(self) -> dict[str, list[float]]:
        return {
            name: [mean(mb[n * len(mb) // 5 : (n + 1) * len(mb) // 5]) for n in range(5)]
            for name, mb in self._megabytes.items()
        }

    def cpu_seconds(self) -> Counter[str]:
        totals: Counter[str] = Counter()
        for (name, pid), seconds in self._cpu.items():
            totals[name] += seconds - self._before.get((name, pid), 0)
        return totals


def _own_megabytes(pid: int) -> float:
    """Heap and stacks, with pages that forked processes share split between them."""
    memory = Path(f"/proc/{pid}/smaps_rollup").read_text()
    return int(memory.partition("Pss_Anon:")[2].split()[0]) / 1024
