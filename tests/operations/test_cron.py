import dagster as dg
from hypothesis import given, settings
from hypothesis import strategies as st

from dagster_project.settings import _PLAIN_CRON


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.from_regex(_PLAIN_CRON, fullmatch=True))
def test_a_line_that_passes_without_dagster_passes_with_it(line):
    assert dg.ScheduleDefinition(cron_schedule=line, job_name="any").cron_schedule == line
