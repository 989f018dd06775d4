"""Tables for a paper: their numbers, and users' text as text."""

import html
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

import simulator
from tests.report.test_figures import CELL

ODD = r"[a]_b & 5% $x^$ \end{tabular} <b>*c*</b> | ~#--`d`"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    scenario = CELL | {"name": "<i>$n$", "schedulers": [{"name": "no-fc", "label": ODD}, "onc-broadcast"]}
    return simulator.run(scenario | {"sweep": {"clients.count": [6, 14]}}, tmp_path_factory.mktemp("t"), report=False)


def cells_of(markup):
    rows = re.findall(r"(?s)<tr.*?</tr>", markup)
    return [[html.unescape(cell) for cell in re.findall(r"<t[hd](?: [^>]*)?>([^<]*)</t[hd]>", row)] for row in rows]


def test_markdown_renders_to_the_summarys_numbers_and_the_users_text(results, femtosim):
    printed = femtosim("table", results.folder, "offloading_gain", "--digits", 2).out
    head, *rows = cells_of(MarkdownIt().enable("table").render(printed))
    assert head == ["Number of clients", "Scheduler", "Offloading gain (%)"]
    gains = 100 * results.summary[["offloading_gain", "offloading_gain_ci_low", "offloading_gain_ci_high"]].to_numpy()
    names = [[count, label] for count in ("6", "14") for label in (ODD, "onc-broadcast")]
    assert rows == [[*name, "{:.2f} [{:.2f}, {:.2f}]".format(*gain)] for name, gain in zip(names, gains, strict=True)]


def test_the_notebooks_table_keeps_text_as_text(results):
    markup = results._repr_html_()
    assert cells_of(markup)[1:] == results.table().to_numpy().tolist() and cells_of(markup)[1][1] == ODD
    assert "<i>" not in markup


def test_rows_can_be_chosen_and_differences_are_paired(results):
    assert results.table(point=1, schedulers=["onc-broadcast"])["Scheduler"].tolist() == ["onc-broadcast"]
    (row,) = results.table(["mbs_channels"], point=1, differences=True, digits=3).to_numpy().tolist()
    means = results.at_point(results.summary, 1).set_index("scheduler")["mbs_channels"]
    assert row[2].startswith(f"{means[row[0]] - means[row[1]]:.3f} [")


def test_latex_escapes_text_and_keeps_a_labels_formula(results, tmp_path):
    table = results.to_latex(["offloading_gain"], point=0, labels={"onc-broadcast": "ONC_1, $k_1$"})
    assert r"{[}a{]}\_b \& 5\% \$x\textasciicircum{}\$ \textbackslash{}end\{tabular\}" in table
    assert r"ONC\_1, $k_1$ & $" in table and r"Offloading gain (\%)" in table
    if shutil.which("pdflatex") and subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).stdout:
        document = r"\documentclass{article}\usepackage{booktabs}\begin{document}" + table + r"\end{document}"
        (tmp_path / "table.tex").write_text(document)
        done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "table.tex"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [(["latancy"], "did you mean latency"), (["--format", "latx"], "latex"), (["--point", "2"], "no sweep point 2")],
)
def test_a_wrong_choice_is_named(results, femtosim, options, message):
    done = femtosim("table", results.folder, *options)
    assert done.status == 2 and message in done.err
