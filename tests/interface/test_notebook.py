import ast
import json
import shutil
from pathlib import Path

import plotly.graph_objects as go
import pytest

NOTEBOOK = Path(__file__).parents[2] / "examples" / "first-forecast.ipynb"


@pytest.mark.filterwarnings("ignore::mibelcast.ResultWarning")
def test_the_notebook_runs_on_the_simulated_market(demo_made, tmp_path, monkeypatch):
    monkeypatch.setenv(
        "MIBELCAST_HOME", str(shutil.copytree(demo_made / "home", tmp_path / "home"))
    )
    monkeypatch.chdir(NOTEBOOK.parent)
    names, shown = {}, []
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), names)
            shown.append(eval(ast.unparse(last), names))

    assert names["june"]["simulated"].to_list() == [True] * 720
    assert names["risk"].cases["simulated"].all()
    plots = [each for each in shown if isinstance(each, go.Figure)]
    assert [len(plot.data[0].x) for plot in plots] == [168, 8, 2000]
    assert all("simulated" in plot.layout.title.text for plot in plots)
