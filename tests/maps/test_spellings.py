"""What people paste from code and from papers is read rightly, or refused with its place and a cure."""

import random

import pytest

from core import InputError, Map
from core.maps.formula import FormulaError, parse, parse_in
from core.maps.scope import Scope
from explorer import typeset
from tests.maps.reference import random_formula

NAMES = ("a", "d", "k", "theta1", "omega", "omega_n", "u0")


def table(text):
    return [tuple(part.strip() for part in line.split(" ⇒ ")) for line in text.strip().splitlines()]


# Each right side is the text that a statement prints.
READ = table(r"""
    1 - a*np.power(x, 2) + y                 ⇒ 1 - a*x^2 + y
    np.where(x < 0.5, 2*x, 2 - 2*x)          ⇒ if(x < 0.5, 2*x, 2 - 2*x)
    np.where((x > 0) & (y < 1), x, y)        ⇒ if(min(x, 1 - y) > 0, x, y)
    2*x if x < 0.5 else 2 - 2*x              ⇒ if(x < 0.5, 2*x, 2 - 2*x)
    np.sign(x)*np.abs(x)**a                  ⇒ sign(x)*abs(x)^a
    (x + y) % (2*math.pi)                    ⇒ mod(x + y, 2*pi)
    x + y % 1                                ⇒ x + mod(y, 1)
    -x % 1                                   ⇒ mod(-x, 1)
    np.arctan2(y, x) + u[0]                  ⇒ atan2(y, x) + u0
    x < 0.3 ? 2x : x < 0.6 ? y : 2(1 - x)    ⇒ if(x < 0.3, 2*x, if(x < 0.6, y, 2*(1 - x)))
    mod2pi(θ₁ + sin.(x))                     ⇒ mod(theta1 + sin(x), 2*pi)
    ℯ^x + atan(y, x)                         ⇒ exp(x) + atan2(y, x)
    1 - a.*x.^2 + 1./y;                      ⇒ 1 - a*x^2 + 1/y
    1 - a*x(n)^2 + y(n+1);                   ⇒ 1 - a*x^2 + y'
    (x<0.5).*2.*x                            ⇒ if(x < 0.5, 1, 0)*2*x
    Mod[x + Sin[k], 2 Pi]                    ⇒ mod(x + sin(k), 2*pi)
    If[x < 0, Sqrt[2] x, Exp[-a x^2]]        ⇒ if(x < 0, sqrt(2)*x, exp(-a*x^2))
    y_{n+1} + \frac{k}{2\pi}\sin(2\pi x_{n}) ⇒ y' + k/(2*pi)*sin(2*pi*x)
    x + y \pmod{2\pi} \\                     ⇒ mod(x + y, 2*pi)
    \omega_{n}^2 x + \omega                  ⇒ omega_n^2*x + omega
    \mathrm{e}^{-x^2} \left|y\right|         ⇒ exp(-x^2)*abs(y)
    1 − a xₙ² + y_(n+1)                      ⇒ 1 - a*x^2 + y'
    x[n] + exp[-a(x + y)]                    ⇒ x + exp(-a*(x + y))
    x + y (mod 1)                            ⇒ mod(x + y, 1)
    a x(1 - x)                               ⇒ a*x*(1 - x)
    sin²(x) + sin(x)² + ln(𝑥)                ⇒ sin(x)^2 + sin(x)^2 + log(x)
    ||x| - 1| + a|y|                         ⇒ abs(abs(x) - 1) + a*abs(y)
    2πx·y                                    ⇒ 2*pi*x*y
    1e-3x + 2e−3 + 2e–3                      ⇒ 0.001*x + 0.002 + 0.002
    2e - 3 + 2e-x                            ⇒ 2*exp(1) - 3 + 2*exp(1) - x
    x^(1/3) + x^1/3 + x^2 y                  ⇒ x^(1/3) + x^1/3 + x^2*y
""")
# The place of the fault is marked ▸.
REFUSED = table(r"""
    1/2▸x                    ⇒ 1/2*x or 1/(2*x)
    a/2▸π sin(x)             ⇒ a/2*pi or a/(2*pi)
    x % 2▸*pi                ⇒ mod(x, 2*pi) or mod(x, 2)*pi
    x mod 1 ▸+ y             ⇒ mod(u, v) + w or mod(u, v + w)
    e^2▸x                    ⇒ exp(2)*x or exp(2*x)
    x^a▸(1 - x)              ⇒ x^(a)*(1 - x) or x^(a*(1 - x))
    √2▸x                     ⇒ sqrt(2)*x or sqrt(2*x)
    ▸√x^2                    ⇒ sqrt(u)^n or sqrt(u^n)
    x^2▸^3                   ⇒ (x^2)^3 or x^(2^3)
    ▸sin^-1(x)               ⇒ asin(x)
    sin ▸x                   ⇒ sin(x)
    1▸·4*x                   ⇒ 1.4 for a decimal or 1*4
    0▸⋅3x                    ⇒ 0.3 for a decimal
    1▸,4*x                   ⇒ decimals with a point
    1 ▸000                   ⇒ no spaces
    ▸1d-3*x                  ⇒ 1e-3 for a power of ten
    ▸1.5f0                   ⇒ 1.5e0
    x/▸/2                    ⇒ floor(u/v) or u/v
    |x|y▸|a|                 ⇒ abs(a)*b*abs(c)
    (x > 0) ▸| (y < 1) | (x < y)  ⇒ write or
    ▸x_n+1                   ⇒ x + 1 or x'
    ▸x_{n-1}                 ⇒ a variable of its own
    ▸x[n+2]                  ⇒ a variable of its own
    x▸(n-1)                  ⇒ no delays
    x▸(k)                    ⇒ x*(k) for a product or x alone
    x▸(1)                    ⇒ x*(…)
    ▸x[0]                    ⇒ define x0
    ▸a_{n}                   ⇒ as a parameter
    ▸x_                      ⇒ as a parameter
    1 - ▸ax_n^2              ⇒ a*x_n
    a▸[1 - x]                ⇒ round brackets or floor(u)
    ▸ArcTan[x, y]            ⇒ atan2(y, x)
    ▸Log[2, x]               ⇒ log(u)/log(b)
    ▸E^x                     ⇒ write e
    \sqrt▸[3]{x}             ⇒ cbrt(u)
    ▸np.fmod(x, 1)           ⇒ mod(u, v)
    ▸sind(x)                 ⇒ sin(pi*u/180)
    ▸mod1(x, 1)              ⇒ v - mod(-u, v)
    x ▸== 0 ? 1 : x          ⇒ compare with < or >
    ▸x ? 1 : 2               ⇒ compare two values
    ▸½x                      ⇒ retype it
""")


