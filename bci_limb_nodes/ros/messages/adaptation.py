"""The topics between the decoder and adaptation, and the conversion of their messages."""

import array
from collections.abc import Sequence

import numpy as np

from bci_limb.msg import Features, WeightUpdate
from bci_limb_nodes.adaptation.rule import Observation
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.replay import APPLIED_TOPIC
from bci_limb_nodes.ros.messages.topics import Topic

FEATURES = Topic("features", Features, "The decoder's recent features and decisions, while it adapts", depth=100)
WEIGHT_UPDATES = Topic("weight_updates", WeightUpdate, "New weights for the decoder", depth=10)
WEIGHTS_APPLIED = Topic(APPLIED_TOPIC, WeightUpdate, "Each update that the decoder swapped in, and when")


def features_message(observations: Sequence[Observation], model: str, version: int) -> Features:
    return Features(
        model=model,
        version=version,
        times_s=array.array("d", [each.time_s for each in observations]),
        held=[each.held for each in observations],
        commands=array.array("h", [each.command for each in observations]),
        efforts=array.array("d", [each.effort for each in observations]),
        features=array.array("f", b"".join(each.features.tobytes() for each in observations)),
    )


def message_observations(message: Features, n_features: int) -> list[Observation]:
    """Raises ``InputError`` for a message that makes no sense."""
    try:
        features = np.frombuffer(message.features, np.float32).reshape(len(message.times_s), n_features)
        rows = zip(message.times_s, features, message.held, message.commands, message.efforts, strict=True)
        return [Observation(*row) for row in rows]
    except ValueError as error:
        raise InputError(f"the topic {FEATURES.name} does not fit the model. Check its publisher.") from error
