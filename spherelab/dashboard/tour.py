"""Where the visitor is in a lesson, or which of the papers' figures is open."""

from collections.abc import Mapping
from dataclasses import dataclass

from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import counted
from spherelab.dashboard.components.page_controls import Guide
from spherelab.parsing import options
from spherelab.views import links
from spherelab.views.base import State
from spherelab.views.gallery import GALLERY
from spherelab.views.globe_states import LOOKS
from spherelab.views.help.markup import plain_prose
from spherelab.views.lessons.reader import Lesson


@dataclass(frozen=True)
class LessonStop:
    name: str
    lesson: Lesson
    step: int
    """From 1."""

    @property
    def state(self) -> State:
        return self.lesson.steps[self.step - 1].state

    def texts(self) -> dict[str, str]:
        return {"lesson": self.name, "step": str(self.step)}

    def explain(self, guide: Guide, labels: Mapping[str, str]) -> None:
        """`labels` has those of the view's pictures, by name."""
        lesson, step = self.lesson, self.lesson.steps[self.step - 1]
        named = step.state.show.split(",") if step.is_markdown else []
        guide.display(
            lesson.title,
            step.title,
            step.prose,
            (self.step, len(lesson.steps)),
            [(name, labels[name]) for name in named if name in labels],
            step.holds_verdict,
            lesson.fault,
        )


@dataclass(frozen=True)
class FigureStop:
    name: str

    @property
    def state(self) -> State:
        return links.state_of(GALLERY[self.name].preset)

    def texts(self) -> dict[str, str]:
        return {"figure": self.name}

    def explain(self, guide: Guide, labels: Mapping[str, str]) -> None:
        entry = GALLERY[self.name]
        guide.display(entry.source, entry.title, {"text": plain_prose(entry.caption)})


Stop = LessonStop | FigureStop
_LOOKS = {"show", "ranges", "lon", "lat", "zoom", "frame", "play", "renderer", "coast", "relief"}
_LOOKS |= {"n", "parts", "lap", *LOOKS}


def is_own(stop: Stop, state: State) -> bool:
    """Whether `state` is what the guide of `stop` speaks of, however it is looked at."""
    ours, theirs = stop.state.texts(), state.texts()
    return state.view == stop.state.view and all(ours[k] == theirs[k] for k in ours.keys() - _LOOKS)


def stop_of(texts: Mapping[str, str], lessons: Mapping[str, Lesson]) -> Stop | None:
    """The stop that the settings `lesson`, `step` and `figure` name."""
    if "lesson" in texts and "figure" in texts:
        raise SpherelabError("give a lesson or a figure, not both")
    if "lesson" in texts:
        name = options.one_of(*lessons)(texts["lesson"], "lesson")
        step = options.integer(1, len(lessons[name].steps))(texts.get("step", "1"), "step")
        return LessonStop(name, lessons[name], step)
    if "step" in texts:
        raise SpherelabError("a step needs its lesson")
    if "figure" in texts:
        return FigureStop(options.one_of(*GALLERY)(texts["figure"], "figure"))
    return None


def menus(lessons: Mapping[str, Lesson]) -> dict[str, list[list[str]]]:
    return {
        "lesson": [
            [name, lesson.title, lesson.fault or counted(len(lesson.steps), "step")]
            for name, lesson in lessons.items()
        ],
        "figure": [[name, entry.title, entry.source] for name, entry in GALLERY.items()],
    }
