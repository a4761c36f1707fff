"""What the name of a column says."""

import re
import unicodedata

_WORDS = {
    "lon": r"lon|long|lng|longitud[eo]?|longitudine|lange|laenge|la?e?ngengrad|xlong?|lons",
    "lat": r"lat|latitud[eo]?|latitudine|breite|breitengrad|xlat|ylat|lats",
}
_FILLERS = r"deg|degs|degrees?|decimal|dec|dd|wgs|wgs84|[nsew]|north|south|east|west|rad|radians?"


def words(name: str) -> list[str]:
    """In lower case and without accents, split at capitals too, as in decimalLongitude."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(
        r"[a-z]+(?:84)?|\d+", re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", plain).lower()
    )


def candidates(names: list[str], axis: str) -> list[int]:
    """The columns named for "lon" or "lat". One that says no more than that beats the others."""
    other = _WORDS["lat" if axis == "lon" else "lon"]
    named = {}
    for index, name in enumerate(names):
        parts = words(name)
        rest = [word for word in parts if not re.fullmatch(_WORDS[axis], word)]
        if len(rest) < len(parts) <= 6 and not any(re.fullmatch(other, word) for word in rest):
            named[index] = all(re.fullmatch(_FILLERS, word) for word in rest)
    return [index for index, plain in named.items() if plain] or list(named)


def scale(description: str, letters: str) -> tuple[bool, bool]:
    """Whether a coordinate is said to be in radians, and to count towards the second letter."""
    parts = set(words(description))
    plus, minus = ({"E": "east", "W": "west", "N": "north", "S": "south"}[x] for x in letters)
    backwards = bool(parts & {minus, minus[0]}) and not parts & {plus, plus[0], "negative", "neg"}
    return bool(parts & {"rad", "radian", "radians"}), backwards
