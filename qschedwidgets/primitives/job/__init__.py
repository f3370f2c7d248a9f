"""The job that the primitives return: sending it, waiting for it, and saving it for later."""

from .group import JobGroup
from .packed import PackedJob, PackedJobError, load_job

__all__ = ["JobGroup", "PackedJob", "PackedJobError", "load_job"]
