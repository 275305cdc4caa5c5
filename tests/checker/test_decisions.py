"""Only balls.py turns a ball into a decision or a number. mypy tells which expressions hold balls."""

import os
import re
from pathlib import Path

from mypy import build, nodes
from mypy.modulefinder import BuildSource
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions

import core.checker

FOLDER = Path(core.checker.__file__).parent
BALL = re.compile(r"^(?!(builtins\.)?dict).*\barb(_mat|_poly|_series)?\b(?!\.)")  # `in` a dict asks its keys
DECIDING = re.compile(r"builtins\.(min|max|sorted|float|int|bool|round|any|all)|math\.\w+")
READING = re.compile(
    r"mid\w*|rad|(abs_)?(lower|upper)|floor|ceil|contains\w*|overlaps|is_\w+|unique_fmpz|man_exp|fmpq|fmpz|sgn"
)
CARELESS = """
import math
from flint import arb
def careless(x: arb, many: list[arb]) -> object:
    yield x < 1
    yield max(many)
    yield math.floor(x)
    yield x.lower()
    yield not x
    yield map(float, many)
    yield (x + 1).sin()
"""


def suspects(expression):
    """The operands that must not be balls."""
    match expression:
        case nodes.ComparisonExpr() if not {"is", "is not"} >= set(expression.operators):
            return expression.operands
        case nodes.CallExpr():
            named = [getattr(part, "fullname", "") for part in (expression.callee, *expression.args)]
            mapped = named[0] == "builtins.map" and DECIDING.fullmatch(named[1])
            return expression.args if mapped or DECIDING.fullmatch(named[0]) else []
        case nodes.MemberExpr() if READING.fullmatch(expression.name):
            return [expression.expr]
        case nodes.UnaryExpr(op="not"):
            return [expression.expr]
    return []


def test_no_other_module_decides_anything_from_a_ball():
    options = Options()
    options.export_types = options.preserve_asts = options.ignore_missing_imports = True
    options.incremental, options.cache_dir = False, os.devnull
    options.per_module_options = {
        f"{name}.*": {"follow_imports": "skip", "follow_imports_for_stubs": True}
        for name in ("numpy", "scipy", "core")
    }
    paths = sorted(FOLDER.rglob("*.py"))
    names = [
        ".".join(path.relative_to(FOLDER.parent.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in paths
    ]
    sources = [BuildSource(str(path), name) for path, name in zip(paths, names, strict=True)]
    result = build.build([*sources, BuildSource(None, "careless", CARELESS)], options)
    found = set()
    for name in {*names, "careless"} - {"core.checker.balls"}:
        for expression in get_subexpressions(result.files[name]):
            if any(BALL.search(str(result.types.get(part))) for part in suspects(expression)):
                found.add((name, expression.line))
    assert found == {("careless", line) for line in range(5, 11)}
