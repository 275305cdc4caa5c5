"""What a second run repeats, and what it believes of the folder."""

import csv
import json
import shutil
import threading
from contextlib import nullcontext
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace

import pytest

import core
from core.arithmetic.exact import Interval
from core.records.recompute import Claim, recompute
from core.request import Request
from core.sweeps.campaign import Campaign
from core.sweeps.folder import Folder
from core.sweeps.outcome import Outcome
from core.sweeps.worker import judge
from tests.sweeps.test_campaign import FAMILY, claiming, table

CHEAP = {"skeleton": "homoclinic", "depth": 9, "enclosure": "box"}
SHORT = [Outcome(reason="cut short", shortage=cause) for cause in ("memory", "time", "cancelled")]


def run(path, outcome_of, wanted=("1:2",), verdict_of=None, **options):
    """The final state, and the intervals that were searched."""
    tried, intervals = [], [Interval.parse(each) for each in wanted]
    with Folder(path, FAMILY, "epsilon").claimed() as folder:
        campaign = Campaign(folder, Request(FAMILY, **options), intervals, check=bool(verdict_of))
        while campaign.pending:
            task = campaign.task_for(interval := campaign.pending.popleft())
            if interval in campaign.checking:
                campaign.judge(interval, verdict_of(task))
            else:
                tried.append(str(interval))
                campaign.settle(interval, outcome_of(task))
    assert campaign.fraction_done == 1
    return campaign.state(), tried


def proving(request):
    return claiming(request.map, "0.3")


def really(request):
    return Outcome.of(core.prove(map=request.map, **CHEAP))


def notes(path):
    with open(path / "bounds.csv", newline="") as file:
        return [row["note"].partition(":")[0] for row in csv.DictReader(file)]


@pytest.mark.parametrize("failure", [*SHORT, Outcome(reason="an error", accident=True)])
def test_a_shortage_leaves_no_gap_and_no_halving(tmp_path, failure):
    for _ in range(2):
        state, tried = run(tmp_path, lambda _: failure)
        assert tried[0] == "1:2"
        assert {gap["provisional"] for gap in state.to_json()["gaps"]} == {True}
    assert run(tmp_path, proving)[1] == ["1:2"]
    assert table(tmp_path) == [("1", "2", "0.3")]


@pytest.mark.parametrize("enough", [True, False])
def test_halves_that_fitted_stand_in_until_the_whole_has_an_answer(tmp_path, enough):
    def cramped(request):
        return SHORT[0] if request.map.parameters["epsilon"].width == 1 else proving(request)

    assert run(tmp_path, cramped)[0].entropy_lower_bound == Decimal("0.3")
    assert run(tmp_path, cramped, wanted=("1:2", "2:2.5"))[1] == ["2:2.5", "1:2"]  # new work comes first
    state, tried = run(tmp_path, proving if enough else lambda _: Outcome(reason="too wide"))
    assert (tried, len(state.bounds), state.gaps) == (["1:2"], 1 if enough else 2, ())
    assert run(tmp_path, proving)[1] == []


@pytest.mark.parametrize(("cause", "again"), [("memory", ["1:2"]), ("cancelled", ["1:2"]), ("time", [])])
def test_a_proof_that_was_cut_short_is_kept_and_improved(tmp_path, cause, again):
    run(tmp_path, lambda request: replace(claiming(request.map, "0.1"), shortage=cause))
    assert table(tmp_path) == [("1", "2", "0.1")]
    assert run(tmp_path, proving)[1] == again


def test_a_folder_of_version_0_1_opens_whole_and_heals(tmp_path, fixtures):
    """It has a certificate, and the gaps and halves that a lack of time left."""
    path = shutil.copytree(fixtures / "sweeps" / "short_of_time", tmp_path / "old")
    before = table(path)
    assert [
        (*row.interval.texts, f"{row.entropy_lower_bound:f}") for row in Folder.open(path).rows()
    ] == before
    assert [row[2] for row in before[:2]] == ["0", "0"]
    state, tried = run(path, really, ("1.99:1.995", "1.995:2"), judge, **CHEAP)
    assert (tried, len(state.proved), table(path)[1:]) == (["1.99:1.995"], 2, before[2:])
    with open(path / "bounds.csv") as new, open(fixtures / "sweeps/short_of_time/bounds.csv") as old:
        assert new.readline() == old.readline()


