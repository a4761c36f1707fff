"""The errors that spherelab raises. Those for bad input are all `ValueError`s."""

import difflib
from collections.abc import Iterable


class SpherelabError(ValueError):
    """Bad input. The message is one line that names the cause."""


class LimitError(SpherelabError):
    """A size is past a documented limit."""


class InvalidKernelError(SpherelabError):
    """The operation needs a kernel that is proved valid."""


class AccuracyError(SpherelabError):
    """The quantity does not exist, or cannot be computed to the documented accuracy."""


class CertificateError(SpherelabError):
    """A certificate does not prove the bound that it claims."""


class SolverError(RuntimeError):
    """The linear programme was not solved, so there is no bound to report."""


class RenderError(RuntimeError):
    """This machine could not draw or encode a picture. The message gives the remedy."""


def quoted(value: object) -> str:
    """A user's value on one short line, for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a huge number"
    text = " ".join(text.split())
    return text if len(text) <= 48 else f"{text[:45]}..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    if near := difflib.get_close_matches(name.lower(), names, n=1):
        return f"did you mean {near[0]}?"
    return f"choose from {', '.join(names)}" if names else "there are none"
