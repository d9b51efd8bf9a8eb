"""A study is known by the content of what shapes its results, and not by any path."""
import os
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import command, refusal, runrecon, write

ANSWER = "echo year,run; seq 1976 2017 | sed 's/$/,{}/'\n"


def start_project():
    write("old/river.toml", 'preset = "base.toml"')
    write("old/base.toml", 'preset = "lognormal-2018"')
    write("old/mine.sh", ANSWER.format(200000))
    write("old/s.toml", """replicates = 2
        template_model = "river.toml"
        operating_model.stocks.mean_run = 200000
        estimators.mine.external.command = ["sh", "mine.sh"]""")
    runrecon("run", "old/s.toml", "--out", "a.h5")
    os.rename("old", "new")
    return "run", "new/s.toml", "--out", "a.h5", "--resume", "--replicates", 3


def test_a_moved_project_resumes_even_with_new_comments_in_its_model():
    resume = start_project()
    write("new/base.toml", '# ours\npreset = "lognormal-2018"')
    assert "3 replicates" in runrecon(*resume).stdout


def test_a_changed_template_model_or_script_is_refused_by_name():
    resume = start_project()
    write("new/base.toml", 'preset = "negbin-2014"')
    write("new/mine.sh", ANSWER.format(300000))
    message = refusal(*resume)
    assert "template_model: the content of river" in message and "the content of mine.sh" in message


def test_simulate_writes_every_file_though_nobody_reads_the_list():
    process = subprocess.Popen(command("simulate", "panel", "--out", "sim"), stdout=subprocess.PIPE)
    process.stdout.close()
    process.wait()
    assert len(list(Path("sim").rglob("*.csv"))) == 6


@pytest.mark.parametrize("written", [
    "score_goals = false", "rank_by = 'nrmse'", "score_years = '1976-'", "margin.errors = 0.01",
    "operating_model.stocks.recruitment = 'ricker'", "operating_model.counts.aerial_year_sd = 0.0",
    "operating_model.regimes = { enabled = false, upward = false }", "operating_model.harvest.fish = []",
    "estimators.lognormal-2018.state_space.enabled = false", "designs.as_monitored.compare_with = 'as_monitored'"])
def test_writing_a_default_or_taking_it_out_does_not_block_resuming(written):
    runrecon("run", write("s.toml", "replicates = 1"), "--out", "a.h5")
    runrecon("run", write("s.toml", "replicates = 2\n" + written), "--out", "a.h5", "--resume")
    assert "3 replicates" in runrecon("run", write("s.toml", "replicates = 3"), "--out", "a.h5", "--resume").stdout


@pytest.mark.parametrize("written, named", [
    ("score_years = '1977-'", "score_years"), ("margin.errors = 0.02", "margin.errors"),
    ("operating_model.counts.aerial_year_sd = 0.1", "counts.aerial_year_sd"),
    ("estimators.lognormal-2018.state_space.enabled = true", "state_space")])
def test_another_value_of_such_a_key_does(written, named):
    runrecon("run", write("s.toml", "replicates = 1"), "--out", "a.h5")
    assert named in refusal("run", write("s.toml", "replicates = 2\n" + written), "--out", "a.h5", "--resume")


def test_labels_are_stored_and_may_change_between_the_parts_of_a_run():
    runrecon("run", write("s.toml", "replicates = 1\nscenarios.a = {}\ndesigns.b = {}"), "--out", "a.h5")
    write("s.toml", """replicates = 2
        scenarios.a.label = "Calm river"
        designs.b.label = "Every weir"
        estimators.lognormal-2018.label = "Revised\"""")
    runrecon("run", "s.toml", "--out", "a.h5", "--resume")
    with h5py.File("a.h5") as file:
        labels = [file[f"study/{axis}/label"].asstr()[0] for axis in ("scenarios", "designs", "estimators")]
        assert labels == ["Calm river", "Every weir", "Revised"] and len(file["replicate"]) == 2
