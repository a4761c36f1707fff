"""Lessons from plain text files. docs/classroom.md describes the format."""

import configparser
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from textwrap import dedent

from spherelab.core.cache import cached_property
from spherelab.core.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.io.text_files import read_lines
from spherelab.parsing.options import one_of
from spherelab.views import links
from spherelab.views.base import State
from spherelab.views.globe_states import LOOKS
from spherelab.views.help.markup import Prose, markdown_prose, plain_prose

FORMATS = ("1", "2")
"""Format 1 has plain text, and is that of a file which names none. Format 2 has Markdown."""

_MAX_BYTES, _MAX_STEPS = 200_000, 50
_PROSE = ("text", "question", "answer")
_LONG = "|".join([*_PROSE, "link", "kernel", "model", "pin"])
# Older lessons may have any prose about the settings that came after them.
_LATER = {"show", "ranges", "other_d", "n", "parts", "lap", "lag", "preset", *LOOKS}
_KEYS = {
    view: [each.name for each in fields(state) if each.name not in _LATER]
    for view, state in links.STATES.items()
}
# A later view's settings count only in its own steps, or they would make old lessons faulty.
_FIRST_VIEWS = ("kernels", "curvature", "fields", "walks", "inference")
_SHORT = "|".join(["view", *(key for view in _FIRST_VIEWS for key in _KEYS[view])])
_VERBATIM = re.compile(r"```.*?```|\$\$.*?\$\$", re.DOTALL)


@dataclass(frozen=True)
class LessonStep:
    title: str
    state: State
    text: str
    question: str
    answer: str
    sliders: tuple[str, ...] | None = None
    """The names of those that move in a handout, if the step picks them."""
    is_markdown: bool = False
    holds_verdict: bool = False
    """Whether the page keeps its verdict back until the answer is shown."""

    def __post_init__(self) -> None:
        self.prose  # noqa: B018  It refuses Markdown that is too long, or nested too deeply.

    @cached_property
    def prose(self) -> dict[str, Prose]:
        """The text, the question and the answer, for the page."""
        read = markdown_prose if self.is_markdown else plain_prose
        return {key: read(getattr(self, key)) for key in _PROSE}


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[LessonStep, ...]
    fault: str = ""
    """What is wrong with its file now, if this is an earlier version or only a stand-in."""


def read(path: Path) -> Lesson:
    try:
        return _lesson(read_lines(path, _MAX_BYTES))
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


def _restore_indents(sections: dict[str, dict[str, str]], lines: list[str]) -> None:
    """configparser strips the lines of a value, but Markdown nests by their indents."""
    indented = (line.expandtabs(4) for line in lines if line[:1].isspace())

    def as_typed(stripped: str) -> str:
        return next(line for line in indented if line.split() == stripped.split())

    for entries in sections.values():
        for key, value in entries.items():
            first, *rest = value.split("\n")
            entries[key] = f"{first}\n" + dedent(
                "\n".join(each and as_typed(each) for each in rest)
            )


def _lesson(lines: list[str]) -> Lesson:
    sections = _sections(lines)
    headings = list(sections)
    if not headings or headings[0].lower() != "lesson":
        raise SpherelabError("it must start with the heading [lesson], and then title = …")
    about = sections[headings[0]]
    if (version := about.get("format", "1")) not in FORMATS:
        raise SpherelabError(
            f"it has format {quoted(version)}, and this spherelab reads {' and '.join(FORMATS)}; "
            "upgrade spherelab"
        )
    for key in about.keys() - {"format", "title"}:
        raise SpherelabError(
            f"[lesson] has no {quoted(key)}; {suggestion(key, ['title', 'format'])}"
        )
    if not about.get("title") or len(headings) == 1:
        raise SpherelabError("it needs title = … under [lesson], and a [heading] for each step")
    if len(headings) - 1 > _MAX_STEPS:
        raise LimitError(f"{len(headings) - 1} steps are past the limit of {_MAX_STEPS}")
    _require_own_lines("title", about["title"], _SHORT)
    title, is_markdown = _paragraphs(about["title"]), version == "2"
    if is_markdown:
        _restore_indents(sections, lines)
    steps: list[LessonStep] = []
    for heading in headings[1:]:
        try:
            before = steps[-1].state if steps else None
            steps.append(_step(heading, sections[heading], before, is_markdown))
        except SpherelabError as error:
            raise type(error)(f"step {quoted(heading)}: {error}") from None
    return Lesson(title, tuple(steps))


def _step(
    title: str, entries: Mapping[str, str], before: State | None, is_markdown: bool
) -> LessonStep:
    typed = {key: entries.get(key, "") for key in _PROSE}

    def require_own_lines(short: str) -> None:
        for key, value in typed.items():
            _require_own_lines(key, _VERBATIM.sub("…", value) if is_markdown else value, short)

    require_own_lines(_SHORT + "|verdict" * is_markdown)
    text, question, answer = map(str.strip if is_markdown else _paragraphs, typed.values())
    settings = {key: " ".join(value.split()) for key, value in entries.items() if key not in _PROSE}
    picked = settings.pop("sliders", None)
    sliders = None if picked is None else slider_names(picked)
    if "verdict" in settings and not is_markdown:
        raise SpherelabError("verdict = … needs format = 2 under [lesson]")
    holds_verdict = one_of("shown", "held")(settings.pop("verdict", "shown"), "verdict") == "held"
    for key in settings:
        known = any(key in keys for keys in _KEYS.values())
        if not known and (remedy := suggestion(key, _PROSE)).startswith("did"):
            raise SpherelabError(f"there is no setting {quoted(key)}; {remedy}")
    if bool(question) != bool(answer):
        raise SpherelabError("a question and its answer go together, and one is missing")
    if not (text or question):
        raise SpherelabError("it needs text = …, or a question and its answer")
    if holds_verdict and not answer:
        raise SpherelabError("verdict = held waits for an answer, and this step has none")
    if "link" in settings:
        settings = links.settings_of(settings.pop("link")) | settings
    elif before and settings.get("view", before.view) == before.view:
        kept = before.texts() | before.implied_texts(settings)
        settings = {"view": before.view, **kept} | settings
    state = links.state_of(settings)
    require_own_lines("|".join(state.texts() if is_markdown else _KEYS[state.view]))
    return LessonStep(title, state, text, question, answer, sliders, is_markdown, holds_verdict)


def slider_names(text: str) -> tuple[str, ...]:
    """One or two names with a comma between them, or `none`."""
    names = () if text == "none" else tuple(text.replace(",", " ").split())
    if len(names) > 2 or len(set(names)) < len(names) or not text.strip():
        raise SpherelabError(f"a handout has one slider, two or none, not {quoted(text)}")
    return names


def _require_own_lines(key: str, value: str, short: str) -> None:
    """Refuse a line that was surely meant to stand alone. "c = 1 is enough." is not one.

    `short` names the settings whose values are short.
    """
    swallowed = rf"({_LONG})\s*=.*|({short})\s*=\s*(\S+, +)*\S*\w|\[[^\W\d][^\[\]]*\]"
    for line in map(str.strip, value.split("\n")[1:]):
        if re.fullmatch(swallowed, line, re.I):
            raise SpherelabError(f"{quoted(line)} is indented, which makes it part of the {key}")


def _paragraphs(value: str) -> str:
    """One to a line."""
    return "\n".join(" ".join(part.split()) for part in re.split(r"\n{2,}", value.strip()))
