"""A label is written once, with its mathematics between dollars: `distance $θ$`, `$|b_n|$`.

Matplotlib typesets that as it stands. The screen gets it as plain Unicode.
"""

import re

_SCRIPTS = {
    "_": str.maketrans("0123456789n", "₀₁₂₃₄₅₆₇₈₉ₙ"),
    "^": str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"),
}
_SCRIPT = re.compile(r"([_^])(?:\{([\d−]+)\}|([\dn]))")


def plain(label: str) -> str:
    def unicode(maths: re.Match[str]) -> str:
        scripted = _SCRIPT.sub(lambda m: (m[2] or m[3]).translate(_SCRIPTS[m[1]]), maths[1])
        return re.sub(r"[{}]", "", scripted)

    return re.sub(r"\$([^$]*)\$", unicode, label)


def literal(text: str) -> str:
    """A user's text, so that Matplotlib draws it and does not interpret it."""
    return text.replace("$", r"\$")


def sphere(d: float) -> str:
    return "$S^∞$" if d == float("inf") else f"$S^{{{d:g}}}$"
