"""Record what a release promises: python -m tests.release.record FOLDER, at that release.

The same functions look at today's code in `test_release.py`. They use the public interface alone,
apart from listing the commands' flags.
"""

import dataclasses
import inspect
import json
import math
import pickle
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import typer.main

import spherelab as sl
from spherelab.cli.commands import app

# The members that the manual names, beside the fields of each dataclass.
MEMBERS = {
    "Equivalence": "degree",
    "Fit": "mean_at trend",
    "GaspariCohn": "from_half_width",
    "JumpDiffusion": "density seed",
    "Jumps": "counts",
    "Kernel": "__call__ __add__ __mul__ __rmul__ _repr_html_",
    "LevyProcess": "points N A L centre coefficients exact_coefficients seed",
    "Model": "__mul__ __rmul__",
    "Observations": "dropped notes __len__ __getitem__",
    "Poisson": "__call__",
    "Prediction": "to_xarray",
    "Spectrum": "from_power",
    "TuranBounds": "lower lower_cap upper_cap",
    "Verdict": "strict largest_d invalid_from witness evidence",
    "Walk": "target",
    "Witness": "lon lat",
}
VIEWS = ("kernels", "curvature", "fields", "walks", "inference", "motion")
ANGLES = [0, 0.3, 1.1, math.pi]
LESSON = """\
[lesson]
format = 1
title = Short ranges

[A taper]
view = kernels
kernel = askey(c=1500km, tau=2)
text = This kernel is zero beyond 1,500 km.
    Indent a line to continue the one above.
question = Is it valid on the Earth?
answer = Yes: τ = 2 is enough on S².

[The same, in time]
link = http://localhost:5006/?view=fields&model=askey(c=1500km)*gaussian_time(scale=0.1)&play=on
text = Its <b>scale</b> is *0.1*, and $1 is a dollar.
"""


