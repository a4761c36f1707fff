"""The views, in the order of their tabs."""

from typing import Any

from spherelab.dashboard.pages.base import View
from spherelab.dashboard.pages.curvature import CurvatureView
from spherelab.dashboard.pages.fields import FieldsView
from spherelab.dashboard.pages.inference.view import InferenceView
from spherelab.dashboard.pages.kernels import KernelsView
from spherelab.dashboard.pages.motion import MotionView
from spherelab.dashboard.pages.walks import WalksView

VIEWS: dict[str, type[View[Any]]] = {
    view.settings.view: view
    for view in (KernelsView, CurvatureView, FieldsView, WalksView, InferenceView, MotionView)
}
