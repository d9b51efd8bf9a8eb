"""Reports in a real browser, and result files in R and Python."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, runrecon, table, write
from read_results import read_fits, read_runs, read_summary

CHROMIUM = shutil.which("chromium")
NASTY = '=</text><script>alert("x")</script>/../é&%'

# Runs in the page: saves the first chart, and measures what a reader would see.
PROBE = """<script>
document.querySelectorAll('details').forEach(part => part.open = true);
document.documentElement.style.width = 'WIDTHpx';
const clashes = [];
for (const svg of document.querySelectorAll('svg')) {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
  texts.forEach(([words, a], i) => {
    if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 1) clashes.push(words);
    for (const [other, b] of texts.slice(0, i)) {
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3) clashes.push(words + ' on ' + other);
    }
  });
}
let saved;
window.Blob = class { constructor(parts) { saved = parts[0]; } };
URL.createObjectURL = () => '#';
HTMLAnchorElement.prototype.click = () => {};
document.querySelector('figure button').click();
document.body.dataset.seen = JSON.stringify({clashes, saved, text: document.body.innerText,
  clipped: [...document.querySelectorAll('.scroll')].filter(part => part.scrollWidth > part.clientWidth).length,
  width: document.body.scrollWidth, scripts: document.scripts.length,
  requests: performance.getEntriesByType('resource').length});
</script></body>"""


def browse(report, width):
    page = write("probe.html", Path(report).read_text().replace("</body>", PROBE.replace("WIDTH", str(width))))
    done = subprocess.run(
        [CHROMIUM, "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-quic", "--user-data-dir=profile",
         *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--window-size={width},900",
         "--enable-logging=stderr", "--dump-dom", Path(page).resolve().as_uri()],
        capture_output=True, text=True, timeout=300, check=True)
    assert "CONSOLE" not in done.stderr
    seen = json.loads(html.unescape(re.search(r'data-seen="([^"]*)"', done.stdout)[1]))
    assert (seen["clashes"], seen["requests"], seen["scripts"]) == ([], 0, 2)
    assert seen["width"] <= width and (width < 1200 or seen["clipped"] == 0)
    assert ElementTree.fromstring(seen["saved"]).tag == "{http://www.w3.org/2000/svg}svg"
    assert not re.search(r"\b(nan|inf)\b", Path(report).read_text())
    return seen["text"]


def nasty_study():
    name = json.dumps(NASTY)
    write("s.toml", f"""description = {name}
        replicates = 5
        scenarios.{name} = {{}}
        designs.all = {{}}
        designs.".." = {{drop = "In.river"}}
        estimators.{name}.model = "lognormal-2018"
        estimators.negbin-2014 = {{}}""")
    runrecon("run", "s.toml", "--out", "a.h5")


@pytest.mark.skipif(CHROMIUM is None, reason="needs chromium")
@pytest.mark.parametrize("width", [390, 1200])
class TestInABrowser:
    @pytest.mark.parametrize("study", ["panel", "missing-projects", "closures", "mark-recapture"])
    def test_a_study_shows_its_files_numbers(self, study, width):
        runrecon("run", study, "--replicates", 20, "--out", "a.h5")
        text = browse("a.html", width)
        for row in read_summary("a.h5").query("used > 1").itertuples():
            assert f"{row.nrmse:.1%} ({100 * row.nrmse_mcse:.1f})" in text

    @pytest.mark.parametrize("words", [["fit", "kuskokwim-2020"], ["diagnose", "leave-out", "nushagak-2020"]])
    def test_a_fit_shows_its_last_run(self, words, width):
        runrecon(*words, "--report", "a.html")
        assert f"{table('fit', words[-1]).run.iloc[-1]:,.0f}" in browse("a.html", width)

    def test_names_stay_text(self, width):
        nasty_study()
        assert NASTY in browse("a.html", width)


def test_names_stay_text_in_paths_and_csv():
    nasty_study()
    with h5py.File("a.h5") as file:
        (scenario,) = file["fits"].values()
        assert sorted(scenario) == ["%2E.", "all"]
    assert table("summary", "a.h5").scenario[0] == "'" + NASTY
    runrecon("simulate", "s.toml", "--out", "sim")
    assert [len(path.parts) for path in Path().rglob("*.csv")] == [3, 3, 3]


@pytest.mark.parametrize("make", [nasty_study, lambda: runrecon("run", "panel", "--replicates", 1, "--out", "a.h5")])
def test_r_and_python_read_the_same_tidy_tables(make):
    make()
    subprocess.run(["Rscript", "-e", f"""source("{ROOT}/scripts/read_results.R")
        save <- function(frame, name) write.csv(frame, name, row.names = FALSE)
        save(read_runs("a.h5"), "runs.csv"); save(read_fits("a.h5"), "fits.csv")
        for (name in c("overall", "contrasts", "failures")) save(read_summary("a.h5", name), paste0(name, ".csv"))"""],
                   check=True, env={**os.environ, "LC_ALL": "C.UTF-8"})
    frames = {"runs": read_runs("a.h5"), "fits": read_fits("a.h5"),
              **{name: read_summary("a.h5", name) for name in ("overall", "contrasts", "failures")}}
    for name, frame in frames.items():
        saved = pd.read_csv(f"{name}.csv", converters={"dominant_replicates": str})
        pd.testing.assert_frame_equal(saved, frame, check_dtype=False, check_index_type=False)


def test_the_axes_are_the_right_way_round():
    runrecon("run", "panel", "--replicates", 42, "--out", "a.h5")
    runrecon("simulate", "panel", "--replicate", 7, "--out", "sim")
    rows = read_runs("a.h5").query("scenario == 'regimes' and replicate == 7")[:42]
    truth = pd.read_csv("sim/regimes/truth.csv")
    np.testing.assert_array_equal(rows[["year", "true_run"]], truth[["year", "run"]])
