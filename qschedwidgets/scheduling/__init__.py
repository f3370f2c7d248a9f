"""The scheduler. It has no user interface; the widgets draw the steps that it takes.

`schedule.py` is the way in. `layouts/` turns circuits into candidates, `paper/` has the paper's
algorithms as a learner reads them, and `packing/` has the fast solvers, starting at `auto.py`.

The problem:
    layout          physical qubits for a circuit's qubits, such that no gate lacks a coupler
    score           a layout's estimated error, from 0 to 1; its success is 1 minus that
    footprint       a layout's qubits as a set; the best layout stands for all that share one
    candidate       a layout whose score is good enough to use
    area            a circuit's qubits times its depth, as a fraction of the workload's largest
    cost            a candidate's score times its circuit's area
    boundary        a layout's qubits that have a neighbour outside it
    overlap         two layouts are within `buffer` couplers of each other
    placement       a circuit on one of its candidates
    batch           placements that do not overlap, and run as one circuit
    plan            batches that hold every circuit: once, or often enough for its shots
    tied group      circuits that must take the same candidate, because of `together`
    shot count      the shots that every batch of a plan by shots runs
    chunk           the share of a circuit's shots that one placement runs
    execution       one shot of one batch; what a device bills
    job             what is submitted: any number of batches

How the solvers see it:
    circuit type    circuits that have the same candidates at the same costs; `t` is its number
    option          a candidate's position among those of its circuit type, best first
    choice          a circuit and an option
    packing         a plan as the solvers hold it: a list of choices for each batch
    zone            a patch of qubits that only one layout in a batch may touch
    mask            the zones that a layout touches, as bits; overlapping layouts share a bit
    place           a mask in a batch, whichever circuit has it
    price           a number for each zone that says how scarce it is; a mask's is their sum
    zone bound      the lower bound on batches or executions that such prices prove
    incumbent       the best valid plan so far, called `best`
    target          the `max_batches` that a search must reach, and need not go below
    goal            the number of batches at which a search stops: its bound, or its target
    gap             a plan's cost above that of giving every circuit its best candidate
    tight           of a plan: so full that circuits which overlapped would not part again

In the local search:
    cell            one zone in one batch
    load            the number of circuits that touch a cell or a zone
    weight          a cell's penalty for each other circuit there; it rises while they overlap
    shortlist       the candidates that the search considers for a circuit type
    item            a position in a shortlist
    move            one circuit takes the place with the least penalty
    negotiate       move overlapping circuits and raise weights, until nothing overlaps

In column generation:
    packing class   circuits that have the same masks, whatever those cost them
    aggregate       several packing classes as one, with only the masks that they share
    demand          the circuits, chunks or shots that each class needs places for
    column          a batch, as the class and the mask of each of its places
    master          the linear program that chooses how often to use each known column
    dual            the share of a batch that one circuit of a class takes up, by the master
    pricing         the search for a column that would improve the master
    dive            rounding the master's solution to whole batches, a few at a time
"""
