import json
from pathlib import Path

import pytest
from filelock import Timeout

from warehouse.errors import WarehouseError
from warehouse.home import FORMAT_VERSION, Home, default_root


def test_the_variable_chooses_the_home_and_an_empty_one_does_not(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MIBELCAST_HOME", "new/home")
    assert Home.open().root == tmp_path.resolve() / "new" / "home"
    monkeypatch.setenv("MIBELCAST_HOME", "~/prices")
    assert default_root() == Path.home() / "prices"
    monkeypatch.setenv("MIBELCAST_HOME", "")
    assert default_root().name == "mibelcast"


@pytest.mark.parametrize("simulated", [False, True])
def test_a_home_stays_real_or_simulated_as_it_was_created_wherever_it_moves(tmp_path, simulated):
    Home.open(tmp_path / "old", create_simulated=simulated)
    moved = (tmp_path / "old").rename(tmp_path / "new")
    assert Home.open(moved, create_simulated=not simulated) == Home(moved.resolve(), simulated)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps({"format": FORMAT_VERSION + 1}), "Upgrade mibelcast"),
        *((text, "home.json is damaged") for text in ("", "{}", "[1]", '{"format": "one"}')),
    ],
)
def test_a_newer_or_damaged_home_is_refused_untouched(tmp_path, content, message):
    marker = tmp_path / "home.json"
    marker.write_text(content)
    with pytest.raises(WarehouseError, match=message):
        Home.open(tmp_path)
    assert list(tmp_path.iterdir()) == [marker]
    assert marker.read_text() == content


@pytest.mark.parametrize("name", ["file", "x" * 300], ids=["a file", "too long"])
def test_a_path_that_cannot_be_a_home_is_named(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(WarehouseError, match=f"Cannot write .*{name}"):
        Home.open(tmp_path / name)


def test_a_lock_excludes_only_its_own_name_and_only_while_held(tmp_path):
    home = Home.open(tmp_path)
    with home.lock("a"), home.lock("b").acquire(blocking=False), pytest.raises(Timeout):
        home.lock("a").acquire(blocking=False)
    with home.lock("a").acquire(blocking=False) as again:
        assert again.is_locked
