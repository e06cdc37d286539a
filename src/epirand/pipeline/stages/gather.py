"""Join the shards of an ensemble. The result has the key of one whole shard, so the code that
makes it lives in that stage."""

from epirand.pipeline.stages.integrate import gather as run

__all__ = ["run"]
