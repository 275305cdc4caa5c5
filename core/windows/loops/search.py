"""The rounds of the search by loops: first one hub at a saddle, then networks of ever better hubs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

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
from core.windows.loops.shooting import chains_between
from core.windows.narration import say_hub, say_loops, say_network, say_orbits
from core.windows.system import System

MORE_GROWTH = 0.02  # that one more unstable direction must bring, to be more than noise
GENERATIONS = 40
FIRST_BUDGET, GROWTH = 2000, 2  # windows in the first network, and their growth from round to round
WINDOWS_PER_HUB = 60
CANDIDATES_PER_HUB = 6
BOLDNESS = (0.15, 0.08, 0.22, 0.11, 0.05)  # of each round's new hubs, in turn
SURVIVING = 0.6  # share of a network's hubs that are kept for the next
PATIENCE = 8  # rounds at the full budget that gain nothing, after which the search ends
SHOWN = 3  # loops that are reported one by one


def proposals(system: System, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    """After each round, a graph of at most `budget` windows that beats all before it, or None.

    Raises NothingProved if it ends without one.
    """
    search, best, stale = _Search(Rescaled(system), budget, monitor), 0.0, 0
    for number in count():
        with np.errstate(all="ignore"):
            graph = search.round(number, best)
        if graph is not None and graph.bound > best:
            best, stale = graph.bound, stale * (graph.bound < 1.001 * best)
            yield graph
        else:
            stale += 1
            yield None
        if stale >= (PATIENCE if best else PATIENCE // 2):
            break
    if not best:
        raise NothingProved(search.reason)


class _Search:
    def __init__(self, system: Rescaled, budget: int, monitor: Monitor) -> None:
        self.system, self.budget, self.monitor = system, budget, monitor
        self.random = np.random.default_rng(0)
        self.size = int(np.clip(budget // 4, 200, 1000))  # of a population
        self.populations: list[Population] = []
        self.survivors: Hubs | None = None
        self.home: tuple[saddles.Saddle, float] | None = None
        self.saddle_found = self.loop_found = False
        self.networks, self.best_network = 0, 0.0

    @property
    def reason(self) -> str:
        if self.loop_found:
            return "no windows along the orbits that leave a saddle and return to it cover one another"
        if self.saddle_found:
            return "no orbit was found that leaves a saddle and returns to it"
        return "no unstable periodic orbit was found in the domain"

    def round(self, number: int, best: float) -> WindowGraph | None:
        if number == 0:
            self._populate()
            return self._round_of_saddles(range(1, 7), tries=2, loops=40)
        if number == 1 and self.home:
            return self._round_of_more_loops(*self.home)
        graph = self._round_of_networks() if self.populations else None
        if graph is None and not self.best_network and number <= 3:  # the chaos is weak, if there is any
            periods = (range(1, 9), range(9, 21), range(21, 41))[number - 1]
            return self._round_of_saddles(periods, tries=5, loops=150)
        return graph

    def _populate(self) -> None:
        """One population for each number of unstable directions, for as long as more give more growth."""
        flow = self.system.map.kind == "flow"  # whose map is invertible, and so must contract too
        for unstable in range(1, self.system.dimension + 1 - flow):
            found = founded(self.system, unstable, self.size, GENERATIONS, self.random, self.monitor)
            if found is None or any(found.growth < old.growth + MORE_GROWTH for old in self.populations):
                break
            self.populations.insert(0, found)
        for best in self.populations[:1]:
            say_orbits(self.monitor, best.points[-4 * best.size :] * self.system.units, best.unstable)

    def _graph(self, hubs: Hubs, chains: Chains, h: float) -> WindowGraph:
        return self.system.restored(unfolded(hubs, chains, h))

    def _round_of_saddles(self, periods: range, tries: int, loops: int) -> WindowGraph | None:
        """The best of the first few saddles that have loops."""
        system, monitor, loops = self.system, self.monitor, min(loops, max(8, self.budget // 30))
        found, best = (
            saddles.saddles(system, next(iter(self.populations), None), periods, self.random, monitor),
            None,
        )
        for saddle in islice(found, 4 * tries):
            self.saddle_found = True
            chains = saddles.homoclinic(system, saddle, self.size, loops, self.random, monitor)
            self.loop_found |= len(chains) > 0
            if len(chains) and (sized := saddles.best_hub(system, saddle, chains, monitor)):
                chains, h = best_network(system, *sized[:2], self.budget, monitor)
                if h > (best[2] if best else 0):
                    best = sized[0], chains, h, len(saddle.points)
                    self.home = saddle, float(sized[0].axes[chains.sources[0]].max() / saddle.axes.max())
                if not (tries := tries - 1):
                    break
        if best is None:
            return None
        hubs, chains, h, period = best
        chains = chains[np.argsort(chains.steps, kind="stable")]
        say_hub(monitor, self._graph(hubs, chains[np.arange(1)], 0), period)
        for shown in range(1, min(SHOWN + 1, len(chains) - 1)):
            say_loops(monitor, self._graph(hubs, chains[np.arange(shown + 1)], 0), shown)
        return say_loops(monitor, self._graph(hubs, chains, h), len(chains) - 1)

    def _round_of_more_loops(self, saddle: saddles.Saddle, radius: float) -> WindowGraph | None:
        system, monitor = self.system, self.monitor
        loops = saddles.homoclinic(system, saddle, self.budget, self.budget // 15, self.random, monitor)
        if not (sized := saddles.best_hub(system, saddle, loops, monitor, radius * np.array([1, 0.7]))):
            return None
        chains, h = best_network(system, *sized[:2], self.budget, monitor)
        if DEBUG:
            print(
                "   more",
                radius,
                len(loops),
                loops.steps.max(),
                len(sized[1]),
                sized[1].sources[0],
                sized[2],
                h,
            )
        return say_loops(monitor, self._graph(sized[0], chains, h), len(chains) - 1) if h else None

    def _round_of_networks(self) -> WindowGraph | None:
        """The hubs that carried the most paths last time, and new ones."""
        system, monitor, random = self.system, self.monitor, self.random
        if self.networks == 2 and not self.best_network:
            self.populations.append(self.populations.pop(0))  # perhaps with fewer unstable directions
            self.survivors = None
        budget, population = min(self.budget, FIRST_BUDGET * GROWTH**self.networks), self.populations[0]
        most, boldness = max(8, budget // WINDOWS_PER_HUB), BOLDNESS[self.networks % len(BOLDNESS)]
        self.networks += 1
        new = candidates(system, population, CANDIDATES_PER_HUB * most, boldness, random)
        hubs = chosen(system, self.survivors, new, population, most, monitor)
        if not len(hubs):
            return None
        found = chains_between(system, hubs, budget, int(1.5 * budget), random, monitor)
        chains, h = best_network(system, hubs, found, budget, monitor)
        if DEBUG:
            print(
                f"   net B {budget} bold {boldness} hubs {len(hubs)} found {len(found)} win {found.steps.sum()} L {found.steps.max(initial=0)} all {entropy(found.sources, found.targets, found.steps)[0]:.4f} h {h:.4f} used {len(np.unique(chains.sources))} {chains.steps.sum()}"
            )
        if h <= self.best_network:
            return None
        shares = np.bincount(
            chains.sources, entropy(chains.sources, chains.targets, chains.steps)[1], len(hubs)
        )
        used = np.count_nonzero(shares)
        self.survivors = hubs[np.argsort(-shares, kind="stable")[: min(used, int(SURVIVING * len(hubs)))]]
        self.best_network = h
        return say_network(monitor, self._graph(hubs, chains, h), used, len(chains))


DEBUG = False
