"""From a link, whole or as its settings, to the state of a view."""

from collections.abc import Iterable, Mapping
from urllib.parse import parse_qsl

from spherelab.core.errors import SpherelabError, quoted
from spherelab.parsing.options import one_of
from spherelab.views.base import State
from spherelab.views.curvature import CurvatureSettings
from spherelab.views.fields import FieldSettings
from spherelab.views.inference import InferenceSettings
from spherelab.views.kernels import KernelSettings
from spherelab.views.motion import MotionSettings
from spherelab.views.walks import WalkSettings

STATES: dict[str, type[State]] = {
    state.view: state
    for state in (
        KernelSettings,
        CurvatureSettings,
        FieldSettings,
        WalkSettings,
        InferenceSettings,
        MotionSettings,
    )
}
PAGE_KEYS = ("theme", "present", "lesson", "step", "figure")
"""The settings of the page around a view."""


def unique_settings(pairs: Iterable[tuple[str, str]]) -> tuple[dict[str, str], list[str]]:
    """A link's settings, without those that it gives in two ways, and a problem for each such."""
    values: dict[str, set[str]] = {}
    for key, value in pairs:
        values.setdefault(key, set()).add(value)
    twice = [key for key, texts in values.items() if len(texts) > 1]
    settings = {key: texts.pop() for key, texts in values.items() if key not in twice}
    return settings, [f"{quoted(key)} is given more than once" for key in twice]


def view_of(settings: Mapping[str, str]) -> str:
    implied = "fields" if "model" in settings else "kernels"
    return one_of(*STATES)(settings.get("view", implied), "view")


def settings_of(link: str) -> dict[str, str]:
    """The view's settings in an address, or in the part after its question mark."""
    address, _, query = link.strip().rpartition("?")
    if "=" not in query:
        raise SpherelabError(f"{quoted(link)} has no settings; copy the dashboard's whole address")
    given, problems = unique_settings(parse_qsl(query, keep_blank_values=True))
    if problems:
        raise SpherelabError(problems[0])
    settings = {key: text for key, text in given.items() if key not in PAGE_KEYS}
    if (app := address.rpartition("/")[2]) in STATES:  # One of the single views in apps/.
        settings.setdefault("view", app)
    spelled_out = STATES[view_of(settings)].is_complete_link(settings)
    if given.keys() & {"lesson", "step", "figure"} and not spelled_out:
        raise SpherelabError(
            f"{quoted(query)} leaves its settings to a lesson or a figure; "
            "open it, and copy the whole address"
        )
    return settings


def state_of(settings: Mapping[str, str]) -> State:
    """The state with these settings. Unlike a page, this makes do with nothing less than all."""
    others = {key: text for key, text in settings.items() if key != "view"}
    state, problems = STATES[view_of(settings)].from_link(others)
    if problems:
        raise SpherelabError(problems[0])
    return state


def is_view_or_link(name: str) -> bool:
    return name in STATES or "=" in name


def state_of_view_or_link(name: str, changes: Mapping[str, str]) -> State:
    """The state that a view's name or a link gives, with some settings changed."""
    return state_of({**(settings_of(name) if "=" in name else {"view": name}), **changes})
