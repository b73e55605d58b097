import httpx
import pytest

from bondtrack import environment
from process.rules.errors import Invalid
from tests.fixtures.processes import free_port


def test_behind_https_the_deployment_check_is_clean_and_plain_http_is_turned_away(install):
    site = install(BONDTRACK_HTTPS="1", BONDTRACK_ALLOWED_HOSTS="bondtrack.test")
    checked = site.run("check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr
    site.start()
    with httpx.Client(base_url=site.url, trust_env=False) as client:
        assert client.get("/healthz").status_code == 200
        assert client.get("/sign-in/").headers["Location"].startswith("https://")
        page = client.get("/sign-in/", headers={"Host": "bondtrack.test", "X-Forwarded-Proto": "https"})
    assert page.status_code == 200
    assert "Secure" in page.headers["Set-Cookie"].split("; ")
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"].split("; ")


def test_each_data_folder_makes_and_keeps_its_own_private_secret(tmp_path, monkeypatch):
    def secret(name):
        monkeypatch.setenv("BONDTRACK_DATA_DIR", str(tmp_path / name))
        return environment.data_folder()[1]

    assert secret("a") == secret("a") != secret("b")
    assert (tmp_path / "a" / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("BONDTRACK_TIME_ZONE", "Mauna Kea", environment.time_zone),
        ("BONDTRACK_REDIS_URL", "127.0.0.1:6379", environment.redis_url),
        ("BONDTRACK_HTTPS", "perhaps", lambda: environment.flag("BONDTRACK_HTTPS")),
        ("BONDTRACK_DATA_DIR", __file__, environment.data_folder),
        ("BONDTRACK_DATABASE_URL", "mysql://me:s3cr3t@127.0.0.1/db", lambda: environment.database(None)),
        ("BONDTRACK_DATABASE_URL", "postgres://me:s3cr3t@127.0.0.1:x/db", lambda: environment.database(None)),
        ("BONDTRACK_DATABASE_URL", "s3cr3t", lambda: environment.database(None)),
    ],
)
def test_a_wrong_setting_is_named_without_its_password(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(Invalid, match=f"^{name}: ") as refusal:
        read()
    assert "s3cr3t" not in str(refusal.value)


def test_a_database_that_does_not_answer_is_one_line(install):
    refused = install(database_url=f"postgres://me:s3cr3t@127.0.0.1:{free_port()}/db").run("verify")
    assert refused.returncode == 1
    assert refused.stderr.startswith("bondtrack verify: Cannot open the database db: ")
    assert refused.stderr.count("\n") == 1
    assert "s3cr3t" not in refused.stderr
