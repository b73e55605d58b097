"""The installations that are measured. Seeding is slow, so it is kept, and each run works on a copy."""

import shutil
import subprocess
from contextlib import closing

from tests.fixtures.installation import BONDTRACK, Installation

ONE_ELT = "elt"
TEN_ELTS = "elt-x10"
DATABASES = ("sqlite", "postgresql")
FLEET = "ELT-M1"


class Sites:
    """One run's installations, by database and size. Each is made when first asked for, and closed with `stack`."""

    def __init__(self, folder, stack, postgres):
        self.folder, self.stack, self.postgres, self.made = folder, stack, postgres, {}
        shutil.rmtree(folder / "run", ignore_errors=True)
        stack.callback(shutil.rmtree, folder / "run", ignore_errors=True)

    def new(self, name, database):
        """An empty installation. SQLite is one bench; PostgreSQL is a site, with Redis and Celery."""
        folder = self.folder / "run" / name
        folder.mkdir(parents=True)
        options = {"database_url": self.postgres.new_database(), "celery": True} if database == "postgresql" else {}
        site = Installation(folder, workers=2, DJANGO_SETTINGS_MODULE="tests.benchmarks.settings", **options)
        return self.stack.enter_context(closing(site))

    def get(self, database, size):
        """An installation that holds the simulated data of this size."""
        if (database, size) not in self.made:
            site = self.made[database, size] = self.new(f"{database}-{size}", database)
            if database == "sqlite":
                shutil.copytree(self._seeded(size), site.data_dir)
            else:
                _run(site, "restore", self._archive(size))
        return self.made[database, size]

    def close(self, database, size):
        if site := self.made.pop((database, size), None):
            site.close()

    def _seed(self, size):
        """The installation that keeps the seeded data from run to run."""
        folder = self.folder / size
        folder.mkdir(parents=True, exist_ok=True)
        return Installation(folder)

    def _seeded(self, size):
        """The data folder of this size, seeded if need be. The ten ELTs start from a copy of the one."""
        seed = self._seed(size)
        if not seed.data_dir.exists() and size == TEN_ELTS:
            shutil.copytree(self._seeded(ONE_ELT), seed.data_dir)
        _run(seed, "demo", "--size", size, "--no-serve")
        return seed.data_dir

    def _archive(self, size):
        """A backup of the seeded data, by which it reaches PostgreSQL."""
        archive = self.folder / f"{size}.zip"
        if not archive.exists():
            self._seeded(size)
            _run(self._seed(size), "backup", archive)
        return archive


def _run(site, *arguments):
    subprocess.run([*BONDTRACK, *map(str, arguments)], env=site.env, check=True, stdout=subprocess.DEVNULL)