@pytest.fixture
def forged(tmp_path, small_proof):
    """A finished sweep in which the certificate, the journal and bounds.csv all agree on a false bound."""
    run(tmp_path, really, ["1.995:2"], **CHEAP)
    replace(small_proof.certificate, entropy_lower_bound="0.9").save(tmp_path / "epsilon_1.995_2.json.gz")
    for path in (tmp_path / "journal.jsonl", tmp_path / "bounds.csv"):
        path.write_text(path.read_text().replace(f"{small_proof.entropy_lower_bound:f}", "0.9"))
    return tmp_path


def test_a_forgery_is_set_aside_and_proved_again(forged, small_proof):
    steps = []
    result = core.sweep(intervals=["1.995:2"], out=forged, workers=1, on_step=steps.append, **CHEAP)
    assert (result.entropy_lower_bound, result.unchecked) == (small_proof.entropy_lower_bound, ())
    assert any("set aside as epsilon_1.995_2.json.gz.rejected" in step.message for step in steps)
    assert (table(forged)[0][2], notes(forged)) == (f"{small_proof.entropy_lower_bound:f}", [""])
    assert core.verify(forged).accepted


def test_a_forgery_outside_the_range_is_found_too(forged):
    run(forged, really, ["1.99:1.995"], judge, **CHEAP)
    assert [row[:2] for row in table(forged)] == [("1.99", "1.995")]


def test_a_forgery_does_not_hide_a_true_certificate(forged, small_proof):
    small_proof.save(forged / "true.json")
    (forged / "journal.jsonl").unlink()
    state, _ = run(forged, lambda _: SHORT[0], ["1.995:2"], judge, **CHEAP)
    assert [row.certificate.name for row in state.proved] == ["true.json"]


@pytest.mark.parametrize("how", ["asked", "cancelled", "no memory"])
def test_what_is_not_checked_is_not_reported_as_proved(forged, how):
    if how == "no memory":
        result, _ = run(forged, really, ["1.995:2"], lambda _: SHORT[0], **CHEAP)
    else:
        cancel = threading.Event()
        cancel.set()
        options = {"check": False} if how == "asked" else {"cancel": cancel}
        result = core.sweep(intervals=["1.995:2"], out=forged, **options, **CHEAP)
    assert (result.entropy_lower_bound, result.proved, len(result.unchecked)) == (0, (), 1)
    assert (result.to_json()["entropy_lower_bound"], result.to_json()["unchecked"]) == ("0", 1)
    assert str(result).startswith("Not checked")
    assert notes(forged) == ["unchecked"]
    assert (forged / "epsilon_1.995_2.json.gz").exists()


def test_the_journal_alone_proves_nothing(forged):
    (forged / "epsilon_1.995_2.json.gz").unlink()
    state, _ = run(forged, lambda _: Outcome(reason="too wide"), ["1.995:2"], judge, **CHEAP)
    assert (state.proved, {row[2] for row in table(forged)}) == ((), {"0"})


def test_the_table_and_the_journal_carry_a_proof_by_windows(tmp_path):
    details = {"method": "windows", "windows": 7, "edges": 9, "unstable": 1}
    per_time = {"entropy_per_time_lower_bound": Decimal("1E-8")}
    run(tmp_path, lambda _: Outcome(Decimal("0.3"), certificate=b"windows", **details, **per_time))
    expected = details | {"entropy_per_time_lower_bound": "0.00000001"}
    assert expected.items() <= json.loads((tmp_path / "journal.jsonl").read_text().splitlines()[-1]).items()
    with open(tmp_path / "bounds.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert list(row.items())[9:] == [(name, str(value)) for name, value in expected.items()]


def test_a_recomputation_that_was_cut_short_replaces_no_certificate(tmp_path):
    for outcome in (
        Outcome(Decimal(2), certificate=b"whole"),
        Outcome(Decimal(1), None, b"cut", shortage="memory"),
    ):
        cluster = SimpleNamespace(run=lambda *_, outcome=outcome, **__: nullcontext([(0, outcome)]))
        (comparison,) = recompute([Claim(Request(FAMILY), Decimal(2))], cluster, out=tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"whole"]
    assert comparison.to_json()["shortage"] == "memory"
