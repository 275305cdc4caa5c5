"""The same jobs done by CMGDB and by cmgraph."""

from tests.benchmarks.harness import ratio, shown, total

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
