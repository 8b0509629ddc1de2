from bci_limb_nodes.decoding.published.scalp import grid_place, left_to_right, nearest_to_hands, neighbour_pairs
from bci_limb_nodes.signals.montage import homologue

CAP = ["C3", "C4", "Cz", "FC1", "FC2", "FC5", "FC6", "CP1", "CP2", "CP5", "CP6", "O1", "O2"]


def test_any_spelling_has_its_place_on_the_grid():
    names = ["c3..", "EEG Fc2-REF", "Pz", "T4", "ch1", "C33"]
    assert [grid_place(name) for name in names] == [(-2, 0), (1, 1), (0, -2), (4, 0), None, None]


def test_the_hand_areas_come_first_and_the_left_wins_a_tie():
    assert nearest_to_hands(CAP[::-1], 1) == ["C3"]
    assert nearest_to_hands(["O1", "x", "C4", "Fp1", "FC3"], 2) == ["C4", "FC3"]


def test_unknown_names_are_spread_over_the_montage():
    assert nearest_to_hands(list("abcdefg"), 3) == ["a", "d", "g"]
    assert nearest_to_hands(["a", "Oz", "b"], 16) == ["a", "Oz", "b"]


def test_channels_are_sorted_from_left_to_right():
    assert left_to_right(["C4", "Cz", "T7", "C3"]) == ["T7", "C3", "Cz", "C4"]


def test_pairs_stay_on_one_side_of_the_head():
    # Stored models depend on this order.
    pairs = ["-".join(CAP[place] for place in pair) for pair in neighbour_pairs(CAP)]
    assert pairs == ["C3-FC1", "C4-FC2", "CP1-CP5", "CP2-CP6", "FC5-O1", "FC6-O2", "Cz"]
    assert neighbour_pairs(["C3", "C4"]) == [(0,), (1,)]


def test_unknown_names_are_paired_in_their_order():
    assert neighbour_pairs(list("abcde")) == [(0, 1), (2, 3), (4,)]


def test_a_mirrored_montage_has_the_same_pairs():
    assert neighbour_pairs([homologue(name) for name in CAP]) == neighbour_pairs(CAP)
