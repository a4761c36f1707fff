"""Draw the pictures of docs/gallery.md: the figures themselves, at a resolution for screens."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from spherelab.plotting.export import sheet_files
from spherelab.views.gallery import GALLERY

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "assets" / "gallery"
DPI = 200


def examples() -> dict[str, str]:
    """The page's scripts, by the name of the picture that each writes."""
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    scripts = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    return {re.findall(r'"(\w+\.png)"', script)[0]: script for script in scripts}


def run_example(name: str, folder: Path) -> Path:
    subprocess.run([sys.executable, "-c", examples()[name]], cwd=folder, check=True)
    return folder / name


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, entry in GALLERY.items():
        sheet_files.write(entry.sheet(), FOLDER / f"{name}.png", "png", entry.origin, dpi=DPI)
    for name in examples():
        with (
            tempfile.TemporaryDirectory() as folder,
            Image.open(run_example(name, Path(folder))) as picture,
        ):
            picture.reduce(max(1, round(picture.info.get("dpi", [DPI])[0] / DPI))).save(
                FOLDER / name
            )


if __name__ == "__main__":
    main()
