"""A bag as a recording."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rosbags.serde import SerdeError

from bci_limb_nodes.bags.definitions import CUE, SAMPLE_BLOCK
from bci_limb_nodes.bags.metadata import METADATA_FILE
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.ros1_file import is_ros1
from bci_limb_nodes.bags.signals import BlockParser, parse_cue
from bci_limb_nodes.bags.storage import storage_suffix
from bci_limb_nodes.bags.timeline import LAP_GAP_S, Placement, Timeline, Track
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import STREAMED_KINDS, Block, Cue, Kind, StreamInfo, joined
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.recording import Recording, Stream

#: Messages are joined into blocks of about this length.
_BLOCK_S = 1.0
_Layout = tuple[tuple[str, ...], float, str]


class NoSignalsError(InputError):
    """A bag is sound, but has nothing to decode."""

    def __init__(self, message: str, cues: tuple[Cue, ...] = ()) -> None:
        super().__init__(message)
        self.cues = cues


def is_bag(path: Path) -> bool:
    """Whether this is a bag's folder, its ``metadata.yaml`` or one of its files, or a ROS 1 bag."""
    if path.is_dir():
        return (path / METADATA_FILE).is_file() or any(map(storage_suffix, path.iterdir()))
    return path.name == METADATA_FILE or bool(storage_suffix(path)) or is_ros1(path)


def read_bag(path: Path) -> Recording:
    """The signals and cues of a bag. If the bag's notes say that they are simulated, so does the name."""
    bag = Bag(path)
    survey = _Survey(bag)
    namespace = survey.choose_namespace()
    timeline, tracks = survey.timelines[namespace], survey.tracks[namespace]
    timeline.settle()
    if timeline.n_loops:
        _warn(
            f"{path}: goes back in time {timeline.n_loops} time(s), as when a bag is played in a loop. "
            f"The parts are read one after another, {LAP_GAP_S:g} s apart."
        )
    topics = [topic for topic, _ in tracks]
    for topic in sorted({topic for topic in topics if topics.count(topic) > 1}):
        _warn(f"{path}: {topic} changes its channels, rate or unit. Only blocks like its first are decoded.")
    streams = []
    for topic, layout in sorted(tracks, key=lambda key: _topic_order(key[0])):
        placement = timeline.placement(tracks[topic, layout])
        streams.append(Stream(placement.info, partial(_blocks, bag, topic, placement)))
    name = f"{path} (simulated)" if bag.notes().get("simulated") == "true" else str(path)
    return Recording(name, tuple(streams), timeline.cues(), timeline.end_s)


class _Survey:
    """One pass over a bag, which finds the streams and cues of each namespace."""

    def __init__(self, bag: Bag) -> None:
        self._path = bag.path
        self.timelines: dict[str, Timeline] = defaultdict(Timeline)
        self.tracks: dict[str, dict[tuple[str, _Layout], Track]] = defaultdict(dict)
        self._topics: set[str] = set()
        self._parsers: dict[str, BlockParser] = {}
        faults: dict[str, str] = {}
        n_faults = 0
        for topic, type_name, _, data in bag.stored(self._wanted):
            try:
                self._add(topic, type_name, data)
            except InputError:
                raise
            except (SerdeError, ValueError) as error:
                faults.setdefault(topic, str(error))
                n_faults += 1
        if faults:
            causes = "; ".join(f"{topic}: {cause}" for topic, cause in faults.items())
            _warn(f"{bag.path}: {n_faults} message(s) make no sense and are left out ({causes}).")

    def choose_namespace(self) -> str:
        if not self.tracks:
            held = f"its topics are {', '.join(sorted(self._topics))}" if self._topics else "it has no messages"
            raise NoSignalsError(
                f"{self._path}: the bag holds no signals ({held}). "
                f"Use a bag with {SAMPLE_BLOCK} messages, such as one from 'bci-limb run --record'.",
                tuple(cue for timeline in self.timelines.values() for cue in timeline.waiting),
            )
        chosen, *others = sorted(self.tracks)
        if others:
            _warn(
                f"{self._path}: the signals in {chosen or '/'} are used, and not those in {', '.join(others)}. "
                "To use those, give them a bag of their own with 'ros2 bag convert'."
            )
        return chosen

    def _wanted(self, topic: str, type_name: str) -> bool:
        self._topics.add(topic)
        self._parsers.setdefault(topic, BlockParser(_kind(topic)))
        return type_name in (SAMPLE_BLOCK, CUE)

    def _add(self, topic: str, type_name: str, data: bytes) -> None:
        namespace = topic.rpartition("/")[0]
        if type_name == CUE:
            self.timelines[namespace].add_cue(parse_cue(data))
            return
        block = self._parsers[topic].parse(data)
        if block.samples.size:
            tracks, key = self.tracks[namespace], (topic, _layout(block.info))
            if key not in tracks:
                check_limits(f"{self._path}: {topic}", len(block.info.channels), block.info.rate_hz)
                tracks[key] = Track(block.info)
            self.timelines[namespace].add_block(tracks[key], block)


def _blocks(bag: Bag, topic: str, placement: Placement) -> Iterator[Block]:
    return joined(_placed(bag, topic, placement), _BLOCK_S * placement.info.rate_hz)


def _placed(bag: Bag, topic: str, placement: Placement) -> Iterator[Block]:
    parser, layout = BlockParser(placement.info.kind), _layout(placement.info)
    n_blocks = shift = 0
    for message in bag.stored(lambda name, type_name: (name, type_name) == (topic, SAMPLE_BLOCK)):
        try:
            block = parser.parse(message.data)
        except (SerdeError, ValueError):
            # The survey has warned of it.
            continue
        if block.samples.size and _layout(block.info) == layout:
            shift = placement.index_shifts.get(n_blocks, shift)
            n_blocks += 1
            yield Block(placement.info, block.first_index + shift, block.samples)


def _kind(topic: str) -> Kind:
    """A remapped topic such as ``eeg_raw`` keeps its kind."""
    words = topic.rpartition("/")[2].lower().split("_")
    return next((kind for kind in STREAMED_KINDS if kind in words), "misc")


def _topic_order(topic: str) -> tuple[int, int]:
    return (*STREAMED_KINDS, "misc").index(_kind(topic)), len(topic)


def _layout(info: StreamInfo) -> _Layout:
    return info.channels, info.rate_hz, info.unit


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=3)
