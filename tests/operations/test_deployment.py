"""The Compose file, read without a Docker engine."""

import json
import re
import tomllib
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import typer
import yaml

from dagster_project.settings import Settings
from mibelcast.cli.main import app

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text("utf-8")
SERVICES = yaml.safe_load(TEXT)["services"]


def test_it_obeys_the_compose_specification():
    schema = files("check_jsonschema") / "builtin_schemas" / "vendor" / "compose-spec.json"
    jsonschema.validate(yaml.safe_load(TEXT), json.loads(schema.read_text("utf-8")))


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_is_checked_unprivileged_and_closed_to_other_hosts(name):
    service = SERVICES[name]
    assert service["healthcheck"]["test"]
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    (built_as,) = re.findall(r"^USER (.+)", (ROOT / "Dockerfile").read_text("utf-8"), re.MULTILINE)
    assert (built_as if "build" in service else service["user"]) not in ("0", "root")
    for mount in service["volumes"]:
        if isinstance(mount, str) and mount.startswith("./"):
            assert (ROOT / mount.partition(":")[0]).is_file()


def test_one_service_fills_the_new_home_and_the_others_wait_for_it():
    users = {
        name: mount
        for name, service in SERVICES.items()
        for mount in service["volumes"]
        if (mount.partition(":")[0] if isinstance(mount, str) else mount["source"]) == "home"
    }
    (filler,) = (name for name, mount in users.items() if isinstance(mount, str))
    assert "build" in SERVICES[filler]
    assert not users.keys() & SERVICES[filler]["depends_on"].keys()
    for name in users.keys() - {filler}:
        assert users[name]["volume"]["nocopy"]
        assert filler in SERVICES[name]["depends_on"]


def test_no_password_has_a_default():
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", TEXT)) == {":?"}


def test_the_dashboard_can_read_its_pages_and_nothing_else_of_the_home():
    _, pages = SERVICES["dashboard"]["volumes"]
    assert (pages["read_only"], pages["volume"]["subpath"]) == (True, "dashboard")
    assert f"root {pages['target']};" in (ROOT / "deploy" / "dashboard.conf").read_text("utf-8")


@pytest.mark.parametrize("name", ["webserver", "daemon", "worker"])
def test_the_commands_exist(name):
    first, *rest = SERVICES[name]["command"]
    parsed = typer.main.get_command(app).commands[first].make_context(first, rest)
    assert parsed.params["name"] == name


def test_the_deployment_switches_the_schedules_on():
    settings = tomllib.loads((ROOT / "deploy" / "mibelcast.toml").read_text("utf-8"))
    assert Settings.model_validate(settings).schedules.enabled
