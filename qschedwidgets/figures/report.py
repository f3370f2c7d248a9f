"""A plan, and perhaps its results, as one HTML file that needs no network."""

from __future__ import annotations

from pathlib import Path

from markupsafe import Markup

from ..base.errors import plural
from ..base.files import PathLike, write_atomically
from ..execution.results import Results
from ..scheduling.billing import default_shots
from ..scheduling.explanation.notes import table_rows
from ..scheduling.plan import Plan
from .charts import fidelity_figure, scores_figure
from .chip import batch_patches, chip_figure
from .markup import facts, joined, paragraphs, seconds, table
from .style import as_figure

_MOST_CHIPS = 40
_PAGE = Markup("""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<style>
body {{ font: 15px system-ui, sans-serif; color: #1f2430; max-width: 60em; margin: 2em auto; }}
td, th {{ padding: 2px 10px; text-align: left; }}
.qs-badge {{ padding: 0 6px; border-radius: 4px; }}
.qs-facts {{ display: flex; gap: 2em; }} .qs-facts b {{ display: block; font-size: 1.4em; }}
</style>
<h1>{title}</h1>
{body}
</html>
""")


def success_words(plan: Plan) -> str:
    """The mean success, if the device's data give one."""
    return f"{plan.mean_success:.3f}" if plan.scored else "unknown"


def plan_facts(plan: Plan) -> Markup:
    """A plan's headline numbers, and what its billed time assumes."""
    work = plural(len(plan.batches), "batch"), f"lower bound {plan.lower_bound}"
    if plan.shots and plan.executions:
        each = f"{work[0]} of {plural(plan.shots, 'shot')}"
        work = (
            plural(plan.executions, "execution"),
            f"{each}; lower bound {plan.executions_bound:,}",
        )
    packed, unpacked = plan.billed_time(), plan.billed_time(packed=False)
    shots = "" if plan.shots else f" at {default_shots(plan):,} shots"
    estimated = "estimated, with idle time" if plan.settings.idle else "estimated"
    headlines = facts(
        work,
        (success_words(plan), f"mean success ({estimated})"),
        (f"{plan.utilisation:.0%}", "of the qubits in use, on average"),
        (
            seconds(packed),
            f"billed{shots}; {seconds(unpacked)} unpacked ({unpacked / packed:.1f}x)",
        ),
    )
    delay = f"The delay between shots is taken as {plan.device.rep_delay * 1e6:,.0f} µs."
    return headlines + paragraphs([f"{plan.BILLING} {delay}"])


def save_report(plan: Plan, path: PathLike, results: Results | None = None) -> Path:
    """Write the report."""
    settings = plan.settings
    options = f"Method {settings.method}, buffer={settings.buffer}, {settings.trade_off}."
    figures = [("Scores", scores_figure(plan))] if plan.scored else []
    body = [plan_facts(plan), paragraphs([options, *plan.notes]), table(table_rows(plan), 5000)]
    if results:
        body += [Markup("<h2>Results</h2>"), paragraphs([results.summary])]
        body.append(table(results.rows(), 5000))
        figures.append(("Fidelity", fidelity_figure(results)))
    for number, batch in enumerate(plan.batches[:_MOST_CHIPS], start=1):
        title = f"Batch {number} of {len(plan.batches)}"
        figures.append((title, chip_figure(plan.device, batch_patches(batch))))
    for position, (title, spec) in enumerate(figures):
        picture = as_figure(spec).to_html(full_html=False, include_plotlyjs=position == 0)
        body.append(Markup("<h2>{}</h2>{}").format(title, Markup(picture)))
    return write_atomically(path, str(_PAGE.format(title=plan.summary, body=joined(body, "\n"))))
