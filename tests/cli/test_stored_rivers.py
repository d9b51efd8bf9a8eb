"""A result file holds the replicates of one set of plausible rivers, whoever drew them."""
import shutil
from pathlib import Path

import h5py
import numpy as np

from conftest import ROOT, datasets, document, refusal, runrecon, write
from read_results import read_rivers, read_runs
from unlike_rivers import Kind, Record

FORMAT_3 = ROOT / "tests" / "data" / "format-3"


def study(more=""):
    Record(Kind(5, rate=0.3, projects=3, years=22, run_cv=0.05, run_estimates=5), Path.cwd())
    return write("s.toml", f"""template = "record.csv"
        last_year = 2027
        replicates = 4
        [scenarios.ours]
        preset = "plausible"
        plausible.rivers = 2\n{more}""")


def swap_rivers(path):
    """Stands for the other draws of another machine."""
    with h5py.File(path, "r+") as file:
        for name, column in file["rivers/ours"].items():
            if name != "river":
                column[...] = column[()][::-1]


def true_runs(path):
    return read_runs(path).pivot(index="replicate", columns="year", values="true_run")


def test_a_file_of_an_earlier_sampler_resumes_on_its_own_rivers():
    shutil.copy(FORMAT_3 / "results.h5", "a.h5")
    runrecon("run", FORMAT_3 / "study.toml", "--out", "a.h5", "--resume", "--replicates", 6)
    assert read_rivers("a.h5").equals(read_rivers(FORMAT_3 / "results.h5"))
    assert list(true_runs("a.h5")[2020]) == 3 * list(read_rivers("a.h5").run_2020)
    assert "less reliable sampler" in " ".join(document("summary", "a.h5")["notes"])

    # The stored table is the whole river: it gives the earlier release's replicates again.
    runrecon("run", FORMAT_3 / "study.toml", "--out", "again.h5", "--rivers-from", FORMAT_3 / "results.h5")
    for column in "true_run", "first_run":
        assert np.allclose(read_runs("again.h5")[column], read_runs(FORMAT_3 / "results.h5")[column], equal_nan=True)


def test_a_study_resumes_with_its_stored_life_cycles_whatever_its_label():
    ages = 'plausible.ages = "ages.csv"\n'
    runrecon("run", study(ages), "--out", "a.h5", "--replicates", 2)
    with h5py.File("a.h5", "r+") as file:
        for name, column in file["rivers/ours"].items():
            if name.startswith("brood_"):
                column[...] = 100 * column[()]
    stored = read_rivers("a.h5")
    runrecon("run", study(ages + 'label = "Our river"'), "--out", "a.h5", "--resume")
    assert read_rivers("a.h5").equals(stored)
    # The next run is mostly of the stored broods at sea.
    at_sea = stored.filter([f"brood_{2025 - age}_age_{age}" for age in range(2, 9)]).sum(axis=1).to_numpy()
    before, after = true_runs("a.h5")[2025].to_numpy().reshape(2, 2)
    assert (after >= at_sea.round()).all() and (at_sea > 10 * before).all()


def test_saved_work_with_too_little_of_its_rivers_is_set_aside_and_never_mixed():
    runrecon("run", study(), "--out", "a.h5", "--replicates", 2)
    with h5py.File("a.h5", "r+") as file:
        rivers = file["rivers/ours"]
        rivers.move("log_run_mean", "other")
        rivers.attrs["columns"] = rivers.attrs["columns"].replace("log_run_mean", "other")
    saved = Path("a.h5").read_bytes()
    runrecon("run", "s.toml", "--out", "a.h5", "--resume")
    assert Path("a.h5.earlier/1/a.h5").read_bytes() == saved and len(true_runs("a.h5")) == 4
    assert "every replicate was run again" in " ".join(document("summary", "a.h5")["notes"])


def test_shards_with_other_rivers_are_refused_until_they_share_them():
    runrecon("run", study(), "--shard", "1/2", "--out", "1.h5")
    runrecon("run", "s.toml", "--shard", "2/2", "--out", "2.h5", "--set", "scenarios.ours.label='Our river'")
    runrecon("merge", "1.h5", "2.h5", "--out", "labelled.h5")
    swap_rivers("1.h5")
    assert "--rivers-from 1.h5" in refusal("merge", "1.h5", "2.h5", "--out", "a.h5")
    assert not Path("a.h5").exists()
    runrecon("run", "s.toml", "--shard", "2/2", "--out", "2.h5", "--force", "--rivers-from", "1.h5")
    runrecon("merge", "1.h5", "2.h5", "--out", "a.h5")
    assert list(true_runs("a.h5").loc[3:, 2024]) == list(read_rivers("1.h5").run_2024)
    assert "different study" in refusal("run", "s.toml", "--seed", 9, "--out", "b.h5", "--rivers-from", "1.h5")


def test_a_stored_nushagak_study_resumes_with_the_model_that_it_had():
    shutil.copy(ROOT / "tests" / "data" / "editions" / "nushagak.h5", "a.h5")
    first = read_runs("a.h5")
    runrecon("run", "nushagak", "--replicates", 2, "--out", "a.h5", "--resume")
    assert read_runs("a.h5").query("replicate == 1").reset_index(drop=True).equals(first)
    assert "earlier edition" in " ".join(document("summary", "a.h5")["notes"])
    assert datasets("a.h5")["replicate"][0] == (2,)