def parameters_of(function):
    """Each parameter's name, its kind, and its default if it has one."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
    ]


def described(thing):
    if isinstance(thing, type) and issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    found = {"parameters": parameters_of(thing)} if callable(thing) else {}
    if isinstance(thing, type):
        found["bases"] = [base.__name__ for base in thing.__mro__ if base.__name__ in sl.__all__]
    if isinstance(thing, type) and dataclasses.is_dataclass(thing):
        found["fields"] = [each.name for each in dataclasses.fields(thing)]
    return found


def signatures():
    found = {name: described(getattr(sl, name)) for name in sl.__all__}
    for owner, names in MEMBERS.items():
        for name in names.split():
            found[f"{owner}.{name}"] = described(getattr(getattr(sl, owner), name))
    return found


def flags():
    """For each command, its arguments by position and its options by every spelling."""
    root, found = typer.main.get_command(app), {}
    for name, command in {"": root, **root.commands}.items():
        found[name] = {}
        for position, each in enumerate(command.params):
            spellings = [word for word in each.opts if word.startswith("-")] or [str(position)]
            about = {"required": each.required, "repeats": each.multiple, "variable": each.envvar}
            about |= {"default": repr(each.default), "switch": getattr(each, "is_flag", False)}
            found[name] |= dict.fromkeys(spellings, about)
    return found


def command(*arguments, cwd=None):
    words = [sys.executable, "-m", "spherelab", *arguments]
    return subprocess.run(words, cwd=cwd, check=True, capture_output=True, text=True).stdout


def link_of(name, folder):
    """The settings that a view or a link spells out, as a figure of it records them."""
    plots = {"inference": "covariance", "fields": "variance", "motion": "decay"}
    plots |= {"kernels": "kernel", "curvature": "bounds", "walks": "ladder"}
    view = dict(parse_qsl(name)).get("view", name)
    sl.figure(name, path := Path(folder) / "link.csv", plot=plots[view])
    link = json.loads(path.read_text(encoding="utf-8").split("\n")[0].removeprefix("# "))["link"]
    return dict(parse_qsl(link.removeprefix("?")))


def seeded_results():
    def field(text, times=None, **options):
        return sl.simulate(sl.parse(text), times, degree=12, grid=(4, 5), seed=7, **options).values

    jumps = {"rates": 2, "sizes": 0.5, "paths": 3, "seed": 7}
    with tempfile.TemporaryDirectory() as folder:
        study = sl.study(Path(folder) / "study", sites=[10, 20], replicates=2, seed=7)
    return {
        "kernel": field("askey(c=1, tau=2)"),
        "members": field("exponential(c=0.5)*exponential_time(scale=1)", [0, 0.5], members=2),
        "anisotropic": field("anisotropic(poisson(lam=4), weights=zonal())", [0.2, 0.6]),
        "decorrelating": field("decorrelating(multiquadric())", [0, 0.3]),
        "typed": field("exp(3*(x*exp(-t) - 1))", [0, 0.3]),
        "marked_poisson": sl.marked_poisson([1, 2], [2, 3], paths=2, seed=7).time,
        "jump_diffusion": sl.jump_diffusion([0.5, 1], **jumps).values,
        "levy_process": sl.levy_process([0.5, 1], diffusion=0.3, **jumps).points,
        "study": study["variance"].values,
    }


def objects():
    """Things that users keep, each with the numbers that it gives."""
    texts = [
        "0.7*askey(c=1, tau=2) + 0.3*cosine()*chordal(matern(nu=1.5))",
        "cap_taper(c=1)",
        "formula(exp(-theta/c), c=0.5)",
        "sin(theta)/theta",
        "spectrum(1, 1, 0.5)",
        "nearest(matern(nu=2.5), degree=16)",
        "walk(wendland_c2(), descente, d=2)",
        "walk(exponential(), half_down, d=3)",
        "walk(askey(), montee, d=3)",
        "2*poisson(lam=2)",
        "anisotropic(askey()*gaussian_time(scale=0.5), weights=1 + m^2)",
        "anisotropic(poisson(), weights=sectoral())",
        "modulated(multiquadric(), time=exponential_time())",
        "decorrelating(multiquadric())",
        "exp(-theta/(1 + t))/(1 + t)^2",
        "askey()*cos(3*t)",
        "walk(exp(x - 1)*(1 + t^2)^-2.5, I2, d=3, k=3)",
    ]
    theta, fit = np.linspace(0, math.pi, 9), sl.fit(sl.example_observations()[::16], trend=1)
    gaussian, jumps = sl.parse("exp(-(theta/pi)^2)"), {"rates": 2, "sizes": 0.5, "seed": 7}
    return {text: sl.parse(text) for text in texts} | {
        "function": sl.Function(np.cos),
        "table": sl.Tabulated(theta, np.exp(-theta)),
        "verdict": sl.check(gaussian),
        "verdict on a model": sl.check(sl.parse("exp(-theta)*max(0, 1 - t^2)")),
        "fit": fit,
        "prediction": sl.krige(fit, [2.35], [48.9]),
        "cross-validation": sl.cross_validate(fit),
        "repair": sl.repair(gaussian, "chordal"),
        "walk": sl.walk(sl.WendlandC2(), "descente"),
        "equivalence": sl.equivalence(sl.Exponential(0.5), 2 * sl.Exponential(1), degree=4),
        "bounds": sl.curvature_bounds(1),
        "certificate": sl.certify_curvature(math.pi),
        "turan": sl.turan_bounds(math.pi),
        "jump diffusion": sl.jump_diffusion([0.5, 1], **jumps),
        "levy process": sl.levy_process([0.5, 1], **jumps),
    }


def used(thing):
    """What using `thing` gives: texts, and numbers."""
    match thing:
        case sl.Function() | sl.Tabulated():
            return [], thing(ANGLES)
        case sl.Kernel():
            numbers = [
                *thing(ANGLES),
                *sl.schoenberg(thing, degree=4),
                min(sl.curvature(thing), 99),
            ]
            return [str(thing), sl.check(thing, degree=16).status], numbers
        case sl.Model():
            return [str(thing)], sl.covariance(thing, (0, 0, 0.1), ([0, 40], 10, 0.3), degree=4)
        case sl.Verdict():
            numbers = [thing.witness.eigenvalue] if thing.witness else []
            return [thing.status], [thing.degree, thing.largest_d, thing.invalid_from, *numbers]
        case sl.Fit():
            kriged = sl.krige(thing, [2.35, 139.7], [48.9, 35.7])
            numbers = [thing.loglik, *thing.errors.values(), *kriged.mean, *kriged.sd]
            return [str(thing.kernel), thing.observations.name], [*numbers, *thing.mean_at(0, 0)]
        case sl.Repair() | sl.Walk():
            return used(thing.kernel)
        case sl.Certificate() | sl.TuranBounds():
            return [], [sl.verify_certificate(thing).lower]
        case sl.Prediction() | sl.CrossValidation():
            return [], [*thing.mean[:3], *thing.sd[:3]]
        case sl.Equivalence():
            return [thing.status], thing.hellinger
        case sl.CurvatureBounds():
            return [], dataclasses.astuple(thing)
        case sl.JumpDiffusion():
            return [], thing.density(theta=0.5).ravel()
        case sl.LevyProcess():
            return [], [*thing.L.ravel(), *thing.exact_coefficients(2).ravel()]
    raise TypeError(thing)


def write_files(folder):
    field = sl.simulate(sl.Poisson(), [0.2, 0.6], degree=4, grid=(5, 8), seed=7, members=2)
    sl.save(field, folder / "field.nc")
    sl.save(sl.certify_curvature(3.0), folder / "certificate.json")
    (folder / "lesson.txt").write_text(LESSON, encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:  # An interrupted study, to keep it small.
        sl.study(whole := Path(scratch) / "study", sites=[10, 20], replicates=2, seed=7)
        (folder / "study" / "parts").mkdir(parents=True)
        for path in [whole / "study.json", *whole.glob("parts/*-07.npy")]:
            shutil.copy(path, folder / "study" / path.relative_to(whole))
    for name in ("prediction.csv", "prediction.nc"):
        command("krige", "example", "--grid", "3x4", "-o", name, cwd=folder)


def record(folder):
    folder.mkdir()
    things = objects()
    fresh = pickle.dumps(things)
    uses = {name: used(thing) for name, thing in things.items()}
    # A thing that has been used also holds what it has worked out. SciPy's part is not ours to pin.
    again = {name: each for name, each in things.items() if b"scipy" not in pickle.dumps(each)}
    names = {name: getattr(sl, name) for name in sl.__all__ if name != "__version__"}
    (folder / "fresh.pickle").write_bytes(fresh)
    (folder / "used.pickle").write_bytes(pickle.dumps(again))
    (folder / "names.pickle").write_bytes(pickle.dumps(names))
    with tempfile.TemporaryDirectory() as scratch:
        links = {view: link_of(view, scratch) for view in VIEWS}
    parts = {
        "signatures": signatures(),
        "flags": flags(),
        "links": links,
        "figures": json.loads(command("figure", "--list", "--json"))["figures"],
        "seeded": {name: each.ravel().tolist() for name, each in seeded_results().items()},
        "uses": {name: [texts, [*map(float, each)]] for name, (texts, each) in uses.items()},
    }
    for name, part in parts.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    write_files(folder)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # Some of the kernels are undecided.
    record(Path(sys.argv[1]))
