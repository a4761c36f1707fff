"""Who may reach the server: its address, the names that it goes by, and a password."""

import ipaddress
import json
import os
import re
import secrets
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from spherelab.errors import SpherelabError, quoted

EVERYWHERE = "0.0.0.0"
_ORIGIN = re.compile(r"(\*|[\w.*-]+)(:\d{1,5})?", re.ASCII)


def host_of(address: str) -> str:
    """What a browser on this machine calls a server that listens at `address`."""
    try:
        number = ipaddress.IPv4Address(address)
    except ValueError:
        raise SpherelabError(
            f"--address takes four numbers, such as 192.168.1.20 or 0.0.0.0, not {quoted(address)}"
        ) from None
    return "localhost" if number.is_unspecified or address == "127.0.0.1" else address


def require_names(given: Sequence[str]) -> None:
    if not given:
        raise SpherelabError(
            f"--address {EVERYWHERE} needs the name that visitors will type, as in "
            "--allow-websocket-origin myhost"
        )


def origins(address: str, port: int, given: Sequence[str]) -> list[str]:
    """The hosts whose pages may connect. From any other, a page loads and stays blank."""
    for origin in given:
        if not _ORIGIN.fullmatch(origin):
            raise SpherelabError(
                f"--allow-websocket-origin takes HOST or HOST:PORT, not {quoted(origin)}"
            )
    own = ["localhost", "127.0.0.1"] if host_of(address) == "localhost" else [address]
    # To Bokeh, a bare host is one without a port. A visitor may as well type the server's own.
    bare = [origin for origin in given if ":" not in origin]
    return [*(f"{host}:{port}" for host in [*own, *bare] if host != "*"), *given]


def login(password: str | None) -> dict[str, str]:
    """Panel's options for a password, or for a JSON file of names and passwords."""
    if password is None:
        return {}
    if not password.strip():
        raise SpherelabError("--basic-auth is empty; give a password, or leave the option out")
    if password.endswith(".json") or os.path.isfile(password):
        _require_users(Path(password))
    return {
        "basic_auth": password,
        "cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_hex(32),
        # Panel's own page takes its logo from another host.
        "login_template": str(files("spherelab") / "static" / "login.html"),
    }


def _require_users(path: Path) -> None:
    """Panel reads the file only at a login, and takes the name of a missing one as the password."""
    try:
        users = json.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise SpherelabError(f"cannot read {quoted(str(path))}: {error.strerror}") from None
    except (ValueError, RecursionError):
        users = None
    if not (
        isinstance(users, dict) and users and all(type(p) is str and p for p in users.values())
    ):
        raise SpherelabError(
            f"{quoted(str(path))} must hold names and passwords, as JSON in UTF-8 without a "
            'byte-order mark: {"ada": "secret"}'
        )
