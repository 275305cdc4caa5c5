"""The bookkeeping of a sweep, with outcomes made up to order. `test_sweep.py` proves them for real."""

import csv
from decimal import Decimal
from itertools import pairwise

import pytest

from core import InputError, Map
from core.arithmetic.exact import Interval
from core.certificates import Certificate
from core.request import Request
from core.sweeps.campaign import Campaign
from core.sweeps.folder import Folder
from core.sweeps.intervals import tile
from core.sweeps.outcome import Outcome

FAMILY = Map.standard(1)


def claiming(map, bound):
    if not bound:
        return Outcome(reason="too wide")
    return Outcome(
        Decimal(bound), None, Certificate(map, 5, "box", [[0, 0, 1]], bound).to_bytes(True), 5, "box", 1
    )


def run(path, bound_of, span="1:2", step="0.5", family=FAMILY, over="epsilon", min_width=None, **options):
    """The final state, and the intervals that were tried."""
    tried = []
    with Folder(path, family, over).claimed() as folder:
        campaign = Campaign(folder, Request(family, **options), tile(Interval.parse(span), step), min_width)
        while campaign.pending:
            interval = campaign.pending.popleft()
            tried.append(str(interval))
            campaign.settle(interval, claiming(campaign.request_for(interval).map, bound_of(interval)))
    assert campaign.fraction_done == 1
    return campaign.state(), tried


def table(path):
    with open(path / "bounds.csv", newline="") as file:
        return [
            (row["epsilon_low"], row["epsilon_high"], row["entropy_lower_bound"])
            for row in csv.DictReader(file)
        ]


def test_tiles_meet_exactly_and_the_last_is_cut_short():
    tiles = tile(Interval.parse("0.7:2"), "0.003")
    assert (str(tiles[0]), str(tiles[-1])) == ("0.7:0.703", "1.999:2")
    assert all(left.high == right.low for left, right in pairwise(tiles))


def test_a_failure_is_halved_and_what_still_fails_is_a_gap(tmp_path):
    def bound_of(interval):
        return None if interval.low == 1 else "0.3"

    state, _ = run(tmp_path, bound_of, min_width="0.1")
    assert table(tmp_path) == [
        ("1", "1.125", "0"),
        ("1.125", "1.25", "0.3"),
        ("1.25", "1.5", "0.3"),
        ("1.5", "2", "0.3"),
    ]
    assert [(str(gap.interval), gap.reason) for gap in state.gaps] == [("1:1.125", "too wide")]
    assert state.entropy_lower_bound == 0
    assert "in [1.125, 2] is at least 0.3" in str(state)
    again, tried = run(tmp_path, bound_of, min_width="0.1")
    assert (tried, again.gaps, len(again.unchecked)) == ([], state.gaps, 3)

    # Finer splitting or another search goes back to the gap alone, and the rows still tile the range.
    assert run(tmp_path, bound_of, min_width="0.05")[1] == ["1:1.0625", "1.0625:1.125"]
    assert [row[:2] for row in table(tmp_path)[:2]] == [("1", "1.0625"), ("1.0625", "1.125")]
    state, _ = run(tmp_path, lambda _: "0.1", depth=9)
    assert (state.gaps, min(row.entropy_lower_bound for row in state.bounds)) == ((), Decimal("0.1"))
    assert all(left[1] == right[0] for left, right in pairwise(table(tmp_path)))


def test_a_whole_that_is_later_proved_replaces_its_gaps(tmp_path):
    assert len(run(tmp_path, lambda _: None, step="1")[0].gaps) == 16
    run(tmp_path, lambda _: "0.2", step="1", effort="best")
    assert table(tmp_path) == [("1", "2", "0.2")]


@pytest.mark.parametrize("lost", [None, "journal.jsonl", "bounds.csv"])
def test_a_bound_is_never_replaced_by_a_lower_one(tmp_path, lost):
    run(tmp_path, lambda _: "0.3")
    if lost:
        (tmp_path / lost).unlink()
    run(tmp_path, lambda interval: "0.2" if interval.low == 1 else "0.4", depth=9)
    run(tmp_path, lambda _: None, depth=10)
    assert table(tmp_path) == [("1", "1.5", "0.3"), ("1.5", "2", "0.4")]
    claims = [Certificate.load(path).entropy_lower_bound for path in sorted(tmp_path.glob("*.json.gz"))]
    assert sorted(claims) == ["0.3", "0.4"]


def test_damage_costs_only_the_interval_that_it_touches(tmp_path):
    run(tmp_path, lambda _: "0.3", step="0.25")
    whole = table(tmp_path)
    (tmp_path / "epsilon_1_1.25.json.gz").unlink()
    (tmp_path / "epsilon_1.25_1.5.json.gz").write_bytes(b"\x1f\x8b cut short")
    (tmp_path / "bounds.csv").write_text("epsilon_low,epsilon_high,entropy_lower_bound\n1,2,9.9\n")
    with open(tmp_path / "journal.jsonl", "a") as journal:
        journal.write('\n[]\n{"interval": "1:1.2')
    assert run(tmp_path, lambda _: "0.3", step="0.25")[1] == ["1:1.25", "1.25:1.5"]
    assert table(tmp_path) == whole
    assert run(tmp_path, lambda _: "0.3", step="0.25")[1] == []


def test_an_accident_is_not_split_and_is_tried_again(tmp_path):
    with Folder(tmp_path, FAMILY, "epsilon").claimed() as folder:
        campaign = Campaign(folder, Request(FAMILY), [Interval.parse("1:2")])
        campaign.settle(campaign.pending.pop(), Outcome(reason="the disk is full", accident=True))
    assert (len(campaign.pending), len(campaign.state().gaps)) == (0, 1)
    assert run(tmp_path, lambda _: "0.3", step="1")[1] == ["1:2"]


@pytest.mark.parametrize("journal", [True, False])
@pytest.mark.parametrize(
    ("family", "over"), [(FAMILY, "epsilon"), (Map.henon(b="0.2"), "a"), (Map.henon(), "b")]
)
def test_the_folder_of_another_map_is_refused_untouched(tmp_path, family, over, journal):
    run(tmp_path, lambda _: "0.3", family=Map.henon(), over="a")
    if not journal:
        (tmp_path / "journal.jsonl").unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="choose another folder"):
        run(tmp_path, lambda _: "0.4", family=family, over=over)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_a_table_that_no_sweep_wrote_is_not_overwritten(tmp_path):
    (tmp_path / "bounds.csv").write_text("mine")
    with pytest.raises(InputError, match="not from a sweep"):
        run(tmp_path, lambda _: "0.3")
    assert (tmp_path / "bounds.csv").read_text() == "mine"


def test_two_sweeps_cannot_share_a_folder(tmp_path):
    with Folder(tmp_path, FAMILY, "epsilon").claimed(), pytest.raises(InputError, match="another sweep"):
        run(tmp_path, lambda _: "0.3")
