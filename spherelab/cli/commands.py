"""The commands, and their arguments."""

import dataclasses
from typing import Annotated

import typer

import spherelab as sl
from spherelab.cli import exports, extremal
from spherelab.cli.printing import Json, print_json
from spherelab.spectral.gegenbauer import sphere_name
from spherelab.text import parse_dimension, parse_kernel

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

KernelText = Annotated[str, typer.Argument(help='In the text form: "askey(c=1.25, tau=2)".')]
Dimension = Annotated[str, typer.Option("--d", "-d", help="The d of S^d: 1 to 100, or inf.")]
Degree = Annotated[int, typer.Option(help="The highest degree.")]


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """See, check and use covariance functions on spheres. Alone, this opens the dashboard."""
    if version:
        print(f"spherelab {sl.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve()


@app.command()
def serve(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="By default 5006, or any free one if that is taken."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    lessons: Annotated[
        str | None, typer.Option(metavar="DIR", help="A folder of your own lessons.")
    ] = None,
) -> None:
    """Serve the dashboard on this machine, until Ctrl-C."""
    from spherelab.dashboard import server

    def announce(url: str) -> None:
        print(f"spherelab is at {url} (Ctrl-C stops it)", flush=True)

    server.serve(port, not no_browser, announce, lessons)


@app.command()
def coefficients(
    kernel: KernelText, d: Dimension = "2", degree: Degree = 32, as_json: Json = False
) -> None:
    """Print a kernel's Schoenberg coefficients, as CSV."""
    psi, dimension = parse_kernel(kernel), parse_dimension(d)
    b = sl.schoenberg(psi, dimension, degree).tolist()
    if as_json:
        print_json(kernel=str(psi), d=dimension, degree=degree, b=b)
    else:
        print("n,b", *(f"{n},{value!r}" for n, value in enumerate(b)), sep="\n")


@app.command(short_help="Say whether a kernel is valid, and why.")
def check(
    kernel: KernelText, d: Dimension = "2", degree: Degree = 1024, as_json: Json = False
) -> None:
    """Say whether a kernel is valid, invalid or undecided on a sphere, and why."""
    psi, dimension = parse_kernel(kernel), parse_dimension(d)
    verdict = sl.check(psi, dimension, degree)
    if as_json:
        print_json(kernel=str(psi), d=dimension, **dataclasses.asdict(verdict))
    else:
        print(f"{verdict.status} on {sphere_name(dimension)}: {verdict.reason}")


@app.command(short_help="Test this installation, and say how to mend it.")
def doctor(as_json: Json = False) -> None:
    """Try the library, the dashboard and PyVista here, and say how to mend what fails."""
    from spherelab.cli.doctor import examine

    findings = examine()
    if as_json:
        print_json(**{f.name: {"ok": f.ok, "detail": f.detail} for f in findings})
    else:
        for finding in findings:
            print(f"{'ok' if finding.ok else 'FAIL':<5}{finding.name:<11}{finding.detail}")
    if not all(finding.ok for finding in findings if finding.essential):
        raise typer.Exit(1)


app.add_typer(extremal.commands)
app.add_typer(exports.commands)
