"""The places for a proof's edges and cycles. They are filled when the first proof by windows is finished."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from explorer import parts
from explorer.state import Visitor
from explorer.views.explore.picture import Picture
from explorer.views.explore.prover import Prover

if TYPE_CHECKING:
    from core.windows.covering import Covering
    from explorer.views.explore.cycles import Cycles
    from explorer.views.explore.edges import Edges


class WindowPanels:
    def __init__(self, visitor: Visitor, prover: Prover, picture: Picture) -> None:
        self._visitor, self._prover, self._picture = visitor, prover, picture
        self._covering: Covering | None = None
        self.edges, self.cycles = parts.stack(visible=False), parts.stack(visible=False)
        visitor.param.watch(self._follow, "proof", precedence=1)  # after the picture has followed it
        prover.param.watch(self._follow, "busy")
        visitor.later(0, self._follow)

    def choose(self, window: int) -> None:
        self._panels[0].choose(window)

    @cached_property
    def _panels(self) -> tuple[Edges, Cycles]:
        from explorer.views.explore.cycles import Cycles  # these load the checker
        from explorer.views.explore.edges import Edges

        edges, cycles = Edges(self._visitor, self._picture), Cycles(self._visitor, self._picture)
        self.edges.objects, self.cycles.objects = [edges], [cycles]
        return edges, cycles

    def _follow(self, *_: Any) -> None:
        proof = self._visitor.proof
        covering = proof.covering if proof and proof.windows and self._prover.busy != "proving" else None
        if covering is not self._covering:
            self._covering = covering
            self.edges.visible = self.cycles.visible = covering is not None
            for panel in self._panels:
                panel.show(covering)
