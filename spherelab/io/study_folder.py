"""A study's folder: its design, each finished part, and the tables. See docs/study.md."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.inference import study_design
from spherelab.inference.study import Store, store_at
from spherelab.inference.study_design import TASKS, Design, Task
from spherelab.io import csv_files, files, provenance
from spherelab.io.text_files import read_lines

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1
SHIPPED = Path(__file__).parent.parent / "data" / "study.json"
_DESIGN, _FORMAT_KEY = "study.json", "spherelab_study_format"


class StudyFolder(Store):
    def __init__(self, where: files.FilePath) -> None:
        self._folder = files.as_path(where)

    def design(self, asked: Mapping[str, Any]) -> Design:
        """What is not `asked` for is as in the folder's own study, or else as in the thesis."""
        folder = self._folder
        if (stored := _stored(folder)) is None:
            _begin(folder, design := super().design(asked))
        elif (design := Design.of(**asdict(stored) | dict(asked))) != stored:
            name = next(key for key, each in asdict(stored).items() if getattr(design, key) != each)
            raise SpherelabError(
                f"{quoted(folder.name)} holds a study with {name} {getattr(stored, name)}; "
                "leave that out to go on with it, or use another folder"
            )
        files.make_folder(folder / "parts")
        return design

    def finished_parts(self, design: Design) -> dict[Task, FloatArray]:
        finished = (task for task in TASKS if _path(self._folder, task).exists())
        return {task: _part(self._folder, task, design) for task in finished}

    def keep_part(self, task: Task, part: FloatArray) -> None:
        with files.atomic_write(_path(self._folder, task)) as draft, draft.open("wb") as file:
            np.save(file, part)

    def keep_result(self, result: "xr.Dataset") -> None:
        estimates = {
            "model": result.model.values[:, None, None],
            "sites": result.sites.values[:, None],
            "replicate": result.replicate.values,
            **{str(name): each.values for name, each in result.data_vars.items()},
        }
        for name, table in (("estimates", estimates), ("summary", study_design.summary(result))):
            with files.atomic_write(self._folder / f"{name}.csv") as draft:
                csv_files.write([table], draft, {**result.attrs, _FORMAT_KEY: FORMAT})


store_at.register(str, StudyFolder)
store_at.register(os.PathLike, StudyFolder)


def _path(folder: Path, task: Task) -> Path:
    return folder / "parts" / f"{task[0]}-{task[1]:02}.npy"


def _stored(folder: Path) -> Design | None:
    if not (path := folder / _DESIGN).exists():
        return None
    try:
        record = json.loads("\n".join(read_lines(path, 100_000)))
        if (version := record[_FORMAT_KEY]) == FORMAT:
            return Design.of(record["sites"], record["replicates"], record["seed"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise SpherelabError(f"{quoted(str(path))} is not the design of a study") from None
    raise SpherelabError(
        f"the study has format {quoted(version)}, and this spherelab reads {FORMAT}; upgrade it"
    )


def _begin(folder: Path, design: Design) -> None:
    # Parts without their design could be another study's, and the tables someone's own.
    if folder.is_dir() and any(not each.name.startswith(".") for each in folder.iterdir()):
        raise SpherelabError(f"{quoted(str(folder))} holds other files; give a study a new folder")
    record = provenance.as_json({_FORMAT_KEY: FORMAT, **asdict(design)})
    with files.atomic_write(files.make_folder(folder) / _DESIGN) as draft:
        draft.write_text(record + "\n", encoding="utf-8")


def _part(folder: Path, task: Task, design: Design) -> FloatArray:
    path = _path(folder, task)
    try:
        part: FloatArray = np.load(path, allow_pickle=False)
        if part.shape == (len(design.sites), design.replicates + 1) and np.isfinite(part).all():
            return part
    except (OSError, ValueError, EOFError, TypeError, AttributeError):
        pass
    raise SpherelabError(f"{quoted(path.name)} is damaged; delete it, and it is computed again")


def shipped_summary() -> dict[str, Any]:
    """Of the full study, as `make study` computed it."""
    stored = json.loads(SHIPPED.read_text(encoding="utf-8"))
    return {name: np.array(column) for name, column in stored.items()}
