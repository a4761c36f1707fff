"""A button that sends one of the visitor's files."""

import param

from spherelab.dashboard.components.base import Messenger
from spherelab.viz.browser import script, styles


class FilePicker(Messenger):
    """Its message has the file's `name` and `size`, and unless too large its `data` in base 64."""

    label = param.String()
    most_bytes = param.Integer()

    _esm = script("file_picker.js")
    _stylesheets = styles("buttons.css")
