"""Lessons from plain text files. docs/classroom.md describes the format."""

import configparser
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

from spherelab.core.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.io import files
from spherelab.io.text_files import read_lines
from spherelab.views import links
from spherelab.views.base import State
from spherelab.views.globe_states import LOOKS

FORMAT = "1"

_BUILT_IN = ("coefficients", "gaussian", "roughness", "tapers", "anisotropy")
_MAX_BYTES, _MAX_STEPS = 200_000, 50
_PROSE = ("text", "question", "answer")
_LONG = "|".join([*_PROSE, "link", "kernel", "model", "pin"])
# Older lessons may have any prose about the settings that came after them.
_LATER = {"show", "ranges", "other_d", *LOOKS}
_KEYS = {
    view: [each.name for each in fields(state) if each.name not in _LATER]
    for view, state in links.STATES.items()
}
# A later view's settings count only in its own steps, or they would make old lessons faulty.
_FIRST_VIEWS = ("kernels", "curvature", "fields", "walks", "inference")
_SHORT = "|".join(["view", *(key for view in _FIRST_VIEWS for key in _KEYS[view])])


@dataclass(frozen=True)
class LessonStep:
    title: str
    state: State
    text: str
    question: str
    answer: str
    sliders: tuple[str, ...] | None = None
    """The names of those that move in a handout, if the step picks them."""


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[LessonStep, ...]


@cache
def built_in() -> Mapping[str, Lesson]:
    return {name: read(Path(__file__).with_name(f"{name}.txt")) for name in _BUILT_IN}


def catalogue(folder: files.FilePath | None) -> dict[str, Lesson]:
    """A teacher's lessons by file name, and after them the built-in ones that they leave."""
    own = {} if folder is None else {path.stem: read(path) for path in _listed(folder)}
    return own | {name: lesson for name, lesson in built_in().items() if name not in own}


def _listed(where: files.FilePath) -> list[Path]:
    folder = files.as_path(where)
    try:
        # Editors and macOS leave hidden companions beside a file.
        visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~")))
        paths = sorted(path for path in visible if path.suffix.lower() == ".txt")
    except OSError as error:
        raise SpherelabError(
            f"no lessons in {str(where)!r}: {files.os_error_text(error)}"
        ) from error
    if not paths:
        raise SpherelabError(f"no lessons in {str(where)!r}: it has no file that ends in .txt")
    return paths


def read(path: Path) -> Lesson:
    try:
        return _lesson(_sections(read_lines(path, _MAX_BYTES)))
    except SpherelabError as error:
        raise type(error)(f"lesson {path.name!r}: {error}") from None


def _sections(lines: list[str]) -> dict[str, dict[str, str]]:
    # No heading can be a line break, so no section is one of defaults.
    parser = configparser.ConfigParser(
        delimiters=["="], comment_prefixes=["\0"], default_section="\n", interpolation=None
    )
    parser.SECTCRE = re.compile(r"\[\s*(?P<header>\S.*?)\s*\]$")
    try:
        # configparser would also drop an indented line of text that starts with #.
        parser.read_file(re.sub("^#", "\0", line) for line in lines)
    except configparser.MissingSectionHeaderError as error:
        raise SpherelabError(f"line {error.lineno} comes before the heading [lesson]") from None
    except configparser.ParsingError as error:
        number = error.errors[0][0]
        raise SpherelabError(
            f"line {number}, {quoted(lines[number - 1])}, is neither a [heading] nor name = value; "
            "indent a line to continue the one above"
        ) from None
    except configparser.DuplicateOptionError as error:
        raise SpherelabError(f"line {error.lineno} gives {quoted(error.option)} again") from None
    except configparser.DuplicateSectionError as error:
        raise SpherelabError(f"line {error.lineno} repeats {quoted(error.section)}") from None
    return {heading: dict(parser[heading]) for heading in parser.sections()}


def _lesson(sections: dict[str, dict[str, str]]) -> Lesson:
    headings = list(sections)
    if not headings or headings[0].lower() != "lesson":
        raise SpherelabError("it must start with the heading [lesson], and then title = …")
    about = sections[headings[0]]
    if (version := about.get("format", FORMAT)) != FORMAT:
        raise SpherelabError(
            f"it has format {quoted(version)}, and this spherelab reads {FORMAT}; upgrade spherelab"
        )
    for key in about.keys() - {"format", "title"}:
        raise SpherelabError(
            f"[lesson] has no {quoted(key)}; {suggestion(key, ['title', 'format'])}"
        )
    if not about.get("title") or len(headings) == 1:
        raise SpherelabError("it needs title = … under [lesson], and a [heading] for each step")
    if len(headings) - 1 > _MAX_STEPS:
        raise LimitError(f"{len(headings) - 1} steps are past the limit of {_MAX_STEPS}")
    title = _prose("title", about["title"])
    steps: list[LessonStep] = []
    for heading in headings[1:]:
        try:
            steps.append(_step(heading, sections[heading], steps[-1].state if steps else None))
        except SpherelabError as error:
            raise type(error)(f"step {quoted(heading)}: {error}") from None
    return Lesson(title, tuple(steps))


def _step(title: str, entries: Mapping[str, str], before: State | None) -> LessonStep:
    text, question, answer = (_prose(key, entries.get(key, "")) for key in _PROSE)
    settings = {key: " ".join(value.split()) for key, value in entries.items() if key not in _PROSE}
    picked = settings.pop("sliders", None)
    sliders = None if picked is None else slider_names(picked)
    for key in settings:
        known = any(key in keys for keys in _KEYS.values())
        if not known and (remedy := suggestion(key, _PROSE)).startswith("did"):
            raise SpherelabError(f"there is no setting {quoted(key)}; {remedy}")
    if bool(question) != bool(answer):
        raise SpherelabError("a question and its answer go together, and one is missing")
    if not (text or question):
        raise SpherelabError("it needs text = …, or a question and its answer")
    if "link" in settings:
        settings = links.settings_of(settings.pop("link")) | settings
    elif before and settings.get("view", before.view) == before.view:
        settings = {"view": before.view, **before.texts()} | settings
    state = links.state_of(settings)
    for key in _PROSE:
        _prose(key, entries.get(key, ""), "|".join(_KEYS[state.view]))
    return LessonStep(title, state, text, question, answer, sliders)


def slider_names(text: str) -> tuple[str, ...]:
    """One or two names with a comma between them, or `none`."""
    names = () if text == "none" else tuple(text.replace(",", " ").split())
    if len(names) > 2 or len(set(names)) < len(names) or not text.strip():
        raise SpherelabError(f"a handout has one slider, two or none, not {quoted(text)}")
    return names


def _prose(key: str, value: str, short: str = _SHORT) -> str:
    """Paragraphs, one to a line. `short` names settings whose values are short."""
    # A line that was surely meant to stand alone. "c = 1 is enough." is not one.
    swallowed = rf"({_LONG})\s*=.*|({short})\s*=\s*(\S+, +)*\S*\w|\[[^\W\d][^\[\]]*\]"
    for line in value.split("\n")[1:]:
        if re.fullmatch(swallowed, line, re.I):
            raise SpherelabError(f"{quoted(line)} is indented, which makes it part of the {key}")
    return "\n".join(" ".join(part.split()) for part in re.split(r"\n{2,}", value.strip()))
