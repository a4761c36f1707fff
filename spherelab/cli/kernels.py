"""The commands that examine a kernel or model: its coefficients, its validity and its walks."""

import dataclasses
import math
from typing import Annotated, Any

import numpy as np
import typer

import spherelab as sl
from spherelab.cli.arguments import read_kernel_argument, read_term_argument, takes_files
from spherelab.cli.output import Json, output_option, print_json, print_results
from spherelab.cli.progress_bar import show_progress
from spherelab.io import csv_files, files
from spherelab.kernels.custom.repairs import METHODS
from spherelab.kernels.spectral.gegenbauer import space_name, sphere_name
from spherelab.kernels.spectral.verdict import validity_range_text
from spherelab.parsing import options
from spherelab.parsing.text_form import parse_dimension
from spherelab.walks.steps import STEPS

commands = typer.Typer()

Subject = Annotated[
    str, typer.Argument(help='In the text form, as "askey(c=1.25)" or "exp(-theta)"; or a file.')
]
Dimension = Annotated[str, typer.Option("--d", "-d", help="The d of S^d: 1 to 100, or inf.")]
Degree = Annotated[int, typer.Option(help="The highest degree.")]
Times = Annotated[str | None, typer.Option(help="Of a model: 0.2,0.6 or start:stop:count.")]
Lags = Annotated[int | None, typer.Option("--k", "-k", help="Of a model: the k of S^d × R^k.")]

_ANGLES, _LAGS = 181, "0:3:31"


@commands.command(short_help="Print a kernel's Schoenberg coefficients, as CSV.")
@takes_files
def coefficients(
    kernel: Subject,
    d: Dimension = "2",
    degree: Degree = 32,
    times: Times = None,
    as_json: Json = False,
) -> None:
    """Print a kernel's Schoenberg coefficients, or a model's Schoenberg functions, as CSV."""
    psi, dimension, t = read_term_argument(kernel), parse_dimension(d), options.instants(times)
    b = sl.schoenberg(psi, dimension, degree, times=t)
    if as_json:
        values = {"b": b.tolist()} if t is None else {"times": t.tolist(), "alpha": b.tolist()}
        print_json(kernel=str(psi), d=dimension, degree=degree, **values)
    elif t is None:
        print("n,b", *(f"{n},{value!r}" for n, value in enumerate(b.tolist())), sep="\n")
    else:
        rows = (f"{n},{t[i]},{t[j]},{value}" for (n, i, j), value in np.ndenumerate(b))
        print("n,t1,t2,alpha", *rows, sep="\n")


@commands.command(short_help="Say whether a kernel is valid, and why.")
@takes_files
def check(
    kernel: Subject,
    d: Dimension = "2",
    degree: Annotated[
        int | None, typer.Option(help="The highest degree: 1,024, or for a model 64.")
    ] = None,
    times: Times = None,
    k: Lags = None,
    as_json: Json = False,
) -> None:
    """Say whether a kernel or model is valid, invalid or undecided on a sphere, and why."""
    psi, dimension = read_term_argument(kernel), parse_dimension(d)
    with show_progress():
        verdict = sl.check(psi, dimension, degree, times=options.instants(times), k=k)
        witness, spheres = verdict.witness, validity_range_text(verdict)
    if as_json:
        found = witness and {
            "eigenvalue": witness.eigenvalue,
            "points": witness.points.tolist(),
            "weights": witness.weights.tolist(),
        }
        more = {name: getattr(verdict, name) for name in ("strict", "largest_d", "invalid_from")}
        about = dataclasses.asdict(verdict) | more
        print_json(kernel=str(psi), d=dimension, **about, witness=found, evidence=verdict.evidence)
        return
    space = space_name(dimension, k or 1 if isinstance(psi, sl.Model) else None)
    print(f"{verdict.status} on {space}: {verdict.reason}")
    if verdict.strict is not None:
        print(f"strict: {'yes' if verdict.strict else 'no'}")
    print(f"spheres: {spheres}")
    if witness:
        print(f"witness: {witness}")
    for line in verdict.evidence:
        print(line)


