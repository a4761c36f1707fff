"""Other people's readers of the pictures that spherelab writes."""

import html
import io
import json
import re
from xml.etree import ElementTree

import av
import numpy as np
import pypdf
import pypdfium2
from PIL import Image, ImageSequence


def pictures(path, browser=None):
    """The file's frames as pixels. A page for print comes at 200 dpi or more."""
    if path.suffix == ".pdf":
        with pypdfium2.PdfDocument(path) as document:
            return [np.array(document[0].render(scale=3).to_pil().convert("RGB"))]
    if path.suffix == ".svg":
        with browser.new_context(device_scale_factor=2.25) as context:
            page = context.new_page()
            page.goto(path.as_uri())
            return [np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))]
    if path.suffix == ".mp4":
        with av.open(path) as movie:
            return [frame.to_ndarray(format="rgb24") for frame in movie.decode(video=0)]
    with Image.open(path) as image:
        return [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(image)]


def origin(path):
    """What the file says of where it came from."""
    match path.suffix:
        case ".pdf":
            text = pypdf.PdfReader(path).metadata.subject
        case ".svg":
            text = ElementTree.parse(path).find(".//{*}description").text
        case ".mp4":
            with av.open(path) as movie:
                text = movie.metadata["comment"]
        case ".html":
            text = html.unescape(re.search(r'"spherelab" content="(.*?)"', path.read_text())[1])
        case ".csv":
            text = path.read_text().split("\n")[0].removeprefix("# ")
        case _:
            with Image.open(path) as image:
                text = image.info["comment" if path.suffix == ".gif" else "Description"]
    return json.loads(text)
