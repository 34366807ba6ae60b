"""A stored result stays current until its stage's version is raised, so no change may skip that."""

import json

from assets.forecast_graph import EVERY_STAGE
from tests.pipeline import pins

PINNED = json.loads(pins.FILE.read_text())


def test_no_stage_has_other_numbers_under_the_same_version(home):
    found = pins.measure(home)
    assert pins.unpinned_changes(PINNED, found) == {}, "Raise code_version, then run `make pins`."
    pinned = {stage: (entry["versions"], *entry["numbers"]) for stage, entry in PINNED.items()}
    current = {stage: (entry["versions"], *entry["numbers"]) for stage, entry in found.items()}
    assert current == pinned, "A version or a model is new. Run `make pins`."
    assert found.keys() == {stage.name for stage in EVERY_STAGE}


def test_only_a_raised_version_excuses_a_change():
    before = {"calibration": {"versions": "1", "numbers": {"backcast": [4.0, 0.1]}}}
    after = {"calibration": {"versions": "1", "numbers": {"backcast": [4.001, 0.1]}}}
    assert pins.unpinned_changes(before, after) == {"calibration": ["backcast"]}
    after["calibration"]["versions"] = "2"
    assert pins.unpinned_changes(before, after) == {}
