"""The Kernels view's controls for comparing: pinned kernels, and sweeps of a parameter."""

from spherelab.core.errors import SpherelabError
from spherelab.core.terms import named_parameters
from spherelab.dashboard.components.base import Group
from spherelab.dashboard.components.controls import ButtonItem, ButtonList, SideBySide
from spherelab.dashboard.components.text import swatch
from spherelab.dashboard.pages.base import View
from spherelab.kernels.spectral.gegenbauer import sphere_name
from spherelab.parsing.options import one_of
from spherelab.plotting.labels import plain
from spherelab.plotting.legends import legend_of
from spherelab.plotting.plots.validity_plots import title_of
from spherelab.plotting.styles import series_style
from spherelab.views.kernels import KernelSettings
from spherelab.views.pins import SWEPT, sweep

_KEY = "pins"


def pin_controls(view: View[KernelSettings]) -> Group:
    def on_remove(value: str) -> None:
        view.change_in_thread(_KEY, lambda: _without(view.state, value))

    def on_sweep(name: str) -> None:
        view.change_in_thread(_KEY, lambda: _swept(view.state, name))

    pin = view.button("Pin curve", _KEY, lambda: pinned(view.state))
    unpin = view.button("Unpin all", _KEY, lambda: view.state.with_pins([]))
    entries, sweeps = ButtonList("Pinned kernels", on_remove), ButtonList("Sweeps", on_sweep)

    def follow(state: KernelSettings) -> None:
        unpin.disabled = not state.pin
        entries.display(_entries(state))
        sweeps.display(_sweeps(state))

    view.follow(follow)
    return Group(SideBySide(pin, unpin), sweeps, view.error_label(_KEY), entries)


def pinned(state: KernelSettings) -> KernelSettings:
    """With the kernel on screen among the pinned ones."""
    return state.with_pins(list(dict.fromkeys([*state.pins, (state.kernel, state.d)])))


def _value(pin: tuple[object, float]) -> str:
    """A press names its kernel, since the list may have changed while it was on its way."""
    return f"{pin[0]} {pin[1]}"


def _without(state: KernelSettings, value: str) -> KernelSettings:
    return state.with_pins([pin for pin in state.pins if _value(pin) != value])


def _swept(state: KernelSettings, name: str) -> KernelSettings:
    one_of(*named_parameters(state.kernel))(name, "the parameter to sweep")
    if not (kernels := sweep(state.kernel, name)):
        raise SpherelabError(f"{name} can take no other value near this one")
    return state.with_pins([(kernel, state.d) for kernel in kernels])


def _entries(state: KernelSettings) -> list[ButtonItem]:
    """Each is named in full, so that the list holds still as the sliders move."""
    items = []
    for series, (kernel, d) in enumerate(state.pins, 1):
        name = plain(legend_of([kernel]).entries[0]) + f" on {sphere_name(d)}" * (d != state.d)
        name, style = name + state.validity_suffix(kernel, d), series_style(series)
        line = swatch(style["color"], style["line_dash"])
        items.append(ButtonItem(_value((kernel, d)), name, f"Unpin {name}", line))
    return items


def _sweeps(state: KernelSettings) -> list[ButtonItem]:
    symbols = {
        name: plain(title_of(name, spec))
        for name, (_, spec, _) in named_parameters(state.kernel).items()
    }
    return [
        ButtonItem(
            name,
            f"Sweep {symbol}",
            f"Sweep {symbol}: pin {SWEPT} other values, in place of the present pins",
        )
        for name, symbol in symbols.items()
    ]
