"""Draw the pictures of docs/gallery.md: the figures themselves, at a resolution for screens."""

from pathlib import Path

from spherelab.plotting.export import sheet_files
from spherelab.views.gallery import GALLERY

FOLDER = Path(__file__).parent.parent / "assets" / "gallery"


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, entry in GALLERY.items():
        sheet_files.write(entry.sheet(), FOLDER / f"{name}.png", "png", entry.origin, dpi=200)


if __name__ == "__main__":
    main()
