"""Folders to run in, and a Spark cluster on loopback."""

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
from pyspark.sql import SparkSession
from support import CASES


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory: pytest.TempPathFactory) -> None:
    """Keeps the developer's database and cache out of it."""
    os.environ.pop("DATABASE_URL", None)
    os.environ["SEED_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def pets(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """A Supabase project, as the current folder."""
    project = Path(shutil.copytree(CASES / "pets", tmp_path / "my pets"))
    monkeypatch.chdir(project)
    return project


@pytest.fixture(scope="session")
def cluster_home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The driver's current folder."""
    return tmp_path_factory.mktemp("spark")


@pytest.fixture(scope="session")
def spark(cluster_home: Path) -> Iterator[SparkSession]:
    """Two executors, each a process with one core and a folder of its own, which can find no Postgres."""
    installed = Path(sys.modules["pyspark"].__path__[0])
    # The cluster works in its home, so it gets one that is not among the installed tools.
    for part in ["bin", "jars", "python", "RELEASE"]:
        (cluster_home / part).symlink_to(installed / part)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.executor.memory": "512m",
        "spark.executorEnv.SEED_CACHE": "off",
        "spark.executorEnv.SEED_PG_BIN": "/nowhere",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.cores.max": "2",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": "2",
        "spark.task.maxFailures": "2",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(cluster_home)
        patch.setenv("SPARK_HOME", str(cluster_home))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        # The quick compiler alone starts three JVMs in half the time.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
        session = SparkSession.builder.master("local-cluster[2,1,512]").config(map=dict(settings)).getOrCreate()
    yield session
    session.stop()
