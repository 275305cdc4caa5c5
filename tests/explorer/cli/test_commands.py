import json
import os
import shlex
import signal
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

import core
from core.records import paper
from core.request import EFFORTS, ENCLOSURES, SKELETONS, WEIGHTS
from explorer.server import DEFAULT_PORT

SMALL = "prove --epsilon 1.995:2 --skeleton homoclinic --depth 9 --enclosure box"


def imports_of(*arguments, status=0):
    command = [sys.executable, "-X", "importtime", "-m", "explorer.cli", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == status, run.stderr
    return {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}


def test_prove_prints_the_fixed_fields_and_writes_what_verify_accepts(horseshoe):
    proved = horseshoe(f"{SMALL} --json --out proof.json.gz")
    fields = proved.json
    assert proved.status == 0
    assert fields["entropy_lower_bound"].startswith("0.411995")
    assert len(fields["entropy_lower_bound"]) >= len("0.") + 13
    assert (fields["depth"], fields["enclosure"], fields["regions"]) == (9, "box", 25)
    assert min(fields[name] for name in ("boxes", "exit_boxes", "homology_rank", "seconds")) > 0
    checked = horseshoe("verify proof.json.gz --json")
    assert (checked.status, checked.json["accepted"]) == (0, True)
    assert checked.json["entropy_lower_bound"] == fields["entropy_lower_bound"]


def test_the_summary_states_the_theorem_for_a_negative_epsilon(horseshoe):
    run = horseshoe("prove --epsilon -2")
    assert run.status == 0
    assert run.output.startswith(
        "Theorem. The topological entropy of the standard map with epsilon = -2 is at"
    )


@pytest.mark.parametrize("options", ["--epsilon 0", "--epsilon 0.5 --max-boxes 100"])
def test_nothing_proved_has_status_1_a_reason_and_no_certificate(horseshoe, options):
    run = horseshoe(f"prove {options} --json --out proof.json")
    assert (run.status, run.json["entropy_lower_bound"]) == (1, "0")
    assert run.json["reason"]
    assert not os.listdir()


def test_a_failure_mentions_an_older_file_and_a_wide_interval(horseshoe):
    Path("proof.json").write_text("older")
    wide = horseshoe("prove --epsilon 0.5:2 --max-boxes 100 --out proof.json")
    assert "proof.json is left as it was" in wide.errors
    assert "horseshoe sweep" in wide.errors
    assert Path("proof.json").read_text() == "older"
    assert "horseshoe sweep" not in horseshoe("prove --epsilon 0").errors


def test_the_certificate_never_replaces_the_map_file(horseshoe):
    text = core.Map.henon(6).to_toml()
    Path("map.toml").write_text(text)
    run = horseshoe("prove --map map.toml --out ./map.toml")
    assert (run.status, Path("map.toml").read_text()) == (2, text)


def test_the_suggested_command_runs_as_printed(horseshoe):
    suggestion = horseshoe(SMALL, "--out=-my proof.json").errors.rpartition("horseshoe ")[2]
    assert horseshoe("", *shlex.split(suggestion)).status == 0


def test_a_search_of_unknown_length_shows_no_percentage(horseshoe, monkeypatch):
    monkeypatch.setattr("explorer.cli.progress._SECONDS_BETWEEN_LINES", -1)
    errors = horseshoe(SMALL).errors
    assert "Depth 9: growth" in errors
    assert "%" not in errors


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prove", "no map is given"),
        ("prove --epsilon [bold]x[/red]", "'[bold]x[/red]'"),
        ("prove --epsilon nan", "no finite number"),
        ("prove --epsilon 2:1", "runs backwards"),
        ("prove --epsilon", "requires an argument"),
        ("prove --epsilon 2 --depth 99", "depth is 99"),
        ("prove --epsilon 2 --depth deep", "--depth"),
        ("prove --epsilon 2 --time-limit nan", "time limit"),
        ("prove --epsilon 2 --effort most", "quick, best"),
        ("prove --epsilon 2 --colour", "--colour"),
        ("prove --epsilon 2 --out nowhere/proof.json", "no folder nowhere"),
        ("prove --map henon --param a", "NAME=VALUE"),
        ("prove --map henon --param a=1 --param a=2", "twice"),
        ("prove --map \x1b[2Jnone.toml", "no map or file"),
        ("proof", "'prove'"),
        ("verify \x1b[2Jmissing.json", "cannot read ?[2Jmissing.json"),
        ("sweep --epsilon 1:2 --step 0.1", "--out"),
        ("sweep --epsilon 1:2 --step 0.1 --out /dev/null/folder", "cannot use"),
        ("estimate --epsilon x", "no finite number"),
        ("reproduce --sample -1", "sample is -1"),
        ("records --epsilon 500", "no stored bound"),
        ("records --out folder", "add --verify"),
        ("serve --port 70000", "port is 70000"),
        ("serve --max-boxes 0", "max boxes is 0"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(horseshoe, monkeypatch, line, cause):
    monkeypatch.setattr("core.search.prove.run", lambda *_: pytest.fail("the work began"))
    run = horseshoe(line)
    assert (run.status, run.output, run.errors.count("\n")) == (2, "", 1)
    assert cause in run.errors


def test_an_unforeseen_error_is_one_line_too(horseshoe, monkeypatch):
    monkeypatch.setattr("core.search.prove.run", lambda *_: 1 / 0)
    run = horseshoe(SMALL)
    assert (run.status, run.errors.count("\n")) == (1, 1)
    assert "ZeroDivisionError" in run.errors


def test_verify_names_the_forgery_in_a_folder(horseshoe, small_proof):
    small_proof.save("true.json")
    replace(small_proof.certificate, entropy_lower_bound="0.5").save("[red]false.json")
    run = horseshoe("verify .")
    assert run.status == 1
    assert "[red]false.json  REJECTED" in run.output
    assert run.output.endswith("Rejected 1 of 2 certificates.\n")
    Path("empty.json").touch()
    empty = horseshoe("verify empty.json --json")
    assert (empty.status, empty.json["accepted"]) == (2, False)


def test_best_reports_each_bound_and_an_interrupt_keeps_the_last(tmp_path, small_proof):
    line = "prove --epsilon 2 --effort best --time-limit 600 --max-boxes 2000000 --json --out best.json"
    command = [sys.executable, "-m", "explorer.cli", *line.split()]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            first = next(line for line in process.stderr if "h ≥" in line)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=200)
        finally:
            process.kill()
    bound = json.loads(output)["entropy_lower_bound"]
    assert process.returncode == 0
    assert "Interrupted" in errors
    assert Decimal(bound) >= Decimal(first.split("h ≥")[1].split()[0])
    assert core.verify(tmp_path / "best.json").entropy_lower_bound == Decimal(bound)


def test_help_and_verify_load_nothing_heavy(tmp_path, small_proof):
    assert not imports_of("--help") & {"numpy", "rich", "panel", "distributed"}
    small_proof.save(tmp_path / "proof.json")
    loaded = imports_of("verify", str(tmp_path))
    assert "flint" in loaded
    assert not loaded & {"numba", "panel", "distributed"}


def test_a_bad_option_is_refused_before_the_prover_loads():
    assert "numba" not in imports_of("prove", "--epsilon", "2", "--depth", "99", status=2)


def test_the_help_names_every_choice(horseshoe):
    text = "".join(horseshoe("prove --help").output.split())
    assert not [choice for choice in (*EFFORTS, *ENCLOSURES, *SKELETONS, *WEIGHTS) if choice not in text]


def test_no_help_is_cut_short_and_its_map_file_is_one(horseshoe):
    assert "...\n" not in horseshoe("--help").output.partition("Commands:")[2]
    assert str(DEFAULT_PORT) in horseshoe("serve --help").output
    assert "trust" in horseshoe("verify --help").output
    example = horseshoe("prove --help").output.partition("left out:")[2].partition("Options:")[0]
    assert core.Map.from_toml(example).name == "Cubic"


def test_no_command_opens_the_dashboard_on_loopback(horseshoe, monkeypatch):
    calls = []
    monkeypatch.setattr("explorer.server.serve", lambda *arguments: calls.append(arguments))
    assert horseshoe("").status == horseshoe("serve --port 1234 --no-browser --sweeps here").status == 0
    assert calls == [(None, "127.0.0.1", True, None, None), (1234, "127.0.0.1", False, None, Path("here"))]


def test_estimate_says_that_it_is_one(horseshoe):
    fields = horseshoe("estimate --map henon --json").json
    assert fields["entropy_estimate"] == pytest.approx(0.465, abs=0.005)
    assert fields["rigorous"] is False


def test_a_sample_of_the_paper_is_reproduced_and_a_shortfall_is_noticed(horseshoe, monkeypatch):
    theorems = paper.theorems()
    too_high = replace(theorems[1], stated=Decimal("0.7"), name="too-high")
    monkeypatch.setattr(paper, "theorems", lambda: (*theorems, too_high))
    run = horseshoe("reproduce --sample 8 --workers 1 --out kept --json")
    assert [row["reached"] for row in run.json["results"]] == [True] * 11 + [False]
    assert (run.status, run.json["reached"], len(os.listdir("kept"))) == (1, False, 12)
    assert core.verify("kept/periods-1-4_epsilon_2_2.json.gz").accepted


def test_stored_records_are_listed_and_proved_again(horseshoe):
    stored = horseshoe("records --json").json["records"]
    sample = horseshoe("records --sample 3 --seed 1 --json").json["records"]
    assert len(sample) == 3
    assert (
        sample
        == [row for row in stored if row in sample]
        == horseshoe("records --sample 3 --seed 1 --json").json["records"]
    )

    cheapest = min(stored, key=lambda row: (row["rounds"], row["boxes"]))
    inside = sum(map(Decimal, cheapest["epsilon"])) / 2
    run = horseshoe(f"records --epsilon {inside} --verify --workers 1 --json")
    (result,) = run.json["results"]
    assert (run.status, result["verified"], result["stated"]) == (0, True, cheapest["entropy_lower_bound"])
    assert Decimal(result["entropy_lower_bound"]) >= Decimal(result["stated"])