@commands.command(short_help="Print valid kernels to take the place of an invalid one.")
@takes_files
def repair(
    kernel: Subject,
    d: Dimension = "2",
    degree: Annotated[int | None, typer.Option(help="By default 256, or a spectrum's own.")] = None,
    as_json: Json = False,
) -> None:
    """Print the nearest valid kernel and the chordal version, each with its distance."""
    psi, dimension = read_kernel_argument(kernel), parse_dimension(d)
    repairs = {method: sl.repair(psi, method, dimension, degree) for method in METHODS}  # type: ignore[arg-type]
    found = {
        method: {
            "kernel": str(each.kernel),
            "status": each.verdict.status,
            "distance": each.distance,
            "rms": each.rms,
        }
        for method, each in repairs.items()
    }
    if as_json:
        return print_json(kernel=str(psi), d=dimension, **found)
    for each in repairs.values():
        print(
            f"{each.kernel}: {each.verdict.status} on {sphere_name(dimension)}; "
            f"largest gap {each.distance:.3g}, rms {each.rms:.3g}, where ψ(0) = {psi.variance:.3g}"
        )


@commands.command(short_help="Carry a kernel to another dimension.")
@takes_files
def walk(
    kernel: Subject,
    steps: Annotated[list[str], typer.Argument(help=f"One or more of {', '.join(STEPS)}.")],
    d: Annotated[str, typer.Option("--d", "-d", help="The sphere to start from.")] = "2",
    k: Lags = None,
    repeat: Annotated[int, typer.Option(help="Take the steps this many times.")] = 1,
    to: Annotated[str | None, typer.Option(help="The sphere for a lift or restrict.")] = None,
    correction: Annotated[
        str, typer.Option(help="After a montée: auto, drop, even or none.")
    ] = "auto",
    degree: Annotated[int, typer.Option(help="Of the coefficients printed.")] = 8,
    output: Annotated[str | None, output_option("Write both functions to a .csv file.")] = None,
    lags: Annotated[str | None, typer.Option(help=f"Of a model in that file: {_LAGS}.")] = None,
    as_json: Json = False,
) -> None:
    """Walk a kernel from S^d, or a model in θ and t from S^d × R^k, and print where it ends."""
    before, start = read_term_argument(kernel), parse_dimension(d)
    if output is not None:
        files.format_of(output, ["csv"])
    if lags is not None and (output is None or not isinstance(before, sl.Model)):
        raise sl.SpherelabError("--lags goes with -o and a model in θ and t")
    goal = None if to is None else parse_dimension(to)
    with show_progress():
        done = sl.walk(
            before,
            ",".join(steps).split(","),
            start,
            k=k,
            repeat=repeat,
            to=goal,
            correction=correction,
        )
        verdict = sl.check(done.kernel, done.d, k=done.k)
        b = {
            "before": _coefficients_at_lag_zero(before, start, degree),
            "after": _coefficients_at_lag_zero(done.kernel, done.d, degree),
        }
        if output is not None:
            _save(before, done, output, lags)
    results = {"kernel": str(done.kernel), "source": done.source, "target": done.target}
    results |= {"status": verdict.status}
    if as_json:
        return print_json(
            **results, reason=verdict.reason, d=done.d, k=done.k, scale=done.scale, **b
        )
    print_results({**results, "scale": done.scale}, False)
    print(f"{'n':<5}{'before':>16}{'after':>16}")
    for n, pair in enumerate(zip(*b.values(), strict=True)):
        print(f"{n:<5}" + "".join(f"{'–' if v is None else format(v, '.9g'):>16}" for v in pair))


def _coefficients_at_lag_zero(term: Any, d: float, degree: int) -> list[float | None]:
    """The coefficients, or a model's at lag 0. Where they are not to be had, None."""
    try:
        b = sl.schoenberg(
            term, d, degree, times=[0] if isinstance(term, sl.Model) else None
        ).ravel()
    except sl.AccuracyError:
        return [None] * (degree + 1)
    return list(np.where(abs(b) > 1e-14 * abs(b).max(), b, 0).tolist())


def _save(before: Any, done: sl.Walk, output: str, lags: str | None) -> None:
    at: dict[str, Any] = {"theta": np.linspace(0, math.pi, _ANGLES)}
    if done.k:
        at = {"theta": at["theta"][:, None], "t": options.instants(lags or _LAGS)}
    after: Any = done.kernel
    table = at | {"before": before(*at.values()), "after": after(*at.values())}
    with files.atomic_write(output) as draft:
        csv_files.write([table], draft, {"model": str(done.kernel), "target": done.target})
