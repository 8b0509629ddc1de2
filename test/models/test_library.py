from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.library import Library
from support.models import with_threshold
from support.sessions import model_of


def numbered(number):
    return with_threshold(model_of(), float(number))


def test_models_added_at_once_under_one_name_are_all_kept(tmp_path):
    models = [numbered(number) for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        names = list(pool.map(lambda model: Library(tmp_path).add(model, "Zoë v1.2"), models))
    assert sorted(names) == Library(tmp_path).names() and "Zoë v1.2" in names
    assert [Library(tmp_path).load(name).policy.threshold for name in names] == list(range(8))


def test_every_removed_model_can_be_had_back(tmp_path):
    library = Library(tmp_path)
    kept = [library.remove(library.add(numbered(number), "me")) for number in range(2)]
    assert library.names() == []
    assert [load_model(path).policy.threshold for path in kept] == [0, 1]


def test_a_failed_save_leaves_no_entry(tmp_path):
    with pytest.raises(TypeError):
        Library(tmp_path).add(replace(model_of(), settings={"not JSON": object()}), "me")
    assert Library(tmp_path).names() == []


@pytest.mark.parametrize("name", ["", "../me", "a/b", ".me", "-me", "me\n", "m" * 51])
def test_a_name_that_is_no_plain_file_name_is_refused(tmp_path, name):
    library = Library(tmp_path / "library")
    with pytest.raises(InputError, match="cannot name a model"):
        library.add(model_of(), name)
    with pytest.raises(InputError, match="has no model called"):
        library.remove(name)
    assert not list(tmp_path.iterdir())


def test_its_place_follows_the_environment(tmp_path, monkeypatch):
    monkeypatch.delenv("BCI_LIMB_LIBRARY", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert Library().folder == tmp_path / "bci_limb" / "library"
    monkeypatch.setenv("BCI_LIMB_LIBRARY", str(tmp_path / "lab"))
    assert Library().folder == tmp_path / "lab"


def test_a_newer_library_is_left_alone(tmp_path):
    (tmp_path / "library.json").write_text('{"format_version": 2}\r\n', encoding="utf-8-sig")
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        Library(tmp_path)


@settings(derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 21), st.integers(0, 21), st.binary(max_size=6))
def test_a_damaged_marker_is_read_or_named(tmp_path, start, end, damage):
    text = b'{"format_version": 1}'
    (tmp_path / "library.json").write_bytes(text[:start] + damage + text[end:])
    try:
        outcome = str(Library(tmp_path).folder)
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(str(tmp_path))
