"""A corpus's folder. Paths come from recipes, never from a manifest, and no link is followed."""

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Final, Literal, TypeAlias

from exactflow._errors import InputError
from exactflow._formats.text.files import PathLike, path_text, read_bytes, write_atomically
from exactflow.corpus._plan import Recipe

Kind: TypeAlias = Literal["network", "solution"]

KINDS: Final[tuple[Kind, ...]] = ("network", "solution")
MANIFEST: Final = "manifest.json"
_LEFTOVER: Final = ".exactflow-*.tmp"


def file_name(recipe: Recipe, kind: Kind) -> str:
    return f"{kind}s/{recipe.name}.json"


def checksum(data: bytes) -> str:
    return sha256(data).hexdigest()


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path_text(path))
        if os.path.exists(self.path) and not os.path.isdir(self.path):
            raise InputError(f"{self.path} is a file. Name the corpus's folder.")

    @property
    def has_manifest(self) -> bool:
        return os.path.lexists(self.path / MANIFEST)

    def inside(self, name: str) -> Path:
        path = self.path
        for part in name.split("/"):
            if os.path.islink(path := path / part):
                raise InputError(f"{path} is a link. Put the real thing in its place.")
        if os.path.lexists(path) and not os.path.isfile(path):
            raise InputError(f"{path} is not a file. Remove it.")
        return path

    def read(self, name: str, expected_checksum: str | None) -> bytes:
        """The bytes of a file that has not changed."""
        path = self.inside(name)
        if not os.path.exists(path):
            raise InputError(f"{name} is missing. Build the corpus again to restore it.")
        data = read_bytes(path)
        # The sizes differ if the file has been packed, which `read_bytes` undoes.
        if checksum(data) != expected_checksum or len(data) != os.path.getsize(path):
            raise InputError(
                f"{name} does not match its checksum. Build the corpus again to restore it."
            )
        return data

    def write(self, name: str, content: str | bytes) -> None:
        write_atomically(self.inside(name), content)

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self.inside(name).unlink()

    def listing(self) -> list[str]:
        """What lies among the networks and solutions, hidden files aside."""
        return sorted(
            f"{part.name}/{path.name}"
            for part in self._parts()
            if not os.path.islink(part)
            for path in part.glob("[!.]*")
        )

    def prepare(self) -> None:
        """Make the folders, and clear away what a killed build left half written."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            ours = {*self._parts(), *self.path.glob(_LEFTOVER)}
            if not self.has_manifest and (self.listing() or set(self.path.iterdir()) - ours):
                raise InputError(
                    f"{self.path} holds files, but no {MANIFEST}. Name a new or empty folder."
                )
            for part in (self.path, *self._parts()):
                if part is not self.path and part.is_symlink():
                    raise InputError(f"{part} is a link. Put the real thing in its place.")
                part.mkdir(exist_ok=True)
                for leftover in part.glob(_LEFTOVER):
                    leftover.unlink()
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise InputError(f"{self.path} cannot be written: {cause}. Choose another.") from None

    def _parts(self) -> list[Path]:
        return [self.path / f"{kind}s" for kind in KINDS]
