from assets.sources.pulls import PULLED_MONTHS, pull_key
from dagster_project.instance.storage import open_instance
from dagster_project.running.runner import Runner
from dagster_project.settings import Settings
from tests.pulls.server import Response


def test_only_the_month_that_failed_shows_as_failed(home, server):
    source = {"address": f"{server.address}/omie", "seconds_between_requests": 0}
    settings = Settings.model_validate({"pull": {"attempts": 1, "sources": {"omie": source}}})
    months, key = ["2022-11", "2022-12"], pull_key("omie")
    server.answer("15_12_2022", Response(status=500))
    assert not Runner(home, settings).attempt([key], partition_range=months).success
    shown = open_instance(home).get_status_by_partition(key, months, PULLED_MONTHS)
    assert [shown[month].name for month in months] == ["MATERIALIZED", "FAILED"]
