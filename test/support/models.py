"""Changes to a trained model."""

from dataclasses import replace


def with_threshold(model, threshold):
    return replace(model, policy=replace(model.policy, threshold=threshold))
