import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dagster_project.errors import CommandError
from mibelcast.operations.what_if import read_definition
from models.what_if.change import WhatIfError
from models.what_if.definition import WhatIf
from models.what_if.registry import CHANGES

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "reference" / "files.md").read_text("utf-8")
KEYS = sorted({key for kind in CHANGES.values() for key in kind.model_fields})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[gass]", "gass: there is no such section. Did you mean gas?"),
        ("[gas]\nchange = 3", "gas.change: there is no such key. Did you mean change_pct?"),
        ('[gas]\nchange_pct = "30%"', "gas.change_pct: it should be a valid number, not '30%'"),
        ("[gas]\nchange_pct = true", "gas.change_pct: it should be a valid number"),
        ("[gas]\nchange_pct = nan", "gas.change_pct: it should be a finite number"),
        ("[gas]\nchange_pct = -100", "gas.change_pct: it should be greater than -100"),
        ("[co2]\nchange_pct = 1\nprice_eur_t = 9", "co2: give change_pct or price_eur_t, not both"),
        ('[[wind]]\n[[wind]]\nzone = "FR"', "wind[2].zone: it should be 'ES' or 'PT'"),
        ("gas = 30", "gas: write a section [gas], with a key such as change_pct"),
        ('[closure]\nunits = "Trillo"', "closure.units: it should be a valid list"),
        ("description = 5", "description: put it in quotes"),
    ],
)
def test_a_mistake_names_file_key_and_cause(text, message):
    with pytest.raises(WhatIfError, match=re.escape(f"mine.toml, {message}")):
        WhatIf.parse(text, "mine.toml")


def test_bad_toml_names_its_line():
    with pytest.raises(WhatIfError, match=r"mine\.toml is not valid TOML.*line 2"):
        WhatIf.parse("[gas]\nchange_pct = 30%", "mine.toml")


def test_all_mistakes_come_at_once():
    with pytest.raises(WhatIfError, match=r"(?s)oil.*gas\.price"):
        WhatIf.parse("[oil]\n[gas]\nprice = 3", "mine.toml")


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(CHANGES)),
    st.sampled_from(KEYS),
    st.sampled_from(["5", "-1e9", "inf", '"pt"', "[]", "[1]", '["a"]', "{a = 1}", "2020-01-01"]),
)
def test_any_entry_is_taken_or_named(section, key, value):
    try:
        outcome = WhatIf.parse(f"[{section}]\n{key} = {value}", "f").changes[section]
    except WhatIfError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.startswith(f"f, {section}.{key}: ")
    else:
        assert outcome.model_fields_set == {key}


def test_the_examples_are_valid():
    files = [path.read_text("utf-8") for path in (ROOT / "examples" / "what-if").glob("*.toml")]
    blocks = re.findall(r"```toml what-if\n(.*?)```", PAGE, re.DOTALL)
    assert len(files) >= 4
    assert blocks
    assert all(WhatIf.parse(text, "example").changes for text in files + blocks)


def test_every_section_and_key_is_documented():
    assert [name for name in [*CHANGES, *KEYS] if f"`{name}`" not in PAGE] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (path := tmp_path / "dry.toml").write_bytes('description = "Año"\r\n'.encode(encoding))
    assert read_definition(path) == 'description = "Año"\n'


def test_a_file_that_is_absent_or_not_text_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"Cannot read .*none\.toml: No such file"):
        read_definition(tmp_path / "none.toml")
    (path := tmp_path / "book.xlsx").write_bytes(b"PK\3\4\0\0\0\0")
    with pytest.raises(CommandError, match="is not a what-if"):
        read_definition(path)
