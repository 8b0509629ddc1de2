from dataclasses import replace

import numpy as np

from bci_limb_nodes.signals.blocks import Block, StreamInfo, joined

INFO = StreamInfo("eeg", ("C3",), 100.0, "uV")


def test_blocks_are_joined_up_to_a_gap_another_layout_or_a_length():
    places = [(INFO, 0), (replace(INFO), 2), (INFO, 4), (INFO, 7), (replace(INFO, channels=("C4",)), 9)]
    blocks = [Block(info, first, np.float32([[first, first + 1]])) for info, first in places]
    assert [each.samples[0].tolist() for each in joined(blocks)] == [[0, 1, 2, 3, 4, 5], [7, 8], [9, 10]]
    assert [each.first_index for each in joined(blocks, 4)] == [0, 4, 7, 9]
