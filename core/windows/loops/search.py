"""The rounds of the search by loops: first one hub at a saddle, then networks of ever better hubs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from core.errors import NothingProved
from core.events import Monitor
from core.windows.graph import WindowGraph
from core.windows.loops import saddles
from core.windows.loops.chains import Chains, Hubs
from core.windows.loops.hubs import candidates, chosen
from core.windows.loops.network import best_network, entropy, unfolded
from core.windows.loops.population import Population, founded
from core.windows.loops.rescaled import Rescaled
from core.windows.loops.saddles import Home, Saddle
from core.windows.loops.shooting import chains_between
from core.windows.narration import say_hub, say_loops, say_network, say_orbits
from core.windows.system import System

MORE_GROWTH = 0.02  # that one more unstable direction must bring, to be more than noise
GENERATIONS = 40
FIRST_BUDGET, GROWTH = 4000, 2  # windows in the first network, and their growth from round to round
WINDOWS_PER_HUB = 150
CANDIDATES_PER_HUB = 6
BOLDNESS = (0.15, 0.08, 0.22, 0.11, 0.05)  # of each round's new hubs, in turn
SURVIVING = 0.6  # share of a network's hubs that are kept for the next
OVERSHOOT = 2.0  # of the budget, in chains found, of which the best are kept
FIRST_HOMES, MORE_HOMES = 2, 3  # saddles that get a hub in the first round, and before each network
SPARE_SADDLES = 4  # that may be tried in vain each time
FURTHER_TRIES = 4  # rounds, if the first gives no saddle a hub
FEW_LOOPS = 10  # by which a saddle's hub is sized
MOST_FOR_ONE_HUB = 12_000  # windows, beyond which more hubs gain more than more loops
GAIN, PATIENCE = 1.001, 10  # the search ends after this many rounds that gain less than this
SHOWN = 3  # loops that are reported one by one


def proposals(system: System, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    """After each round, a graph of at most `budget` windows that beats all before it, or None.

    Raises NothingProved if it ends without one.
    """
    search, best, stale = _Search(Rescaled(system), budget, monitor), 0.0, 0
    rounds = search.rounds()
    while stale < PATIENCE:
        with np.errstate(all="ignore"):
            if not (found := list(islice(rounds, 1))):
                break
        bound = found[0].bound if found[0] else 0.0
        stale = 0 if bound > GAIN * best else stale + 1
        yield found[0] if bound > best else None
        best = max(best, bound)
    if not best:
        raise NothingProved(search.reason)


class _Search:
    def __init__(self, system: Rescaled, budget: int, monitor: Monitor) -> None:
        self.system, self.budget, self.monitor = system, budget, monitor
        self.random = np.random.default_rng(0)
        self.size = int(np.clip(budget // 4, 200, 1000))  # of a population
        self.populations: dict[int, Population] = {}  # by the number of unstable directions
        self.saddles: Iterator[Saddle] = iter(())
        self.homes: list[Home] = []  # the best first
        self.survivors: Hubs | None = None
        self.reason = "no unstable periodic orbit was found in the domain"
        self.networks, self.best_network = 0, 0.0

    def rounds(self) -> Iterator[WindowGraph | None]:
        self._populate()
        best = self.populations[max(self.populations)] if self.populations else None
        self.saddles = saddles.saddles(self.system, best, range(1, GENERATIONS), self.random, self.monitor)
        self._settle(FIRST_HOMES, FEW_LOOPS)
        yield self._first_loops()
        for _ in range(FURTHER_TRIES):
            if self.homes:
                break
            self._settle(1, 5 * FEW_LOOPS)  # the chaos is weak, if there is any
            yield self._first_loops() or self._network()
        if self.homes:
            yield self._more_loops(min(self.budget, MOST_FOR_ONE_HUB))
        while self.homes or self.best_network:
            self._settle(MORE_HOMES, FEW_LOOPS)
            yield self._network()

    def _populate(self) -> None:
        """One population for each number of unstable directions, for as long as more give more growth."""
        flow, last = self.system.map.kind == "flow", None  # a flow's map is invertible, and must contract too
        for unstable in range(1, self.system.dimension + 1 - flow):
            found = founded(self.system, unstable, self.size, GENERATIONS, self.random, self.monitor)
            if found is None or (last and found.growth < last.growth + MORE_GROWTH):
                break
            self.populations[unstable] = last = found
        if last:
            say_orbits(self.monitor, last.points[-4 * last.size :] * self.system.units, last.unstable)

    def _settle(self, wanted: int, count: int) -> None:
        """Try the next few saddles with this many loops each, until `wanted` of them have a hub."""
        system, monitor = self.system, self.monitor
        for saddle in islice(self.saddles, wanted + SPARE_SADDLES):
            loops = saddles.homoclinic(system, saddle, self.size, count, self.random, monitor)
            if len(loops):
                self.reason = "no windows along the orbits that leave a saddle and return cover one another"
            elif "periodic" in self.reason:
                self.reason = "no orbit was found that leaves a saddle and returns to it"
            if len(loops) and (home := saddles.best_home(system, saddle, loops, monitor)):
                self.homes = sorted([*self.homes, home], key=lambda home: -home.entropy)
                if not (wanted := wanted - 1):
                    return

    def _graph(self, hubs: Hubs, chains: Chains, h: float) -> WindowGraph:
        return self.system.restored(unfolded(hubs, chains, h))

    def _first_loops(self) -> WindowGraph | None:
        """The least proof, reported one loop at a time."""
        if not self.homes:
            return None
        home, monitor = self.homes[0], self.monitor
        chains, h = best_network(self.system, home.hub, home.chains, self.budget, monitor)
        if not h:
            return None
        chains = chains[np.argsort(chains.steps, kind="stable")]
        say_hub(monitor, self._graph(home.hub, chains[np.arange(1)], 0), len(home.saddle.points))
        for shown in range(1, min(SHOWN + 1, len(chains) - 1)):
            say_loops(monitor, self._graph(home.hub, chains[np.arange(shown + 1)], 0), shown)
        return say_loops(monitor, self._graph(home.hub, chains, h), len(chains) - 1)

    def _more_loops(self, budget: int) -> WindowGraph | None:
        system, monitor, home = self.system, self.monitor, self.homes[0]
        count = int(1.5 * budget / (home.chains.steps.max() + 4))
        loops = saddles.homoclinic(system, home.saddle, max(budget, self.size), count, self.random, monitor)
        found = saddles.best_of(system, home.saddle, loops, home.radius * np.array([1.3, 0.9]), monitor)
        if found is None:
            return None
        self.homes[0] = found
        chains, h = best_network(system, found.hub, found.chains, budget, monitor)
        return say_loops(monitor, self._graph(found.hub, chains, h), len(chains) - 1) if h else None

    def _network(self) -> WindowGraph | None:
        """The hubs that carried the most paths so far, those at saddles, and new ones."""
        system, monitor, random = self.system, self.monitor, self.random
        unstable = self.homes[0].saddle.unstable if self.homes else max(self.populations, default=0)
        if (population := self.populations.get(unstable)) is None:
            return None
        budget = min(self.budget, FIRST_BUDGET * GROWTH**self.networks)
        most, boldness = max(8, budget // WINDOWS_PER_HUB), BOLDNESS[self.networks % len(BOLDNESS)]
        self.networks += 1
        new = candidates(system, population, CANDIDATES_PER_HUB * most, boldness, random)
        old = [new[np.arange(0)], self.survivors, *(home.hub for home in self.homes)]
        kept = Hubs.joined([hubs for hubs in old if hubs is not None and hubs.unstable == unstable])
        if not len(hubs := chosen(system, kept, new, population, most, monitor)):
            return None
        found = chains_between(system, hubs, budget, int(OVERSHOOT * budget), random, monitor)
        chains, h = best_network(system, hubs, found, budget, monitor)
        if h <= self.best_network:
            return None
        of_chains = entropy(chains.sources, chains.targets, chains.steps)[1]
        shares, self.best_network = np.bincount(chains.sources, of_chains, len(hubs)), h
        used = int(np.count_nonzero(shares))
        self.survivors = hubs[np.argsort(-shares, kind="stable")[: min(used, int(SURVIVING * len(hubs)))]]
        return say_network(monitor, self._graph(hubs, chains, h), used, len(chains))
