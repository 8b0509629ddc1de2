"""Finds the messages that a bag holds twice, as when a file lies beside its repaired copy or was merged with it."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

from bci_limb_nodes.bags.definitions import CUE, SAMPLE_BLOCK
from bci_limb_nodes.bags.storage import StoredMessage


def group_copies(files: Sequence[Path], read: Callable[[Path], Iterable[StoredMessage]]) -> list[list[Path]]:
    """The files in their order, with those that share a message in one group."""

    @cache
    def span_ns(file: Path) -> tuple[float, float]:
        first, last = float("inf"), float("-inf")
        for message in read(file):
            first, last = min(first, message.received_ns), max(last, message.received_ns)
        return first, last

    def share_a_message(one: Path, other: Path) -> bool:
        starts, ends = zip(span_ns(one), span_ns(other), strict=True)
        start, end = max(starts), min(ends)
        if start > end:
            return False
        held = {hash(message) for message in read(one) if start <= message.received_ns <= end}
        return any(hash(message) in held for message in read(other))

    leaders = {file: file for file in files}
    for one, other in combinations(files, 2):
        if leaders[one] != leaders[other] and share_a_message(one, other):
            joined = leaders[other]
            leaders = {file: leaders[one] if leader == joined else leader for file, leader in leaders.items()}
    return [[file for file in files if leaders[file] == leader] for leader in dict.fromkeys(leaders.values())]


def each_once(copies: Sequence[Iterable[StoredMessage]]) -> Iterator[StoredMessage]:
    """All that any of the copies holds, in order. What one file holds twice is given twice."""
    given, held = Counter[int](), Counter[tuple[int, int]]()
    numbered = (_numbered(number, messages) for number, messages in enumerate(copies))
    for number, message in heapq.merge(*numbered, key=lambda item: item[1].received_ns):
        key = hash(message)
        held[number, key] += 1
        if held[number, key] > given[key]:
            given[key] += 1
            yield message


def without_repeats(messages: Iterable[StoredMessage], on_repeat: Callable[[], None]) -> Iterator[StoredMessage]:
    """Leaves out a block or cue that is there twice with one time of receipt. Any other message may truly repeat."""
    received_ns, given = None, set[StoredMessage]()
    for message in messages:
        if message.type_name in (SAMPLE_BLOCK, CUE):
            if message.received_ns != received_ns:
                received_ns, given = message.received_ns, set()
            if message in given:
                on_repeat()
                continue
            given.add(message)
        yield message


def _numbered(number: int, messages: Iterable[StoredMessage]) -> Iterator[tuple[int, StoredMessage]]:
    return ((number, message) for message in messages)
