"""The manual's figures and links, and the script that checks the figures."""

import os
import re
import subprocess
import sys

import pytest
from check_figures import figures, manual
from conftest import ROOT, write

# Liller et al. (2018) give 133,267 fish for 2017.
FIT = "<!-- quick: runrecon fit kuskokwim-2017\n{} -->\n{}\n\nAnother paragraph has 7.\n"
RUN = 'round(runs("run", "year=2017"), -2)'
GOAL = "<!-- {}: runrecon goal kuskokwim-run-by-age-2011 -->\nS_MSY is {} fish.\n"


def check(*words):
    done = subprocess.run([sys.executable, "-B", ROOT / "scripts/checks/check_figures.py", *words],
                          capture_output=True, text=True)
    assert done.stderr == ""
    return done.returncode, done.stdout


@pytest.mark.skipif(bool(os.environ.get("RUNRECON_SANITIZED")), reason="the studies are too slow under sanitizers")
def test_the_quick_figures_hold():
    status, printed = check("--quick")
    assert status == 0, printed
    assert "checked: 0." not in printed


@pytest.mark.parametrize("page", [
    GOAL.format("quick", "74,997"),
    FIT.format(RUN, "The run of 2017 was 133,300."),
    FIT.format("95, 0.1234, 0.004, -0.26, 0.0004", "At 95%: 12.3% (0.4), −0.3 and <0.001."),
    '<!-- file: m.toml -->\n```toml\nfixed."log_run[2017]" = 12\n```\n\n'
    '<!-- quick: runrecon fit kuskokwim-2017 --model m.toml\nnp.log(runs("run", "year=2017")) -->\nIt is 12.000.\n',
])
def test_a_right_figure_passes(page):
    status, printed = check(write("page.md", page))
    assert status == 0, printed


@pytest.mark.parametrize("page, problem", [
    (GOAL.format("quick", "74,998"), "74,998 is not in the output"),
    (FIT.format(RUN, "```text\nThe run\n\n133,400\n```"), "133,400 is now 133300"),
    (FIT.format(RUN, "The run was 133,400."), "133,400 is now 133300"),
    (FIT.format("0.1234", "It is 12.4%."), "12.4% is now 12.34"),
    (FIT.format("0.3", "It is −0.3."), "−0.3 is now 0.3"),
    (FIT.format("0.002", "It is <0.001."), "<0.001 is now 0.002"),
    (FIT.format("1, 2", "They are 2 and 1."), "2 is now 1"),
    (FIT.format("float('nan')", "It is 0."), "0 is now nan"),
    (FIT.format(RUN, "It was 133,300, or 5."), "the block has 2 figures"),
    (FIT.format(RUN, "It was large."), "the block after this mark has no figures"),
    (FIT.format('runs("run", "year=1900")', "It was 5."), "LookupError: no row"),
    ("<!-- quick: runrecon fit nothing -->\nIt was 5.\n", "RuntimeError: the command failed"),
    (GOAL.format("quik", "74,997"), "a mark starts with"),
])
def test_a_wrong_figure_or_mark_is_reported_with_its_place(page, problem):
    status, printed = check(write("page.md", "# Title\n\n" + page))
    assert status == 1 and f"page.md:3: {problem}" in printed, printed


def test_only_a_full_check_runs_the_slow_marks():
    write("page.md", GOAL.format("slow", "74,998"))
    assert (check("--quick", "page.md")[0], check("page.md")[0]) == (0, 1)


def test_labels_years_code_and_links_are_not_figures():
    block = "| Budget | 95% |\n|---|---|\n| 150 | 1,000-2,000 in 1976-2017, `x = 3`, [lag-1](a.md#4), 9.5e-6 |"
    assert [figure.value for figure in figures(block)] == pytest.approx([1000, 2000, 9.5e-6])


def prose(page):
    return re.sub(r"^```.*?^```|<!--.*?-->", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", manual(), ids=lambda page: page.name)
def test_every_link_and_anchor_resolves(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_names_every_page():
    readme, *pages = manual()
    assert {page.relative_to(ROOT).as_posix() for page in pages} <= set(links(readme))
