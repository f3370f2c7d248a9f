"""What Qiskit Runtime and IBM's service demand of a packed job."""

from ...scheduling.billing import JOB_EXECUTIONS
from .limits import JOB_INSTRUCTIONS, Service

__all__ = ["JOB_EXECUTIONS", "JOB_INSTRUCTIONS", "Service"]
