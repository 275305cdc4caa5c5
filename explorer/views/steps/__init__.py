"""Steps: the paper's algorithms and the proof, one event of a real run at a time, or a proof by windows."""

from __future__ import annotations

from typing import Any

from explorer.either import Either
from explorer.state import Visitor


def build(visitor: Visitor) -> Either:
    from explorer.views.steps.player import Player  # Learn uses the timeline without the rest
    from explorer.views.steps.view import Steps
    from explorer.views.steps.walk_view import WalkView

    player = Player(visitor)
    layout = Either(lambda: Steps(visitor, player), lambda: WalkView(visitor, player))

    def arrange(*_: Any) -> None:
        layout.show(player.algorithm == "windows")

    arrange()
    player.param.watch(arrange, "algorithm")
    return layout
