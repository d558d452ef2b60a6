"""Spark registers the `DefaultSource` of every installed module whose name starts with `pyspark_`."""

from seedbed.spark import SeedDataSource as DefaultSource

__all__ = ["DefaultSource"]
