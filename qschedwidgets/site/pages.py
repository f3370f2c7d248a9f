"""What stands round a lesson: the contents, the links onwards, and how to run the notebooks."""

from __future__ import annotations

from collections.abc import Sequence

from markupsafe import Markup

from .running import Lesson

COURSE = "Many circuits, one quantum chip"
ARCHIVE = "course.zip"
RUNNING = "run_the_notebooks"

_PAGE = Markup("""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><link rel="stylesheet" href="shared/page.css"></head>
<body><script>
if (matchMedia("(prefers-color-scheme: dark)").matches) document.body.classList.add("dark");
</script>
<nav><a href="index.html">{course}</a>
<details><summary>Contents</summary>{contents}</details>
<a href="{notebook}">Open the notebook</a></nav>
<noscript><p>The pictures on this page need JavaScript.</p></noscript>
<main>
{body}
</main>
<footer>{progress}<p class="onward">{onward}</p>
<p>Every picture here was recorded from the real scheduler. This browser keeps your stars and your
right answers. To write code, or to hand in answers for marking, use
<a href="{notebook}">the notebook</a>.</p></footer>
<script src="shared/widgets.js"></script>
<script src="shared/page.js"></script>
</body></html>
""")
_RUNNING = Markup("""<h1>Run the notebooks</h1>
<p>These pages cannot run Python. Each is also a Jupyter notebook, in which you can change the code,
do the coding exercises, and save your answers for marking.</p>
<p>If your teacher has given you the address of a Jupyter server, the notebooks are there.
Otherwise, you need Python 3.11 or newer on your own computer, and the package's folder.</p>
<ol><li><p>In a terminal, in the package's folder, install it:</p>
<pre>pip install .</pre></li>
<li><p>Open the course in JupyterLab. This copies the notebooks to a folder of your own:</p>
<pre>qschedwidgets lab</pre></li>
<li><p>Choose your lesson, and then <i>Run ▸ Run All Cells</i>.</p></li></ol>
<p>If you already have Jupyter and the package, you can instead
<a href="{archive}" download>download all the notebooks</a>, as a zip file.</p>""")


def _progress(lesson: Lesson) -> Markup:
    """`page.js` writes into it how many of the exercises are solved."""
    span = Markup('<span class="progress" data-exercises="{}"></span>')
    return span.format(" ".join(lesson.exercises)) if lesson.exercises else Markup()


def _link(lesson: Lesson, shape: str = "{}") -> Markup:
    return Markup('<a href="{}.html">{}</a>').format(lesson.name, shape.format(lesson.title))


def _contents(lessons: Sequence[Lesson]) -> Markup:
    items = (Markup("<li>{} {}</li>").format(_link(each), _progress(each)) for each in lessons)
    return Markup("<ul>{}</ul>").format(Markup().join(items))


def in_reading_order(lessons: Sequence[Lesson]) -> list[Lesson]:
    """All but the index, by name. Numbers sort first, so the tour, which has 00, leads."""
    return sorted((each for each in lessons if each.name != "index"), key=lambda each: each.name)


def index_page(lessons: Sequence[Lesson]) -> Lesson:
    """The front page of a course that has no `index.ipynb`."""
    start = _link(lessons[0], "Start here: {}")
    body = Markup("<h1>{}</h1><h3>{}</h3>{}").format(COURSE, start, _contents(lessons))
    return Lesson("index", COURSE, body, ())


def running_page() -> Lesson:
    """Where "Open the notebook" leads, unless the course is on Binder."""
    return Lesson(RUNNING, "Run the notebooks", _RUNNING.format(archive=ARCHIVE), ())


def page_html(page: Lesson, lessons: Sequence[Lesson], notebook: str) -> str:
    """A whole page. `lessons` are in reading order, and `notebook` is where Python is."""
    position = lessons.index(page) if page in lessons else -1
    onward = [_link(lessons[position - 1], "← {}") if position > 0 else Markup("<span></span>")]
    onward += [_link(lesson, "{} →") for lesson in lessons[position + 1 : position + 2]]
    return _PAGE.format(
        title=page.title,
        course=COURSE,
        contents=_contents(lessons),
        notebook=notebook,
        body=page.body,
        progress=_progress(page),
        onward=Markup().join(onward),
    )
