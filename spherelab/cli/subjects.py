"""The kernel or model that a command works on: a text, or a file and its options."""

import inspect
import os
import re
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any

import typer

from spherelab.errors import SpherelabError, quoted
from spherelab.io import kernel_files
from spherelab.io.readings import Answers, QuestionError
from spherelab.kernels import Kernel, require_kernel
from spherelab.text import parse

_OPTIONS = {
    "holds": (str | None, "What a file holds: cl, dl, b or table."),
    "column": (str | None, "A file's column of values, by name or from 1."),
    "first": (int | None, "The ℓ of a file's first row, if it has no column of ℓ."),
    "unit": (str | None, "Of a table's angles: rad, deg, arcmin or km."),
}
_FILE_NAME = re.compile(r"[^()*+^]*\.[A-Za-z]{2,4}")
_answers: ContextVar[Answers] = ContextVar("answers")


def takes_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a file. `subject` reads them."""

    @wraps(command)
    def with_answers(**arguments: Any) -> None:
        _answers.set(Answers(*(arguments.pop(name) for name in _OPTIONS)))
        command(**arguments)

    own = inspect.signature(command)
    more = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind, typer.Option(help=help, show_default=False)],
        )
        for name, (kind, help) in _OPTIONS.items()
    ]
    vars(with_answers)["__signature__"] = own.replace(parameters=[*own.parameters.values(), *more])
    return with_answers


def subject(text: str) -> Any:
    """A text that parses is never taken for the name of a file."""
    answers = _answers.get()
    try:
        term = parse(text)
    except SpherelabError:
        if not os.path.exists(text) and not _FILE_NAME.fullmatch(text):
            raise
        return _read(text, answers)
    if given := [name for name, value in answers._asdict().items() if value is not None]:
        raise SpherelabError(f"--{given[0]} goes with a file, and {quoted(text)} is none")
    return term


def kernel_subject(text: str) -> Kernel:
    return require_kernel(subject(text))


def _read(path: str, answers: Answers) -> Kernel:
    while True:
        try:
            reading = kernel_files.read(path, answers)
            break
        except QuestionError as error:
            answers = answers._replace(**{error.option: _ask(error)})
    print("; ".join(filter(None, [f"read {reading.summary}", reading.warning])), file=sys.stderr)
    return reading.kernel


def _ask(error: QuestionError) -> Any:
    refusal = SpherelabError(error.worded(f"--{error.option} {{}}"))
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        raise refusal
    listed = (f"  {key}: {text}" for key, text in error.choices.items())
    print(error.question, *listed, sep="\n", file=sys.stderr)
    while True:
        print(f"{error.option}? ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise refusal
        if (answer := line.strip()) in error.choices:
            return int(answer) if error.option == "first" else answer
