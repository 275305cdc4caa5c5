"""One palette, in light and dark. A role's colour means the same in every figure and every sentence.

The hues are those of Okabe and Ito and of Paul Tol, which stay apart under the common colour blindnesses.
In HTML a role is the CSS variable `--hs-<role>`, which follows the theme by itself.
"""

from __future__ import annotations

from typing import Any

_ROLES = {  # light, dark
    # The page
    "page": ("#f2f4f8", "#0d1117"),
    "surface": ("#ffffff", "#161b24"),
    "line": ("#dde2ea", "#2b3342"),
    "text": ("#1a2230", "#e7ebf2"),
    "muted": ("#5a6577", "#9ba6b8"),
    "accent": ("#0b63a8", "#6cb8f0"),
    "good": ("#00795a", "#4fd1a5"),
    "bad": ("#b8420a", "#ff9a66"),
    # Boxes
    "set": ("#0072b2", "#56b4e9"),
    "exit": ("#e69f00", "#f2b134"),
    "collar": ("#b6bfcc", "#566175"),
    "skeleton": ("#1a2230", "#f4f6fa"),
    "added": ("#009e73", "#3ddba4"),
    "removed": ("#cc79a7", "#e08fbd"),
    "region": ("#8fd6c8", "#2b8a78"),
    "enclosure": ("#eebbd5", "#7d4468"),
    "tree": ("#34507a", "#9db8e0"),
    "window": ("#0072b2", "#56b4e9"),
    "section": ("#e69f00", "#f2b134"),
    # Curves and points
    "unstable": ("#d55e00", "#ff8547"),
    "stable": ("#5d3a9b", "#b7a0ff"),
    "fixed": ("#1a2230", "#f4f6fa"),
    "homoclinic": ("#f0e442", "#f0e442"),
    "periodic": ("#44aa99", "#5fd0bd"),
    "orbit": ("#117733", "#9be07c"),
    "cycle": ("#f5c84c", "#ffc53d"),
    "selected": ("#1a2230", "#f4f6fa"),
    "generator": ("#1a2230", "#f4f6fa"),
    "image": ("#aa3377", "#ff7ac2"),
    # Bounds on entropy
    "proved": ("#009e73", "#3ddba4"),
    "stored": ("#0072b2", "#56b4e9"),
    "opened": ("#882255", "#ff7ac2"),
    "paper": ("#e69f00", "#f2b134"),
    "estimate": ("#7c8798", "#8f9bae"),
}
ROLES = tuple(_ROLES)

# Region k has colour k modulo their number. None is near the orange of the exit set.
_REGIONS = (
    ("#0072b2", "#009e73", "#aa3377", "#33a7d8", "#332288", "#8a8f1e", "#cc6677", "#117733", "#8f5fd0"),
    ("#56b4e9", "#3ddba4", "#ff7ac2", "#a6e3ff", "#8f8cff", "#cfd45a", "#f0939f", "#62b85e", "#c9a2ff"),
)
# The portrait's orbits, quiet enough to lie behind everything else. The first is the chaotic sea.
_PORTRAIT = (
    ("#93a2b8", "#3f7fbf", "#2f9a94", "#7a69bd", "#b3804a", "#b0608f"),
    ("#5d6c85", "#62a0e8", "#4fc2ba", "#a293f0", "#d6a568", "#dd8dbd"),
)
# From the first round of a growth to the last. Lightness alone orders them, so they survive grey print.
_ROUNDS = (
    ("#08306b", "#0a4a90", "#1563aa", "#2b7bba", "#4494c7", "#61a7d2", "#82bbdb", "#a0cbe2"),
    ("#d6ecfb", "#b3dbf6", "#8fc9f0", "#6cb6e8", "#4f9fd8", "#3a87c2", "#2c6fa8", "#24598c"),
)
_RAISED_LABEL = "translate(14px, -0.56rem) scale(0.75)"  # in rem, so that it clears large type too
FONT = "Roboto, system-ui, sans-serif"


def colour(role: str, dark: bool) -> str:
    """The colour of a role. A colour that is already written as "#rrggbb" is returned as it is."""
    return role if role.startswith("#") else _ROLES[role][dark]


def region_colours(dark: bool) -> tuple[str, ...]:
    return _REGIONS[dark]


def region_colour(region: int, dark: bool) -> str:
    return _REGIONS[dark][region % len(_REGIONS[dark])]


def colours(role: str, dark: bool) -> tuple[str, ...]:
    """The colours of "regions", "rounds" or "portrait", or the one colour of any other role."""
    families = {"regions": _REGIONS, "rounds": _ROUNDS, "portrait": _PORTRAIT}
    return families[role][dark] if role in families else (colour(role, dark),)


def css_variables(dark: bool) -> dict[str, str]:
    regions = {f"--hs-region-{k}": shade for k, shade in enumerate(_REGIONS[dark])}
    rounds = {"--hs-rounds": f"linear-gradient(90deg, {', '.join(_ROUNDS[dark])})"}
    return {f"--hs-{role}": shades[dark] for role, shades in _ROLES.items()} | regions | rounds


def material_theme(dark: bool) -> dict[str, Any]:
    """The same palette for Material UI, which also colours the axes and backgrounds of Bokeh figures."""
    shade = {role: shades[dark] for role, shades in _ROLES.items()}
    return {
        "chart_style": "standard",
        "palette": {
            "primary": {"main": shade["accent"]},
            "secondary": {"main": shade["muted"]},
            "success": {"main": shade["good"]},
            "error": {"main": shade["bad"]},
            "background": {"default": shade["page"], "paper": shade["surface"]},
            "text": {"primary": shade["text"], "secondary": shade["muted"]},
            "divider": shade["line"],
        },
        "shape": {"borderRadius": 8},
        "typography": {"fontFamily": FONT, "button": {"textTransform": "none", "fontSize": "0.95rem"}},
        "components": {
            "MuiButton": {"defaultProps": {"disableElevation": True}},
            "MuiInputLabel": {"styleOverrides": {"shrink": {"transform": _RAISED_LABEL}}},
            "MuiToggleButton": {"styleOverrides": {"root": {"color": shade["text"]}}},
            "MuiPaper": {"styleOverrides": {"root": {"backgroundImage": "none"}}},
        },
    }
