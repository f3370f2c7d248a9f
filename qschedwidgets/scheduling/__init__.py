"""The scheduler. It has no user interface; the widgets draw the steps that it takes.

`schedule.py` is the way in. `layouts/` turns circuits into candidates, `paper/` has the paper's
algorithms as a learner reads them, and `packing/` has the fast solvers, starting at `auto.py`.

The problem:
    layout          physical qubits for a circuit's qubits, such that no gate lacks a coupler
    score           a layout's estimated error, from 0 to 1; its success is 1 minus that
    footprint       a layout's qubits as a set; the best layout stands for all that share one
    candidate       a layout whose score is good enough to use
    area            a circuit's qubits times its depth, as a fraction of the workload's largest
    cost            a candidate's score times its circuit's area; it is error, and not money
    boundary        a layout's qubits that have a neighbour outside it
    overlap         two layouts are within `buffer` couplers of each other
    placement       a circuit on one of its candidates
    batch           placements that do not overlap, and run as one circuit
    plan            batches that hold every circuit: once, or often enough for its shots
    buffer          the least number of idle qubits between two circuits of a batch
    epsilon         how much worse than its best a circuit's score may be
    width           the number of qubits that a circuit uses
    tied group      circuits that must take the same candidate, because of `together`
    shot count      the shots that every batch of a plan by shots runs
    chunk           the share of a circuit's shots that one placement runs
    execution       one shot of one batch; what a device bills
    length          the billed seconds of one execution, with its reset and the delay after it
    bill            the seconds charged: each batch's shots times its longest circuit's length
    job             what is submitted: any number of batches

How the solvers see it:
    circuit type    circuits that have the same candidates at the same costs; `t` is its number
    option          a candidate's position among those of its circuit type, best first
    choice          a circuit and an option
    packing         a plan as the solvers hold it: a list of choices for each batch
    zone            a patch of qubits that only one layout in a batch may touch
    mask            the zones that a layout touches, as bits; overlapping layouts share a bit
    slot            a mask in a batch, whichever circuit has it
    price           a number for each zone that says how scarce it is; a mask's is their sum
    waste           a mask's price above the least that its circuit could have
    zone bound      the lower bound on batches or executions that such prices prove
    incumbent       the best valid plan so far, called `best`
    stage           one of the algorithms that `auto.py` runs in turn on the incumbent
    step            what a stage yields: the plan at one moment, and a sentence for a learner
    split           a shot count, and a plan for the chunks that it cuts the circuits into
    gap             a plan's cost above that of giving every circuit its best candidate

In the local search:
    cell            one zone in one batch
    load            the number of circuits that touch a cell or a zone
    weight          a cell's penalty for each other circuit there; it rises while they overlap
    shortlist       the candidates that the search considers for a circuit type
    item            a position in a shortlist
    move            one circuit takes the slot with the least penalty
    multiplier      a cost added for using a zone, which steers cost reduction (Lagrange's)
    negotiate       move overlapping circuits and raise weights, until nothing overlaps

In column generation:
    packing class   circuits that have the same masks, whatever those cost them
    aggregate       several packing classes as one, with only the masks that they share
    demand          the circuits, chunks or shots that each class needs slots for
    column          a batch, as the class and the mask of each of its slots
    master          the linear program that chooses how often to use each known column
    dual            the share of a batch that one circuit of a class takes up, by the master
    pricing         the search for a column that would improve the master; not about zone prices
    dive            rounding the master's solution to whole batches, a few at a time
"""
