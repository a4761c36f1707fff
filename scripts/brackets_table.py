"""Write the table in docs/bounds.md from the shipped certificates."""

from pathlib import Path

from scripts.families_table import with_table
from spherelab import curvature_bounds
from spherelab.core.formatting import format_bound
from spherelab.io import shipped_certificates

PAGE = Path(__file__).parent.parent / "docs" / "bounds.md"
SUPPORTS = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.7, 3)


def updated(page: str) -> str:
    head = "| d | c | One zero | Certified | Flat taper | Cap | Bessel | Width | Share |"
    lines = [head, "|---" * 9 + "|"]
    for d in shipped_certificates.DIMENSIONS:
        grid = shipped_certificates.grid(d)
        assert grid is not None
        for c in SUPPORTS:
            at, bounds = shipped_certificates.SUPPORTS.index(c), curvature_bounds(c, d)
            lower, upper = grid.lowers[at], grid.uppers[at]
            cells = [
                *(format_bound(each, 5, up=False) for each in (bounds.lower_one_zero, lower)),
                *(format_bound(each, 5, up=True) for each in (upper, bounds.upper_cap)),
                format_bound(bounds.upper_bessel, 5, up=True),
                f"{upper / lower - 1:.2%}",
                f"{lower / bounds.upper_cap:.1%}",
            ]
            lines.append(f"| {d} | {c} | {' | '.join(cells)} |")
    return with_table(page, lines)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
