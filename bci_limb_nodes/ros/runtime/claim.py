"""Keeps two graphs on this machine off the same topics. DDS may take seconds to tell that a namesake is running."""

import errno
import hashlib
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.runtime.base import LimbNode

#: They only listen, so a second one does no harm.
_ONLOOKERS = ("console", "recorder")


@contextmanager
def claim_name(node: LimbNode) -> Iterator[None]:
    """Hold the node's full name on its ROS domain, or raise ``InputError`` if another process does."""
    domain, name = node.context.get_domain_id(), node.get_fully_qualified_name()
    # An abstract address is no file, so it is the same for every user and is gone even after kill -9. Nobody listens.
    address = "\0bci_limb/" + hashlib.sha256(f"{domain}{name}".encode()).hexdigest()
    with socket.socket(socket.AF_UNIX) as holder:
        try:
            holder.bind(address)
        except OSError as error:
            if error.errno == errno.EADDRINUSE and node.NAME not in _ONLOOKERS:
                raise InputError(
                    f"The node {name} is running already on ROS domain {domain}, and the two graphs would drive each "
                    "other's limb. End it, or give this one another ROS_DOMAIN_ID or namespace."
                ) from None
        yield
