import pytest
import yaml

from dagster_project.errors import CommandError
from dagster_project.instance.configuration import configuration_in
from dagster_project.instance.storage import open_instance
from warehouse.home import Home


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("concurrency: {runs: {max_concurrent_runs: 7}}", 7),
        ("run_queue: {max_concurrent_runs: 3}", 3),
        ("telemetry: {enabled: false}", -1),
    ],
)
def test_an_operators_own_choices_are_kept(tmp_path, text, limit):
    home = Home.open(tmp_path)
    home.dagster.mkdir()
    (home.dagster / "dagster.yaml").write_text(f"# Ours\n{text}")
    with open_instance(home) as instance:
        assert instance.get_concurrency_config().run_queue_config.max_concurrent_runs == limit
    assert (home.dagster / "dagster.earlier.yaml").read_text() == f"# Ours\n{text}"

    completed = f"# Ours\n{(home.dagster / 'dagster.yaml').read_text()}"
    (home.dagster / "dagster.yaml").write_text(completed)
    assert configuration_in(home.dagster) == yaml.safe_load(completed)
    assert (home.dagster / "dagster.yaml").read_text() == completed


def test_a_file_that_is_no_configuration_is_named(tmp_path):
    (tmp_path / "dagster.yaml").write_text("- a list")
    with pytest.raises(CommandError, match=r"Cannot read .*dagster\.yaml"):
        configuration_in(tmp_path)
