"""PyVista's picture in a frame of exact size, with a colour bar, titles and the time."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from spherelab.core.cache import memoize
from spherelab.core.formatting import number
from spherelab.plotting import colours
from spherelab.plotting.globes.geometry import Marks
from spherelab.plotting.globes.renderer import EXPORTS
from spherelab.plotting.globes.staging import Staging

Size = tuple[int, int]

# In heights of the type.
_BAR_ROOM, _TITLE_ROOM, _LINES = 5.6, 1.9, 30
_SUPERSAMPLING = 3


def natural_size(globes: int, height: int, legend: bool) -> Size:
    """A size that the globes fill. Its width is even, as a movie's must be."""
    width = (
        globes * height * (1 - legend * _TITLE_ROOM / _LINES) + legend * _BAR_ROOM * height / _LINES
    )
    return 2 * round(width / 2), height


def still(
    staging: Staging, size: Size, *, legend: bool, clear: bool, moving: bool = False
) -> Image.Image:
    """With `clear` the background is transparent. `moving` keeps the time's label steady."""
    (width, height), count = size, len(staging.fields)
    type_size = min(height, width / count) / _LINES if legend else 0
    bar, top = round(_BAR_ROOM * type_size), round(_TITLE_ROOM * type_size)
    tall = height - top
    # The colour bar stays beside the globes, however wide the picture is.
    wide = min(width - bar, round(count * tall * max(staging.camera.zoom, 1))) if legend else width
    left = (width - bar - wide) // 2
    canvas = Image.new("RGBA", size, (255, 255, 255, 0 if clear else 255))
    canvas.alpha_composite(EXPORTS.picture(staging.shot((wide, tall))), (left, top))
    if legend:
        if staging.tracks:
            beside = _key(staging.key, (bar, tall), type_size)
        else:
            beside = _colour_bar(staging.limit, (bar, tall), type_size)
        canvas.alpha_composite(beside, (left + wide, top))
        time = staging.time_text(fixed=moving)
        lettering = Image.new("RGBA", (wide, top or 1), (*ImageColor.getrgb(colours.INK), 0))
        for index, title in enumerate(staging.fields):
            text = ",  ".join(filter(None, [title, time and f"t = {time}"]))
            place = ((index + 0.5) * wide / count, 1.15 * type_size)
            fit = min(1, 0.95 * wide / count / max(_font(type_size).getlength(text), 1))
            ImageDraw.Draw(lettering).text(place, text, colours.INK, _font(fit * type_size), "mm")
        canvas.alpha_composite(lettering, (left, 0))
    return canvas if clear else canvas.convert("RGB")


@memoize(8)
def _font(size: float) -> ImageFont.FreeTypeFont:
    path = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(path, max(size, 1))


def _key(entries: Sequence[Marks], size: Size, type_size: float) -> Image.Image:
    width, height = (max(1, _SUPERSAMPLING * side) for side in size)
    key = Image.new("RGBA", (width, height), (*ImageColor.getrgb(colours.INK), 0))
    pen, unit = ImageDraw.Draw(key), _SUPERSAMPLING * type_size
    for index, marks in enumerate(entries):
        y = height / 2 + 1.4 * unit * (index - (len(entries) - 1) / 2)
        pen.text((0.6 * unit, y), marks.sign, marks.colour, _font(0.85 * unit), "mm")
        pen.text((1.4 * unit, y), marks.label, colours.INK, _font(0.85 * unit), "lm")
    return key.resize((max(size[0], 1), size[1]), Image.Resampling.BOX)


@memoize(2, mib=16)
def _colour_bar(limit: float, size: Size, type_size: float) -> Image.Image:
    """The pointed ends stand for the values beyond the limit."""
    width, height = (max(1, _SUPERSAMPLING * side) for side in size)
    unit = _SUPERSAMPLING * type_size
    reach = min(0.36 * height, 11 * unit)
    top, bottom, left, right = height / 2 - reach, height / 2 + reach, 0.3 * unit, 1.2 * unit
    palette = np.array([ImageColor.getrgb(colour) for colour in colours.FIELD_MAP], np.uint8)
    levels = (bottom - np.arange(height)) / (bottom - top) * len(palette)
    ramp = palette[np.clip(levels, 0, len(palette) - 1).astype(int)]
    outline, middle = Image.new("L", (width, height)), (left + right) / 2
    corners = [(left, top), (middle, top - 0.7 * unit), (right, top)]
    corners += [(right, bottom), (middle, bottom + 0.7 * unit), (left, bottom)]
    ImageDraw.Draw(outline).polygon(corners, 255)
    bar = Image.new("RGBA", (width, height), (*ImageColor.getrgb(colours.INK), 0))
    bar.paste(Image.fromarray(ramp[:, None]).resize((width, height)), mask=outline)
    pen, shares = ImageDraw.Draw(bar), (1, 0.5, 0, -0.5, -1)
    ticks = [number(share * limit, 3) for share in shares]
    font = _font(0.85 * unit * min(1, 7 / max(map(len, ticks))))
    for share, tick in zip(shares, ticks, strict=True):
        y = height / 2 - share * reach
        pen.line([(right, y), (right + 0.25 * unit, y)], colours.INK, max(1, round(unit / 16)))
        pen.text((right + 0.45 * unit, y), tick, colours.INK, font, "lm")
    return bar.resize((max(size[0], 1), size[1]), Image.Resampling.BOX)