@pytest.mark.parametrize(("typed", "meant"), READ)
def test_a_spelling_is_read_as_it_is_meant(typed, meant):
    assert str(parse(typed, NAMES)) == meant


@pytest.mark.parametrize(("marked", "cure"), REFUSED)
def test_a_doubtful_spelling_is_refused_at_its_place(marked, cure):
    with pytest.raises(FormulaError) as error:
        parse(marked.replace("▸", ""), NAMES)
    assert error.value.position == marked.index("▸")
    assert cure in str(error.value).rpartition('"; ')[2]


def test_a_subscript_is_no_step_in_a_flow():
    with pytest.raises(FormulaError, match="unknown name 'x_t'"):
        parse_in("x_t", Scope(("x",), (), has_time=True))


@pytest.mark.parametrize("value", ["1.39-1.41", "1.39 – 1.41"])
def test_a_range_with_a_dash_is_not_taken_for_a_difference(value):
    with pytest.raises(InputError, match=r'"1\.39:1\.41" for a range'):
        Map.henon().with_domain([(-3, 3), (-1, 1)]).with_parameters({"a": value})


def test_any_text_is_refused_cleanly_or_prints_back_to_the_same_formula():
    rng, parsed = random.Random(3), 0
    words = [word for typed, _ in READ + REFUSED for word in typed.replace("▸", "").split()]
    pieces = [*words, *"".join(words), "\0", "\n", "\ud800", "\u202e", "1e99", "^64", "9" * 120]
    for _ in range(3000):
        text = list(rng.choice([random_formula(rng, 3), rng.choice(READ)[0], ""]))
        for _ in range(rng.randrange(4)):
            start = rng.randrange(len(text) + 1)
            text[start : start + rng.randrange(3)] = rng.choices(pieces, k=rng.randrange(3))
        text = "".join(text)
        try:
            tree = parse(text, NAMES)
        except FormulaError as error:
            message = str(error)
            assert message.isprintable() and "; " in message and len(message) < 300
            assert 0 <= error.position <= len(text)
            continue
        parsed += 1
        assert parse(str(tree), NAMES) is tree, text
        assert (tex := typeset.tex(tree)).count("{") == tex.count("}")
    assert 600 < parsed < 2000
