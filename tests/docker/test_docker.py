"""All that can be checked without a container engine. The image itself is never built here."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import urlsplit
from zipfile import ZipFile

import httpx
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.fixtures.installation import ROOT
from tests.fixtures.processes import is_listening, wait_until

COMPOSE = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = re.findall(r"^([A-Z]+) (.*)", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)
IMAGE = dict(DOCKERFILE)  # the last of each instruction
COPIED = [line.split() for word, line in DOCKERFILE if word == "COPY" and not line.startswith("--from")]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The wheel, built from just what the Dockerfile copies."""
    source = tmp_path_factory.mktemp("source")
    for *names, target in COPIED:
        for name in names:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, source / target)
            else:
                shutil.copy(ROOT / name, source / target)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True)
    with ZipFile(next(source.glob("dist/*.whl"))) as archive:
        yield archive


@pytest.mark.slow
def test_the_wheel_holds_every_template_static_file_and_data_file(wheel):
    def files(folder):
        found = [path for path in (ROOT / folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        return {path.relative_to(ROOT).as_posix() for path in found}

    expected = files("bondtrack") | files("process") | files("analytics")
    expected |= {f"bondtrack/{name}" for name in files("templates")}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_build_context_lets_in_what_the_dockerfile_copies():
    let_in = re.findall(r"^!(.*)", (ROOT / "docker/Dockerfile.dockerignore").read_text(), re.MULTILINE)
    assert "pyproject.toml" in let_in
    assert set(let_in) == {name for *names, _ in COPIED for name in names}


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = dict(line.split("==") for line in (ROOT / "constraints.txt").read_text().split())
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    lines = list(project["dependencies"])
    for extra in project["optional-dependencies"].values():
        lines += extra
    for need in map(Requirement, lines):
        name = canonicalize_name(need.name)
        assert name in pins
        assert pins[name] in need.specifier, need


def test_the_image_runs_as_the_user_who_owns_its_data():
    assert re.search(rf"useradd --uid {IMAGE['USER']} .* -o bondtrack .* {IMAGE['VOLUME']}$", IMAGE["RUN"])
    assert int(IMAGE["USER"]) > 0
    assert f"BONDTRACK_DATA_DIR={IMAGE['VOLUME']} " in IMAGE["ENV"]


def test_the_image_alone_runs_what_the_web_service_runs():
    assert json.loads(IMAGE["CMD"]) == SERVICES["web"]["command"][:-2]
    assert json.loads(IMAGE["HEALTHCHECK"].partition(" CMD ")[2]) == SERVICES["web"]["healthcheck"]["test"][1:]


def test_the_services_fit_together():
    assert set(SERVICES) == {"web", "worker", "beat", "postgres", "redis"}
    for service in SERVICES.values():
        assert service["healthcheck"]["test"][0] == "CMD"
        assert set(service.get("depends_on", ())) <= set(SERVICES)
        assert {volume.split(":")[0] for volume in service.get("volumes", ())} <= set(COMPOSE["volumes"])
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"web": ["127.0.0.1:8000:8000"]}
    settings, postgres = SERVICES["web"]["environment"], SERVICES["postgres"]["environment"]
    expected = "postgres://{POSTGRES_USER}:{POSTGRES_PASSWORD}@postgres/{POSTGRES_DB}".format(**postgres)
    assert settings["BONDTRACK_DATABASE_URL"] == expected
    assert postgres["POSTGRES_PASSWORD"].startswith("${POSTGRES_PASSWORD:?"), "there is no default password"
    assert urlsplit(settings["BONDTRACK_REDIS_URL"]).hostname == "redis"
    assert SERVICES["worker"]["volumes"] == SERVICES["web"]["volumes"] == [f"data:{IMAGE['VOLUME']}"]


def test_the_services_commands_and_health_checks_work_from_the_wheel(wheel, install, tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", tmp_path, wheel.filename], check=True)
    site = install(postgresql=True, celery=True, PYTHONPATH=str(tmp_path))

    def here(command):
        """A container's command, changed to run on the loopback address and a free port, with one web worker."""
        swaps = {"0.0.0.0": "127.0.0.1", "8000": str(site.port), "4": "1"}
        program = shutil.which(command[0], path=f"{tmp_path}/bin:{Path(sys.executable).parent}")
        return [program, *(swaps.get(word, word) for word in command[1:])]

    def is_healthy(name):
        command = here(SERVICES[name]["healthcheck"]["test"][1:])
        return subprocess.run(command, env=site.env, cwd=site.folder, capture_output=True).returncode == 0

    def start(name, ready=lambda: True):
        return site.process(name, here(SERVICES[name]["command"]), ready).start()

    site.redis.start()
    assert not is_healthy("web")
    start("web", lambda: is_listening(site.port))
    assert is_healthy("web")
    for path in ("/sign-in/", "/static/bondtrack/site.css", "/static/plotly/plotly.min.js"):
        assert httpx.get(site.url + path, trust_env=False).status_code == 200
    assert not is_healthy("worker")
    background = [start("worker"), start("beat")]
    wait_until(lambda: is_healthy("worker"), "a heartbeat")
    assert all(process.running for process in background)
