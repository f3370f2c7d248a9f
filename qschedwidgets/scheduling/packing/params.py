"""The solver's tuning, and the seed and clock of one run.

No number here affects whether a plan is valid or a bound is true. Each trades time against the
quality of plans, and was chosen on the workloads of `python -m benchmarks`.

For `method="auto"`, effort is counted in moves, rounds and nodes, never in seconds, so that one
seed gives one plan on any machine. For the same reason, the solver rounds floats before it sorts
or compares them: their last digits differ between machines, and must not decide between equals.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, fields
from typing import TypeAlias

from ...base.errors import real_number, whole_number
from ...base.progress import Progress, silent

Share: TypeAlias = float
"""A number from 0 to 1."""


@dataclass(frozen=True)
class Run:
    """What every stage of one run is given.

    Attributes:
        seed: The source of every random choice.
        deadline: The `time.monotonic()` after which stages settle for what they have.
        progress: Receives each stage's reports.
    """

    seed: int = 0
    deadline: float = math.inf
    progress: Progress = silent

    def seconds_left(self) -> float:
        """The time until the deadline, which is negative once it has passed."""
        return self.deadline - time.monotonic()


NO_DEADLINE = Run()


@dataclass(frozen=True)
class _Checked:
    """Refuses an `int` below 1, a negative `float`, and a `Share` outside 0 to 1."""

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = f"{type(self).__name__}.{field.name}", getattr(self, field.name)
            if field.type == "int":
                whole_number(name, value, 1)
            elif field.type in ("float", "Share"):
                real_number(name, value, 0, 1 if field.type == "Share" else math.inf)


@dataclass(frozen=True)
class MoveBudget(_Checked):
    """The moves that a local search may make. It grows quickly at first, and then slowly."""

    small_per_circuit: int
    large_base: int
    large_per_circuit: int

    def moves(self, circuits: int) -> int:
        """The budget for a workload of this many circuits."""
        large = self.large_base + self.large_per_circuit * circuits
        return min(self.small_per_circuit * circuits, large)


@dataclass(frozen=True)
class BoundParams(_Checked):
    """The zone bound, in `bound.py` and `clique_cuts.py`."""

    # The most rounds. This is only a safety net, as the bound is true after any round.
    rounds: int = 60
    # With more packing classes than this, several share a row, which keeps the program small.
    rows: int = 64
    # The columns added for each trial of prices. With more, it slows faster than it improves.
    columns: int = 80
    # The best prices so far weigh this much against the newest, which would otherwise oscillate.
    smoothing: int = 3
    # The prices guide the search, so they are refined until the bound is this near its optimum.
    accuracy: Share = 0.99
    # Above `many_batches`, the last whole batch is slow to prove, and this accuracy is accepted.
    many_batches: int = 50
    many_batches_accuracy: Share = 0.995
    # With more clique cuts than this, the program is too slow to be worth solving.
    max_cuts: int = 1000


@dataclass(frozen=True)
class SearchParams(_Checked):
    """The moves of the local search, in `local_search/state.py`."""

    # One move looks at this many batches, so that its time does not grow with the plan.
    window: int = 48
    # A cell's first weight, and what each overlap adds. A few overlaps make a cell worth avoiding.
    initial_weight: int = 100
    weight_rise: int = 30
    # A move's time grows with its shortlist. The total over all circuit types bounds the memory.
    min_shortlist: int = 50
    max_shortlist: int = 500
    total_shortlists: int = 150_000
    # Later passes of a descent gain very little, so none is begun once it has made this many moves.
    descent_passes: int = 3
    descent_moves: int = 1000


@dataclass(frozen=True)
class RemovalParams(_Checked):
    """First fit and batch removal, in `local_search/batch_removal.py`."""

    # The moves allowed for removing one batch. Removals that succeed seldom need so many.
    budget: MoveBudget = MoveBudget(small_per_circuit=200, large_base=8000, large_per_circuit=4)
    # With `max_batches`, failure is an error and not just one batch more, so the budget is longer.
    max_batches_factor: int = 3
    # After column generation a removal works at once or not at all, so the budget is shorter.
    after_columns_divisor: int = 4
    # The last try, for very tight fits, has this times the budget. It then takes about as long as
    # the column generation before it.
    last_try_factor: int = 20
    # The moves between two looks at the clock. The weights decay at the same moments.
    round_moves: int = 500
    # The share of added weight that decays in a round, so that past overlaps stop repelling.
    decay: Share = 0.2
    # A plan with more batches takes longer to learn its weights, so above this size the decay
    # falls with the square of the number of batches.
    decay_batches: int = 40
    # This share of a zone's price is the same for all, so that zones priced at 0 are not wasted.
    uniform_price: Share = 0.2
    # What touching an average zone costs in a move: half of an overlap at the initial weight.
    zone_penalty: float = 50.0


@dataclass(frozen=True)
class CostParams(_Checked):
    """Cost reduction, in `local_search/cost_reduction.py`, `lagrangian.py` and `assignment.py`.

    The gap is the plan's cost above that of giving every circuit its best candidate.
    """

    # The moves allowed for all rounds together. The cost falls little after them.
    budget: MoveBudget = MoveBudget(small_per_circuit=100, large_base=2000, large_per_circuit=20)
    # Only a finished round gains anything, so the first two may overrun the budget. They get
    # these multiples of the budget, or of `max_overrun` if that is less.
    overrun: tuple[float, ...] = (2, 0.5)
    max_overrun: int = 2500
    # The mean cost that a circuit must give up for others is scaled to this penalty, which is 15
    # rises of a weight. So it holds on to good qubits long enough for the other circuit to leave.
    typical_loss: int = 450
    # Multipliers that predict a loss below this share of the gap have missed something.
    min_loss: Share = 0.02
    # The moves between two looks at the clock.
    round_moves: int = 100
    # In a round that drags on, the rise of the weights doubles after every `doubling_moves`, plus
    # some for each circuit. That ends the round at a higher cost, which is better than not at all.
    doubling_moves: int = 200
    doubling_moves_per_circuit: int = 6
    # A round that needs more doublings seldom ends, and gains next to nothing, so it is given up.
    max_doublings: int = 5
    # The search stops after `stale_rounds` short rounds that each gain under this share of the gap.
    stale_gain: Share = 0.005
    stale_rounds: int = 12
    # The share of each weight that is kept for the next round. With less, overlaps come back.
    weight_kept: Share = 0.8
    # The multipliers only guide the search, so a few steps on a sample of candidates are enough.
    subgradient_steps: int = 100
    total_sample: int = 20_000
    min_sample: int = 20
    # The step length shrinks by this factor whenever a step does not improve the dual value.
    step_decay: Share = 0.93
    # The circuits in one assignment problem, whose time grows as their cube.
    assignment_size: int = 600


@dataclass(frozen=True)
class LengthParams(_Checked):
    """Keeping circuits of like length together, in `local_search/length_grouping.py`."""

    # Grouping leaves circuits less choice of qubits, so it must save this share of the bill for
    # executions. Circuits that are short beside the delay between shots never save so much.
    min_saving: Share = 0.05
    # Before a batch is opened, negotiation gets its share of one removal's budget, or this many.
    min_moves: int = 100
    # Each retry to get back to the fewest batches lets this many extra batches be long.
    extra_long_batches: tuple[int, ...] = (0, 1, 2, 4, 8)
    # In the assignment, length counts this much more than cost, which is at most 1 for a circuit.
    assignment_weight: float = 1e4


@dataclass(frozen=True)
class ExactParams(_Checked):
    """Branch and bound, in `branch_and_bound.py`."""

    # Larger workloads are seldom settled within the limits on nodes, so they are not tried.
    max_circuits: int = 20
    max_candidates: int = 4000
    # A batch saved or proved necessary is worth more nodes than a slightly lower cost.
    batch_nodes: int = 20_000
    cost_nodes: int = 4000


@dataclass(frozen=True)
class ColumnParams(_Checked):
    """The master problem of column generation, in `colgen/master.py` and `generation.py`."""

    # Beyond these sizes a round takes seconds and hundreds are needed, so classes are aggregated.
    max_classes: int = 64
    max_masks: int = 8000
    # A plan by shots is rounded at several counts, so it is slow at a smaller size. It also has
    # many batches, so it loses little by aggregation.
    max_masks_by_shots: int = 1500
    # Up to this many circuits, batch removal is quick, so it comes first and gets a last try.
    small_workload: int = 60
    # Removing one batch takes about as long as column generation takes for two classes, and
    # removing this many takes longer than column generation at any size.
    classes_per_removal: int = 2
    max_removals: int = 10
    # A safety net on all rounds, and a limit on the slow ones, which price by integer program.
    rounds: int = 120
    exact_rounds: int = 12
    # With many masks, the integer program takes seconds or even minutes, and local searches price
    # in its place. It is then solved once above `sparse_masks`, and never above `sparse_max_masks`.
    sparse_masks: int = 1500
    sparse_max_masks: int = 3000
    local_searches: int = 3
    # It is harder on a chip whose qubits have more than `dense_degree` couplers on average, so
    # there these two limits apply instead.
    dense_degree: int = 3
    dense_masks: int = 200
    dense_max_masks: int = 1000
    # The rounds of pricing after each rounding in a dive. Further rounds rarely save a batch.
    dive_rounds: int = 8
    # A dive leaves new columns behind, so a repeat goes another way. Plans by shots do not repeat.
    dives: int = 4
    # Duals are drawn this far towards the zone prices, as they oscillate too much to price by.
    stabilisation: Share = 0.8
    # With more aggregates than this, the master is too slow to solve as an integer program.
    few_aggregates: int = 16
    # HiGHS's limit on nodes. It stands in for a limit on time, which would not repeat exactly.
    mip_nodes: int = 200


@dataclass(frozen=True)
class PricingParams(_Checked):
    """The pricing problem of column generation, in `colgen/pricing.py`."""

    # Each linear program is rounded so many times, with so many masks shuffled. More roundings
    # save few rounds, and make the master larger and slower.
    roundings: int = 40
    shuffled_masks: int = 400
    # A mask's reduced cost counts this much more than its value in that program's solution, since
    # most masks have the value 0.
    reduced_cost_weight: float = 4.0
    # The steps of a local search: a few for each mask, up to about the time of one round.
    steps_per_mask: int = 3
    max_steps: int = 1000
    # The most of a batch's value that one step may lose, which lets it leave a local optimum.
    max_step_loss: Share = 0.02
    # The integer program stops at this relative gap, which is far less than one batch in a plan.
    mip_gap: Share = 1e-3


@dataclass(frozen=True)
class AggregationParams(_Checked):
    """Merging packing classes, in `colgen/aggregation.py`."""

    # With fewer aggregates, too many masks go unshared. With more, rounds gain too slowly.
    count: int = 96
    # A mask's weight is exp(-its extra price / (softness * a circuit's mean least price)). With
    # much less, an aggregate relies on one mask. With much more, it keeps masks that no plan uses.
    softness: Share = 0.03
    # The masks that are tried as the criterion of a split. The work grows as their square.
    split_masks: int = 200
    # An aggregate drops the masks whose price is above its least by this share of a mean circuit's.
    # A full batch cannot afford them, and rounds are quicker without them.
    max_waste: Share = 0.25
    # Random noise of this share of the waste spreads the masks that are kept over the chip.
    noise: Share = 0.25


@dataclass(frozen=True)
class Effort(_Checked):
    """How hard column generation works on aggregates."""

    # Every aggregate slows the master, so one is divided only if its gain is at least this times
    # the whole workload's demand. At four times `QUICK`'s value, some plans get much worse.
    min_gain: float
    # The aggregates share this many masks, so that rounds stay quick.
    total_masks: int
    # Pricing has stalled when the objective is above this share of what it was `stall_rounds` ago.
    # It also stops after twice as many rounds as that, plus two for each aggregate.
    stall_ratio: Share
    stall_rounds: int
    # This replaces `ColumnParams.dive_rounds`.
    dive_rounds: int


@dataclass(frozen=True)
class ShotParams(_Checked):
    """Plans by shots, in `shots/`."""

    # Twice as many batches must need this share fewer executions, as each takes time to build.
    doubling_gain: Share = 0.01
    # This many shots are added to each batch when plans are compared, so that small requests are
    # not cut into batches of one shot.
    batch_shots: float = 0.25
    # A circuit's last chunk is half empty on average, so 24 chunks waste 2%. A small workload may
    # have more, up to what is planned and built in a second or two.
    chunks_per_circuit: int = 24
    small_workload_chunks: int = 1000
    # The shot counts that are tried. The estimates of the rest are within 1% of the last one's.
    counts_tried: int = 6
    # To prove a bound nearer than this to the master's objective takes ten times longer.
    accuracy: Share = 0.98
    # With more aggregates than this, a dive is slow and usually wastes a batch, so one is made.
    many_aggregates: int = 40
    # Such a dive needs one whole batch more than its fractional solution rounded up, on average.
    # A count whose batches happen to come out nearly whole does no better than any other.
    wasted_batches: float = 1.5
    # The local search seldom beats aggregated columns that come within this ratio of the bound.
    good_ratio: float = 1.10
    # A master's objective above this ratio to the zone bound shows very full batches.
    full_ratio: float = 1.005
    # A plan above this ratio to its bound is worth the slower bound with clique cuts.
    cuts_ratio: float = 1.03


@dataclass(frozen=True)
class PaperParams(_Checked):
    """The paper's two methods, in `ilp.py` and `solving.py`."""

    # These methods cannot aim at `max_batches`, so they try rising epsilons until one is enough.
    epsilons: tuple[float, ...] = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4)
    # With more variables, HiGHS overruns its time limit before it starts to search.
    max_variables: int = 6000
    # A sample of the variables gives each circuit type at least this many, or it has no choice.
    min_variables_per_type: int = 10
    # A solve is skipped if it would get less time than it takes to set up.
    set_up_seconds: float = 0.05
    variables_per_second: int = 20_000
    # The share of the ILP's time that the lower bound may take.
    bound_time: Share = 0.25
    # Kept back to place what the ILP leaves: some seconds, and a share of the time.
    reserve_seconds: float = 0.2
    reserve_time: Share = 0.05
    # A batch gets at least 1 / max_time_parts of the time left, as early batches are the hardest.
    max_time_parts: int = 8


BOUND = BoundParams()
SEARCH = SearchParams()
REMOVAL = RemovalParams()
COST = CostParams()
LENGTHS = LengthParams()
EXACT = ExactParams()
COLUMNS = ColumnParams()
PRICING = PricingParams()
AGGREGATION = AggregationParams()
THOROUGH = Effort(min_gain=0.0, total_masks=4000, stall_ratio=0.999, stall_rounds=20, dive_rounds=8)
# This is for plans by shots, which have far more to place. It gives up a little for speed.
QUICK = Effort(min_gain=0.005, total_masks=1200, stall_ratio=0.998, stall_rounds=10, dive_rounds=2)
SHOTS = ShotParams()
PAPER = PaperParams()
