"""The examples of docs/python.md."""

import doctest
from pathlib import Path

import pytest
from pyspark.sql import SparkSession
from support import blocks


def test_the_python_page(spark: SparkSession, cluster_home: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(cluster_home)
    page = blocks("python.md")
    for first_line, body in page:
        if name := first_line.partition("title=")[2].strip('"'):
            Path(name).write_text(body)
    text = "\n".join(body for first_line, body in page if first_line == "pycon")
    examples = doctest.DocTestParser().get_doctest(text, {"spark": spark}, "python.md", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (results.failed, results.attempted > 0) == (0, True)
