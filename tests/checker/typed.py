"""Random formulas that use every operation, as a user would type them."""

from core import InputError, Map
from tests.checker.reference import ARITY, FUNCTIONS

UNARY = [name for name in FUNCTIONS if name not in (*ARITY, "neg", "pow")]


def random_formula(rng, height, leaves):
    if height == 0:
        return rng.choice(leaves)
    u, v, w = (random_formula(rng, rng.randrange(height), leaves) for _ in range(3))
    forms = [f"({u} {symbol} {v})" for symbol in "++--***/"] + [f"{name}({u})" for name in UNARY]
    forms += [f"{name}({u}, {v})" for name in ("min", "max", "atan2", "mod")]
    forms += [f"(-{u})", f"({u})^{rng.randint(-2, 4)}", f"abs({u})^({v}/3)", f"where({u} > 0.1, {v}, {w})"]
    return rng.choice(forms)


def random_map(rng, variables):
    while True:
        leaves = [*variables, *variables, "a", "pi", "0.3", "2"]
        equations = {name: random_formula(rng, rng.randint(1, 3), leaves) for name in variables}
        try:
            return Map.from_equations(
                equations, parameters={"a": "1.3"}, domain=dict.fromkeys(variables, (-4, 4))
            )
        except InputError:  # such as a constant that is undefined
            continue
