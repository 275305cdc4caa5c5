from decimal import Decimal

from explorer.host import Host
from explorer.views.entropy.model import Entropy
from tests.explorer.test_state import Page

ONE_INTERVAL = {
    "entropy.low": "1.2",
    "entropy.high": "1.201",
    "entropy.step": "0.001",
    "entropy.method": "boxes",
}


def swept(host):
    page = Page(ONE_INTERVAL, host)
    model = Entropy(page.visitor)
    model.sweep()
    page.run_until(lambda: model.state != "running")
    return model


def test_a_lack_of_room_is_no_final_gap(tmp_path):
    cramped = swept(Host(max_boxes=50, sweeps=tmp_path))
    assert cramped.state == "stopped" and cramped.own
    assert all(mark.row.provisional and "cut short" in mark.statement for mark in cramped.own.values())
    roomy = swept(Host(max_boxes=10**6, sweeps=tmp_path))
    assert (roomy.path, roomy.state) == (cramped.path, "finished")
    (mark,) = roomy.own.values()
    assert mark.row.entropy_lower_bound > Decimal("0.2")
