"""What a source is told beside its name. The command line imports this before it can answer --help."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """The values of ``--rate``, ``--board`` and ``--channel-names``."""

    rate_hz: float | None = None
    board: str | None = None
    channel_names: tuple[str, ...] = ()


def with_sim_settings(spec: str, usual: str, forced: str = "") -> str:
    """A ``sim`` source with more settings. Its own override the ``usual`` ones. Any other source stays as it is."""
    name, _, argument = spec.partition(":")
    return "sim:" + ",".join(filter(None, (usual, argument, forced))) if name == "sim" else spec
