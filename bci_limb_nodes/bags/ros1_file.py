"""Reads a ROS 1 bag with ``rosbags``, and gives its messages as ROS 2 serialises them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from rosbags.interfaces import Connection
from rosbags.rosbag1 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from bci_limb_nodes.bags.definitions import typestore
from bci_limb_nodes.bags.storage import DamagedFileError, StoredMessage, Wanted
from bci_limb_nodes.errors import InputError

_HEADER = "std_msgs/msg/Header"


def is_ros1(path: Path) -> bool:
    return path.name.lower().endswith((".bag", ".bag.active")) and path.is_file()


def ros1_messages(path: Path, wanted: Wanted) -> Iterator[StoredMessage]:
    """The wanted messages in the order of their receipt, up to any damage."""
    with _opened(path) as reader:
        chosen = [each for each in reader.connections if wanted(_topic(each), each.msgtype)]
        stores = {each.id: _typestore(each) for each in chosen}
        # To rosbags, no connections means all.
        for connection, received_ns, data in reader.messages(chosen) if chosen else ():
            converted = stores[connection.id].ros1_to_cdr(data, connection.msgtype)
            yield StoredMessage(_topic(connection), connection.msgtype, received_ns, bytes(converted))


def ros1_typestore(path: Path, type_name: str) -> Typestore:
    """Many a standard type had other fields in ROS 1, so each is read by its definition in the bag."""
    with _opened(path) as reader:
        return _typestore(next(each for each in reader.connections if each.msgtype == type_name))


def _typestore(connection: Connection) -> Typestore:
    store = get_typestore(Stores.EMPTY)
    # The conversion leaves out the header's sequence number.
    types = get_types_from_msg(connection.msgdef.data, connection.msgtype)
    store.register(types | {_HEADER: typestore().fielddefs[_HEADER]})
    return store


def _topic(connection: Connection) -> str:
    return f"/{connection.topic.lstrip('/')}"


@contextmanager
def _opened(path: Path) -> Iterator[Reader]:
    # rosbags lets through whatever its decompressors and parsers raise.
    try:
        (reader := Reader(path)).open()
    except Exception as error:
        raise InputError(
            f"{path}: cannot be read as a ROS 1 bag: {str(error).rstrip('.')}. "
            "If it was not closed, mend it with 'rosbag reindex'."
        ) from error
    with closing(reader):
        try:
            yield reader
        except Exception as error:
            raise DamagedFileError("is damaged") from error
