"""`PackingEstimator`: expectation values, with every basis and point measured side by side."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal

from qiskit.exceptions import QiskitError
from qiskit.primitives import BaseEstimatorV2
from qiskit.primitives.containers.estimator_pub import EstimatorPub

from ..base import limits
from ..base.errors import QSchedError, brief, real_number, reason, whole_number
from ..base.progress import Progress
from ..scheduling.layouts.scoring import CostFunction
from ..scheduling.plan import Plan
from .bases import basis_requests
from .job.packed import PackedJob
from .pubs import as_list, describe
from .sampler import PackingSampler, PreparedCall, refusing_unknown_keywords, with_packing_options

_DEFAULT_PRECISION = 1 / 64


@with_packing_options
class PackingEstimator(BaseEstimatorV2):  # type: ignore[misc]
    """An estimator over any V2 sampler. It takes circuits as they are, transpiled or not.

    By default every point of a pub sees the same mixture of layouts, so that the differences
    between points carry only shot noise. `stds` is the standard error from that noise, with the
    covariance of terms that are read from the same shots. Gate errors are not mitigated.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qschedwidgets import SimulatedSampler
        >>> bell = QuantumCircuit(2)
        >>> _ = bell.h(0), bell.cx(0, 1)
        >>> estimator = PackingEstimator(SimulatedSampler("fez", noise=False))
        >>> estimator.run([(bell, ["XX", "YY", "ZZ"])]).result()[0].data.evs.tolist()
        [1.0, -1.0, 1.0]

    Args:
        sampler: The sampler that runs the batches.
        device: Anything that `load_device` takes. By default the sampler's own.
        resilience_level: 1 corrects readout errors, from calibration circuits that run in the same
            job. `stds` then includes their uncertainty. 0 corrects nothing.
        default_precision: For pubs without one. Each basis gets 1 / precision**2 shots.
        default_shots: In place of `default_precision`: the shots of each basis.
        copies: If it is given, the points are packed as `PackingSampler` packs them, with so many
            copies each or "auto". They then land on different qubits.
        keep_layout: Whether a circuit that is transpiled, is as wide as the chip, or runs on it as
            it stands keeps its qubits and its gates.
        cost_function: Scores layouts, as in mapomatic, in place of the error rates. The circuit
            that it gets still has its parameters.
        progress: True or False for a progress bar, or a function of (stage, done, total).

    Raises:
        QSchedError: If an option is not valid, or the sampler runs on another chip.
    """

    def __init__(
        self,
        sampler: Any,
        device: Any = None,
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        resilience_level: Literal[0, 1] = 0,
        default_precision: float = _DEFAULT_PRECISION,
        default_shots: int | None = None,
        copies: int | Literal["auto"] | None = None,
        keep_layout: bool = False,
        cost_function: CostFunction | None = None,
        progress: Progress | bool | None = None,
        **options: Any,
    ) -> None:
        self._packer = PackingSampler._inside(
            self,
            sampler,
            device,
            buffer,
            epsilon,
            copies=1 if copies is None else copies,
            keep_layout=keep_layout,
            cost_function=cost_function,
            progress=progress,
            **options,
        )
        self._copies_given = copies is not None
        self.resilience_level = _checked_level(resilience_level)
        _shots_for("default_precision", default_precision)
        self.default_precision = float(default_precision)
        if default_shots is not None:
            if default_precision != _DEFAULT_PRECISION:
                raise QSchedError(
                    "default_shots and default_precision both set the shots. Give only one."
                )
            shots = whole_number("default_shots", default_shots, 2, limits.SHOTS)
            self.default_precision = shots**-0.5

    @property
    def options(self) -> Any:
        """The wrapped sampler's own options. Its `default_shots` has no effect on an estimator."""
        return self._packer.options

    @options.setter
    def options(self, options: Any) -> None:
        self._packer.options = options

    @refusing_unknown_keywords
    def run(
        self,
        pubs: Iterable[Any],
        *,
        precision: float | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
        dry_run: bool = False,
    ) -> PackedJob:
        """Pack every basis of every point, and submit them.

        Args:
            pubs: Each is (circuit, observables, parameter values, precision). The last two are
                optional. Measurements that end a circuit are ignored.
            precision: For pubs without one.
            pinned: For a pub's number, the physical qubit that each of its qubits starts on.
            together: Groups of pubs' numbers. All points of a group see the same qubits, in the
                same roles and shares. If it is given, the other pubs' points land anywhere.
            dry_run: Passed to Runtime's sampler.

        Returns:
            The job. Its `result()` has one item for each pub, with `data.evs` and `data.stds`.

        Raises:
            QSchedError: If a pub cannot run. Nothing has been sent then.
            PackedJobError: If the wrapped sampler refuses the first job.
        """
        return self._prepare(pubs, precision, pinned, together, dry_run).submit()

    @refusing_unknown_keywords
    def plan(
        self,
        pubs: Iterable[Any],
        *,
        precision: float | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
    ) -> Plan | None:
        """What `run` would send, given the same arguments. Nothing is sent.

        Args:
            pubs: As for `run`, as are the other arguments.

        Returns:
            The plan, with any calibration circuits. Its `billed_time()` is the bill for those
            jobs, and `billed_time(packed=False)` that without packing. None if nothing would run.

        Raises:
            QSchedError: If a pub cannot run.
        """
        return self._prepare(pubs, precision, pinned, together, False).plan()

    def _prepare(
        self, pubs: Any, precision: float | None, pinned: Any, together: Any, dry_run: bool
    ) -> PreparedCall:
        if precision is None:
            precision = self.default_precision
        _shots_for("precision", precision)
        given = as_list(pubs, "(circuit, observable)")
        checked = [_coerced(number, pub, precision) for number, pub in enumerate(given)]
        comparable = not self._copies_given and together is None
        if comparable and self._packer.settings.max_batches is not None:
            comparable = False
            if any(pub.parameter_values.size > 1 for pub in checked):
                warnings.warn(
                    "With max_batches, the points of a pub land on different qubits, and differ "
                    "by more than stds. Give epsilon instead, or copies=1 to accept that.",
                    stacklevel=4,
                )
        requests, readers = [], []
        for number, pub in enumerate(checked):
            shots = _shots_for(f"The precision of {describe(number, pub.circuit)}", pub.precision)
            bases, reader = basis_requests(number, pub, shots, same_bases=comparable)
            requests += bases
            readers.append(reader)
        return self._packer._prepare(
            [pub.circuit for pub in checked],
            requests,
            readers,
            pinned,
            together,
            dry_run,
            comparable=comparable,
            mitigated=_checked_level(self.resilience_level) == 1,
        )


def _checked_level(level: object) -> int:
    if isinstance(level, bool) or not isinstance(level, Integral) or int(level) not in (0, 1):
        raise QSchedError(
            f"resilience_level={brief(level)} is not offered. Use 0 for no mitigation, or 1 to "
            "correct readout errors. Runtime's level 2, zero-noise extrapolation, can be had by "
            "running folded circuits with together and optimize=False."
        )
    return int(level)


def _shots_for(name: str, precision: Any) -> int:
    """The shots that a precision needs. There are two at least, as one shot has no spread."""
    finest = limits.SHOTS**-0.5
    return max(2, math.ceil(round(real_number(name, precision, finest) ** -2, 6)))


def _coerced(number: int, pub: Any, precision: float) -> EstimatorPub:
    try:
        return EstimatorPub.coerce(pub, precision)
    except (TypeError, ValueError, QiskitError) as error:
        raise QSchedError(
            f"Pub {number} cannot be estimated: {reason(error)}. "
            "A pub is (circuit, observables, parameter values, precision)."
        ) from error
