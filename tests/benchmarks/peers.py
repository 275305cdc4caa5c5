"""The same jobs done by CMGDB and by cmgraph."""

from importlib.util import find_spec

from tests.benchmarks.harness import Failed, ratio, shown, total

# ε, depth and enclosure, for the four primary homoclinic orbits.
PAIRS = [("1.995:2", 9, "box"), ("1:1.005", 11, "box"), ("0.7:0.701", 13, "box"), ("0.5", 15, "box")]
DISAGREE = "NO"


def cmgdb(run):
    """The index against CMGDB.

    Ours is the index pair and the index map, from the boxes of S. CMGDB's is ComputeConleyIndex on the
    same set, with the images given to it. It also finds H0, H2 and a normal form, and its memory includes
    its arguments. The answers compared are the invariant factors on H1, mod 5.
    """
    for case in PAIRS[:1] if run.small else PAIRS:
        ours, theirs = run.now.call("stages.stages", *case), run.now.call("stages.cmgdb", *case)
        *before, proof = run.best(lambda version, case=case: version.call("proofs.whole", *case))
        index = total(ours["costs"]["index pair"], ours["costs"]["index map"])
        yield {
            "ε": case[0],
            "Boxes in the pair": f"{ours['boxes'] + ours['exits']:,}",
            "CMGDB": shown(theirs),
            "Our pair and map": shown(index),
            "Faster by": ratio(theirs, index),
            "Our whole proof": shown(proof),
            "Whole proof faster by": ratio(theirs, proof),
            **{f"And at `{run.before.name}`": ratio(theirs, cost) for cost in before},
            "Answers agree": "yes" if theirs["agrees"] else DISAGREE,
        }


def cmgraph(run):
    """The index against cmgraph.

    cmgraph has no periodic axes and takes no given pair, so the job that all three do is the Hénon map at
    (1.4, 0.3), from its whole domain down to the index of its attractor's boxes. CMGDB is given our pair.
    """
    if not find_spec("cmgraph"):
        raise Failed("cmgraph is not installed: use `uv run --group benchmarks`.")
    for depth in (7,) if run.small else (7, 8):
        ours, first, second = (
            run.now.call(f"top_down.{who}", "1.4", depth) for who in ("ours", "cmgdb", "cmgraph")
        )
        whole = total(second["descent"], second["index"])
        yield {
            "Depth": str(depth),
            "Boxes, ours and cmgraph's": f"{ours['boxes']:,} and {second['boxes']:,}",
            "Our index": shown(ours["index"]),
            "CMGDB's": shown(first["index"]),
            "cmgraph's": shown(second["index"]),
            "Our whole job": shown(ours["whole"]),
            "cmgraph's whole job": shown(whole),
            "Faster by": ratio(whole, ours["whole"]),
        }
