"""Who may reach the server: its address, the names that it goes by, and a password."""

import ipaddress
import json
import os
import re
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spherelab.core import private_api
from spherelab.core.errors import SpherelabError, quoted
from spherelab.io.text_files import read_lines

_MAX_BYTES = 1_000_000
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
    """The hosts whose pages may connect."""
    for origin in given:
        if not _ORIGIN.fullmatch(origin):
            raise SpherelabError(
                f"--allow-websocket-origin takes HOST or HOST:PORT, not {quoted(origin)}"
            )
    given = [origin.lower() for origin in given]
    own = ["localhost", "127.0.0.1"] if host_of(address) == "localhost" else [address]
    # To Bokeh, a bare host is one without a port. A visitor may as well type the server's own.
    bare = [origin for origin in given if ":" not in origin]
    return [*(f"{host}:{port}" for host in [*own, *bare] if host != "*"), *given]


def refuse_other_hosts(server: Any, allowed: Sequence[str]) -> None:
    """Tornado admits any page that names the same host as its request, whatever the list says."""
    from bokeh.server.util import match_host
    from tornado.web import RequestHandler

    class Refusal(RequestHandler):
        def prepare(self) -> None:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(
                f"This server does not go by the name {self.request.host_name}. Whoever runs it "
                "can add that with --allow-websocket-origin.\n"
            )

    names = [each.partition(":")[0] for each in allowed]

    def refusal_if_foreign(request: Any) -> type | None:
        return None if any(match_host(request.host_name, name) for name in names) else Refusal

    private_api.route_requests(server, refusal_if_foreign)


def login(password: str | None) -> dict[str, Any]:
    """Panel's options for a password, or for a JSON file of names and passwords."""
    if password is None:
        return {}
    if not password.strip():
        raise SpherelabError("--basic-auth is empty; give a password, or leave the option out")
    if password != password.strip():
        raise SpherelabError("the password starts or ends with a space, which the form would drop")
    # Panel would take the name of a missing file as the password.
    is_file = password.lower().endswith(".json") or os.path.isfile(password)
    return {
        "basic_auth": _users(Path(password)) if is_file else password,
        "cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_hex(32),
        # Panel's own page takes its logo from another host.
        "login_template": str(Path(__file__).with_name("login.html")),
    }


def _users(path: Path) -> dict[str, str]:
    try:
        users = json.loads("\n".join(read_lines(path, _MAX_BYTES)))
    except (ValueError, RecursionError) as error:
        raise SpherelabError(f"cannot read {quoted(path.name)}: {error}") from None
    passwords = list(users.values()) if isinstance(users, dict) else []
    if not passwords or not all(isinstance(each, str) and each for each in passwords):
        raise SpherelabError(
            f'{quoted(path.name)} must hold names and passwords in quotes, as {{"ada": "secret"}}'
        )
    # The form's text is trimmed before it is compared.
    if odd := [
        name for name, word in users.items() if (name, word) != (name.strip(), word.strip())
    ]:
        raise SpherelabError(
            f"the name or password of {quoted(odd[0])} starts or ends with a space"
        )
    return dict(users)
