import pytest

from dagster_project.errors import CommandError
from dagster_project.settings import load_settings
from warehouse.home import Home

SETTINGS = "# Máquina de producción\n[run]\nworkers = 3\n"


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_settings_are_read_however_they_were_saved(tmp_path, encoding, line_end):
    home = Home.open(tmp_path)
    home.settings_file.write_bytes(SETTINGS.replace("\n", line_end).encode(encoding))
    assert load_settings(home).run.workers == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"PK\3\4\0\0\0\0", "is not a settings file"), (b"\xef\xbb\xbf#\xf3", "Save it as UTF-8")],
)
def test_settings_that_are_not_text_are_refused_with_the_remedy(tmp_path, content, message):
    home = Home.open(tmp_path)
    home.settings_file.write_bytes(content)
    with pytest.raises(CommandError, match=message):
        load_settings(home)
