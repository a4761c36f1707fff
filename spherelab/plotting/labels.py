"""A label is written once, with its mathematics between dollars: `distance $θ$`, `$|b_n|$`.

Matplotlib typesets that as it stands. The screen gets it as plain Unicode.
"""

import re

_SCRIPTS = {
    "_": str.maketrans("0123456789n", "₀₁₂₃₄₅₆₇₈₉ₙ"),
    "^": str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"),
}
_SCRIPT = re.compile(r"([_^])(?:\{([\d−]+)\}|([\dn]))")
MATHEMATICS = re.compile(r"(?<!\\)\$([^$]*)(?<!\\)\$")
_GREEK = "α alpha β beta δ delta θ theta λ lambda ν nu π pi σ sigma τ tau φ varphi ψ psi ℓ ell"
_COMMANDS = dict(zip(_GREEK.split()[::2], _GREEK.split()[1::2], strict=True))
_COMMANDS |= {"∞": "infty", "×": "times", "½": "frac12", "≤": "le", "≥": "ge"}
_LATEX = {sign: rf"\ensuremath{{\{name}}}" for sign, name in _COMMANDS.items()}
_LATEX |= {"−": r"\ensuremath{-}", "°": r"\ensuremath{^\circ}", "%": r"\%"}


def plain(label: str) -> str:
    def unicode(maths: re.Match[str]) -> str:
        scripted = _SCRIPT.sub(lambda m: (m[2] or m[3]).translate(_SCRIPTS[m[1]]), maths[1])
        return re.sub(r"[{}]", "", scripted)

    return MATHEMATICS.sub(unicode, label).replace(r"\$", "$")


def for_latex(label: str) -> str:
    """For Matplotlib's `text.usetex`, since LaTeX reads no Greek letter."""
    return label.replace(r"\%", "%").translate(str.maketrans(_LATEX))


def literal(text: str) -> str:
    """A user's text, so that Matplotlib draws it and does not interpret it."""
    return text.replace("$", r"\$")


def sphere(d: float) -> str:
    return "$S^∞$" if d == float("inf") else f"$S^{{{d:g}}}$"
