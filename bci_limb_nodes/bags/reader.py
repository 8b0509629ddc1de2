"""Reads any bag as a stream of messages: MCAP or sqlite3, split, compressed or never closed. Also ROS 1's."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
import zstandard
from rosbags.serde import SerdeError
from rosbags.typesys import TypesysError
from rosbags.typesys.store import Typestore

from bci_limb_nodes.bags.copies import each_once, group_copies, without_repeats
from bci_limb_nodes.bags.definitions import foreign_typestore, typestore
from bci_limb_nodes.bags.mcap_file import mcap_definition, mcap_description, mcap_messages
from bci_limb_nodes.bags.metadata import METADATA_FILE, METADATA_ROOT
from bci_limb_nodes.bags.ros1_file import is_ros1, ros1_messages, ros1_typestore
from bci_limb_nodes.bags.sqlite_file import sqlite_definition, sqlite_description, sqlite_messages
from bci_limb_nodes.bags.storage import ZSTD_MAGIC, DamagedFileError, StoredMessage, Wanted, storage_suffix
from bci_limb_nodes.errors import InputError, InputWarning


class Bag:
    """A bag's folder, its ``metadata.yaml``, or one of its files. Damage is warned of once, and read around."""

    def __init__(self, path: str | Path) -> None:
        path = Path(path)
        self.path = path.parent if path.name == METADATA_FILE else path
        self._warned: set[str] = set()
        self._foreign: dict[str, Typestore] = {}
        if not path.exists():
            raise InputError(f"{path}: does not exist. Check the name.")
        metadata = self.path / METADATA_FILE
        self._description = _mapping(_parsed(metadata.read_bytes()).get(METADATA_ROOT)) if metadata.is_file() else {}
        self._files = self._find_files() if self.path.is_dir() else [path]
        if not self._files:
            raise InputError(f"{self.path}: holds no .mcap or .db3 file. Copy the whole folder of the bag.")

    def notes(self) -> dict[str, str]:
        """What the recorder was told to note, such as the model and the profile: rosbag2's ``custom_data``."""
        description, first = self._description, self._files[0]
        if not description and not is_ros1(first):
            try:
                description = _parsed((mcap_description if _is_mcap(first) else sqlite_description)(first))
            except DamagedFileError:
                return {}
        return {str(key): str(value) for key, value in _mapping(description.get("custom_data")).items()}

    def topics(self) -> dict[tuple[str, str], int]:
        """The number of messages of each topic that has any, by name and type."""
        return dict(Counter((message.topic, message.type_name) for message in self.stored(lambda *_: True)))

    def messages(self, topic: str) -> Iterator[tuple[int, Any]]:
        """Each message of a topic in the order of recording, after the time of its receipt in nanoseconds.

        A relative name matches in any namespace. Messages have the fields of their type; arrays are NumPy arrays.
        """
        for message in self.stored(lambda name, _: name == topic or name.endswith(f"/{topic}")):
            try:
                value = self._typestore(message.type_name).deserialize_cdr(message.data, message.type_name)
            except (SerdeError, TypesysError, DamagedFileError, KeyError) as error:
                raise InputError(
                    f"{self.path}: {message.topic} does not hold {message.type_name} as this release knows it. "
                    "Read it with the release that recorded it."
                ) from error
            yield message.received_ns, value

    def stored(self, wanted: Wanted) -> Iterator[StoredMessage]:
        """The wanted messages, still serialised, in the order of recording."""
        for group in self._groups:
            copies = [self._read(file, wanted) for file in group]
            yield from each_once(copies) if copies[1:] else copies[0]

    @cached_property
    def _groups(self) -> list[list[Path]]:
        groups = group_copies(self._files, lambda file: self._read(file, lambda *_: True))
        for group in groups:
            if group[1:]:
                names = " and ".join(file.name for file in group)
                self._warn(
                    f"{self.path}: {names} hold the same messages, as a file and its copy do. Each is read once."
                )
        return groups

    def _read(self, file: Path, wanted: Wanted) -> Iterator[StoredMessage]:
        read = ros1_messages if is_ros1(file) else mcap_messages if _is_mcap(file) else sqlite_messages
        repeats = f"{file}: holds the same messages twice, as a bag merged with its copy does. Each is read once."
        try:
            yield from without_repeats(map(_unpacked, read(file, wanted)), lambda: self._warn(repeats))
        except DamagedFileError as error:
            self._warn(f"{file}: the file {error}. All that can be read of it is used.")

    def _typestore(self, type_name: str) -> Typestore:
        """A type of another package is read by the definition in the bag."""
        if is_ros1(self.path) and type_name not in self._foreign:
            self._foreign[type_name] = ros1_typestore(self.path, type_name)
        if type_name in typestore().types and type_name not in self._foreign:
            return typestore()
        if type_name not in self._foreign:
            texts = (
                (mcap_definition if _is_mcap(file) else sqlite_definition)(file, type_name) for file in self._files
            )
            if not (text := next(filter(None, texts), "")):
                raise InputError(f"{self.path}: does not define {type_name}. Convert it with 'ros2 bag convert'.")
            self._foreign[type_name] = foreign_typestore(type_name, text)
        return self._foreign[type_name]

    def _find_files(self) -> list[Path]:
        # Beside its own original, a compressed file is one that rosbag2 had not finished.
        found = {
            file.name.removesuffix(".zstd"): file
            for file in sorted(self.path.iterdir(), reverse=True)
            if storage_suffix(file) and not file.name.startswith(".")
        }
        listed = self._description.get("relative_file_paths")
        names = [Path(str(name)).name.removesuffix(".zstd") for name in listed] if isinstance(listed, list) else []
        if not any(name in found for name in names):
            return [found[name] for name in sorted(found, key=_counting_order)]
        if missing := [name for name in names if name not in found]:
            self._warn(f"{self.path}: lacks {', '.join(missing)}, which {METADATA_FILE} lists. That part is left out.")
        return [found[name] for name in names if name in found]

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            warnings.warn(text, InputWarning, stacklevel=2)


def _is_mcap(file: Path) -> bool:
    return storage_suffix(file) != ".db3"


def _unpacked(message: StoredMessage) -> StoredMessage:
    if not message.data.startswith(ZSTD_MAGIC):
        return message
    try:
        return message._replace(data=zstandard.ZstdDecompressor().decompressobj().decompress(message.data))
    except zstandard.ZstdError as error:
        raise DamagedFileError("is damaged") from error


def _counting_order(name: str) -> list[str]:
    """Puts bag_2 before bag_10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _parsed(text: str | bytes) -> dict[Any, Any]:
    # The files hold all that is needed, so metadata that is cut short or damaged is as good as none.
    try:
        return _mapping(yaml.load(text, yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError):
        return {}


def _mapping(value: object) -> dict[Any, Any]:
    return value if isinstance(value, dict) else {}
