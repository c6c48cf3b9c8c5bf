"""Chooses a spec's names, keeping the user's wherever they are legal."""

import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

# Python's keywords are here so that every parameter can be a keyword argument.
RESERVED = frozenset(
    [*keyword.kwlist, "dim", "let", "output", "parameter", "variable", "minimize", "maximize", "subject", "inf"]
)
MAX_LENGTH = 180  # leaves room for suffixes within the language's limit


class Namespace:
    """Hands out names, each once."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._reserved = RESERVED.union(reserved)
        self._taken: set[str] = set()
        self._counts: Counter[str] = Counter()

    def claim(self, wish: str) -> str:
        """The free, legal name nearest to `wish`."""
        stem = legal(wish)
        name = stem + "_" if stem in self._reserved else stem
        while name in self._taken:
            self._counts[stem + "_"] += 1
            name = f"{stem}_{self._counts[stem + '_'] + 1}"
        self._taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        """The first free one of stem1, stem2 and so on."""
        while True:
            self._counts[stem] += 1
            if (name := f"{stem}{self._counts[stem]}") not in self._taken:
                return self.claim(name)

    def claim_all(self, wishes: Mapping[int, str]) -> dict[int, str]:
        """Serves first the wishes that are legal as they stand, so that no altered name displaces one."""
        names: dict[int, str] = {}
        for key, wish in wishes.items():
            if wish == legal(wish) and wish not in self._reserved and wish not in self._taken:
                names[key] = self.claim(wish)
        return names | {key: self.claim(wish) for key, wish in wishes.items() if key not in names}


def legal(name: str) -> str:
    """Spells a name in ASCII letters, digits and underscores: `x[0]` as `x_0`, and `Δu` as `Delta_u`."""
    if not re.fullmatch(r"\w+", name, re.ASCII):
        spelled = "".join(map(_spell, unicodedata.normalize("NFKD", name)))
        name = "_".join(re.findall(r"[A-Za-z0-9]+", spelled)) or "unnamed"
    return ("_" * name[0].isdigit() + name)[:MAX_LENGTH]


def aliases(originals: Mapping[int, str], names: Mapping[int, str]) -> dict[str | int, str]:
    """Maps each id to its name in the spec, and so each original name that was changed and is unambiguous."""
    uses, taken = Counter(originals.values()), set(names.values())
    table: dict[str | int, str] = dict(names.items())
    table.update((old, names[key]) for key, old in originals.items() if uses[old] == 1 and old not in taken)
    return table


def _spell(character: str) -> str:
    if unicodedata.combining(character):
        return ""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:\w+ )?(\w+)", unicodedata.name(character, ""))
    if not greek:
        return character
    word = greek[2].lower().replace("lamda", "lambda")
    return f" {word.capitalize() if greek[1] == 'CAPITAL' else word} "
