"""The bundler joins the forms that it knows, and refuses all others."""

import pytest

from qschedwidgets.ui.bundle import BundleError, front_end, joined_modules

LIBRARY = "export const a = 1;\nexport async function b() {}\n"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('import { a as c } from "./lib.js";', "a as c"),
        ('import * as lib from "./lib.js";', r"import \* as"),
        ('import lib from "./lib.js";', "import lib"),
        ('import "./lib.js";', "has `import"),
        ('import { a } from "plotly";', "plotly"),
        ('import { c } from "./lib.js";', "imports c, which lib.js does not export"),
        ('import { x } from "./app.js";', "app.js -> app.js"),
        ('const lib = await import("./lib.js");', r"import\("),
        ("export let x = 1;", "export let"),
        ("export default 1;", "export default"),
        ("const x = 1;\nexport { x };", "export { x }"),
        ("export const { x } = { x: 1 };", "export const {"),
        ("export const x = 1, y = 2;", "y = 2"),
        ("export function* x() {}", r"function\*"),
    ],
)
def test_other_forms_are_refused(code, message):
    with pytest.raises(BundleError, match=message):
        joined_modules("app.js", {"app.js": code, "lib.js": LIBRARY}.__getitem__)


def test_comments_and_imports_over_several_lines_are_taken():
    code = '// import nothing\n/** @type {import("x")} */\nimport {\n  a,\n  b,\n} from "./lib.js";'
    joined = joined_modules("app.js", {"app.js": code, "lib.js": LIBRARY}.__getitem__)
    assert "return { a, b };" in joined
    assert "\nexport " not in joined + front_end()
