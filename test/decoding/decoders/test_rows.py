import numpy as np

from bci_limb_nodes.decoding.published.rows import balanced_rows, in_pieces, interlaced_batches

TARGETS = np.array([0] * 8 + [1] * 4)


def test_balanced_rows_are_equal_in_number_and_spread_over_time():
    assert balanced_rows(TARGETS, 100).tolist() == [0, 2, 4, 6, 8, 9, 10, 11]
    assert balanced_rows(TARGETS, 5).tolist() == [0, 4, 8, 10]


def test_classes_take_turns_and_no_row_repeats_before_its_class_is_used_up():
    batches = interlaced_batches(TARGETS, 4, 4)
    assert TARGETS[batches].tolist() == [[0, 1, 0, 1]] * 4
    assert np.bincount(batches.ravel()).tolist() == [1] * 8 + [2] * 4


def test_pieces_join_up_to_the_whole():
    rows = np.arange(1400.0).reshape(700, 2)
    assert np.array_equal(in_pieces(np.sqrt, rows), np.sqrt(rows))
    assert in_pieces(np.sqrt, rows[:0]).shape == (0, 2)
