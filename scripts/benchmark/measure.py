"""Times runrecon against TMB, and against itself at other sizes. run.sh builds it all first."""

from __future__ import annotations

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import release
import waits
from timing import BUILD, HERE, ONE_CORE, REPEATS, compare, describe_ratios, output, seconds_and_megabytes, seconds_of


def panel(folder: Path, replicates: int, *options: object) -> list[object]:
    return [BUILD / "runrecon", "run", "panel", "--replicates", replicates, "--out", folder / "panel.h5", "--force",
            *options]


def fit_both(model: str, template: str, files: list[Path]) -> list[list[dict[str, str]]]:
    """TMB's fits of the files, and runrecon's."""
    return [list(csv.DictReader(output(*ONE_CORE, *words, *files).splitlines())) for words in (
        ("Rscript", HERE / "tmb" / "fit.R", HERE / "tmb" / f"{template}.tmb", BUILD / "tmb"),
        (BUILD / "scripts" / "benchmark" / "time_fits", model))]


def tmb(folder: Path) -> None:
    for replicate in range(1, 251):
        output(BUILD / "runrecon", "simulate", "panel", "--replicate", replicate, "--out", folder / str(replicate))
    files = sorted(folder.glob("*/*/with*.csv"))
    (BUILD / "tmb").mkdir(exist_ok=True)
    tmb_seconds = []
    for model, template in ("lognormal-2018", "lognormal"), ("negbin-2014", "negbin"):
        # The two take turns, so that a change in the machine's load meets both.
        rounds = [fit_both(model, template, files) for _ in range(REPEATS)]
        search, tape, own, plain = (
            [mean(float(row[column]) for row in pair[side]) for pair in rounds]
            for side, column in ((0, "seconds"), (0, "tape_seconds"), (1, "seconds"), (1, "plain_seconds")))
        theirs, ours = rounds[0]
        gaps = [float(a["nll"]) - float(b["nll"]) for a, b in zip(ours, theirs)]
        as_good = mean(gap <= 1e-6 for gap in gaps)
        print(f"{model}, {len(files)} data sets: nlminb {median(search) * 1e3:.1f} ms, MakeADFun "
              f"{median(tape) * 1e3:.1f} ms, runrecon {median(own) * 1e3:.3f} ms, {describe_ratios(search, own)}; "
              f"each fit from scratch {median(plain) * 1e3:.3f} ms, {describe_ratios(search, plain)}; "
              f"objective no worse on {as_good:.1%}, median gap {median(gaps):.1e}")
        if as_good < 0.99 or abs(median(gaps)) > 1e-5:
            sys.exit("The two do not reach the same optimum.")
        tmb_seconds.append(median(search))
    per_fit = median(seconds_of(*ONE_CORE, *panel(folder, 2000)) for _ in range(REPEATS)) / 16000
    print(f"run panel, 2,000 replicates: {per_fit * 1e3:.3f} ms a fit; ratio {mean(tmb_seconds) / per_fit:.0f}")


def largest_gap(ours: dict[str, str], theirs: dict[str, str], column: str) -> float:
    """The largest relative difference in any year. A fit without such numbers is infinitely far."""
    if "NA" in theirs[column] or "nan" in ours[column]:
        return float("inf")
    return max(abs(float(a) / float(b) - 1) for a, b in zip(ours[column].split(), theirs[column].split()))


def state_space(folder: Path) -> None:
    real = [folder / f"{name}.csv" for name in ("kuskokwim-2017", "kuskokwim-2020")]
    for file in real:
        file.write_text(output(BUILD / "runrecon", "show", file.stem))
    for study, replicates in ("panel", 25), ("calibrated", 50):
        for number in range(1, replicates + 1):
            output(BUILD / "runrecon", "simulate", study, "--replicate", number, "--out", folder / f"{study}{number}")
    (BUILD / "tmb").mkdir(exist_ok=True)
    for files in real, sorted(folder.glob("*/*/with*.csv")):
        theirs, ours = fit_both("state-space", "state_space", files)
        search, own = (mean(float(row["seconds"]) for row in rows) for rows in (theirs, ours))
        runs, errors = ([largest_gap(a, b, column) for a, b in zip(ours, theirs)] for column in ("runs", "log_run_se"))
        agree = mean(run <= 0.01 and error <= 0.1 for run, error in zip(runs, errors))
        print(f"state-space, {len(files)} data sets: nlminb and sdreport {search * 1e3:.0f} ms, runrecon "
              f"{own * 1e3:.2f} ms; ratio {search / own:.0f}; runs within 1% and standard errors within 10% on "
              f"{agree:.1%}; largest gaps {max(runs):.3%} and {max(errors):.1%}")
        if agree < 0.99:
            sys.exit("The two do not agree.")


def stan(folder: Path) -> None:
    if "CMDSTAN" not in os.environ:
        print("stan: skipped. Install CmdStan, which conda-forge has, and set CMDSTAN to its folder.")
        return
    for model in "life_cycle", "mixed_stock":
        shutil.copy(HERE / "stan" / f"{model}.stan", folder)
        output("make", "-C", os.environ["CMDSTAN"], "STANCFLAGS=--O1", "STAN_NO_RANGE_CHECKS=true", folder / model)
        print(output(*ONE_CORE, "Rscript", HERE / "stan" / "compare.R", BUILD / "runrecon", model.replace("_", "-"),
                     folder / model, 3))


def threads(folder: Path) -> None:
    print("1 thread / 2:", compare(panel(folder, 10000, "--threads=1"), panel(folder, 10000, "--threads=2")))


def scaling(folder: Path) -> None:
    # New years get run estimates and projects as dense as the real record's.
    years = ["--set=last_year=2395", "--set=designs.with_new_mr.add.'In.river'={years='2018-', every=5}"]
    cases: list[tuple[str, int, list[str]]] = [
        ("replicates", 10000, []), ("years", 1000, years),
        ("substocks", 1000, ["--set=operating_model.stocks.count=400"])]
    for name, count, options in cases:
        print(f"10 times the {name}:", compare(panel(folder, count, *options), panel(folder, 1000)))


def running_threads(pid: int) -> int:
    try:
        return sum(path.read_text().rsplit(")", 1)[1].split()[0] == "R"
                   for path in Path(f"/proc/{pid}/task").glob("*/stat"))
    except OSError:  # a thread has just ended
        return running_threads(pid)


def serial(folder: Path) -> None:
    """Waiting for the disk counts as serial."""
    looks = []
    with subprocess.Popen([BUILD / "runrecon", "run", "panel", "--replicates=100000", "--threads=2", "--out",
                           folder / "panel.h5"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            looks.append(running_threads(run.pid) < 2)
            time.sleep(0.005)
    print(f"100,000 replicates: fewer than two threads were running at {mean(looks):.1%} of {len(looks)} looks")


def studies(folder: Path) -> None:
    (folder / "loop.toml").write_text(
        'replicates = 1000\nlast_year = 2047\n[scenarios.managed]\n'
        'management = { from = 2018, target_escapement = 92500 }\n[estimators.lognormal-2018]\n')
    for command, study in [*(("run", name) for name in ("panel", "missing-projects", "state-space", "decisions")),
                           ("run", folder / "loop.toml"), ("plan", "budget")]:
        out = ["--out", folder / ("study.h5" if command == "run" else "plans.toml"), "--force"]
        times = [seconds_of(BUILD / "runrecon", command, study, "--threads=2", *out) for _ in range(3)]
        print(f"{command} {Path(str(study)).name}: {median(times):.1f} s")


def long(folder: Path) -> None:
    seconds, megabytes = seconds_and_megabytes(folder, *panel(folder, 100000))
    report = (folder / "panel.html").stat().st_size / 1e6
    print(f"100,000 replicates: {seconds:.0f} s, {megabytes:.0f} MB of memory, a report of {report:.2f} MB")
    print("checkpoints / only one at the end:",
          compare(panel(folder, 40000), panel(folder, 40000, "--checkpoint-seconds=1e9")))


def kernels(_: Path) -> None:
    print(output(*ONE_CORE, BUILD / "scripts" / "benchmark" / "kernels"))


def main() -> None:
    parts = {part.__name__: part for part in (
        tmb, stan, state_space, studies,
        waits.windows, waits.models, waits.candidates, waits.first_published,
        release.build, release.ci, release.review, release.earlier,
        threads, scaling, serial, long, kernels)}
    for name in sys.argv[1:] or [name for name in parts if name != "ci"]:  # that one takes hours
        if name not in parts:
            sys.exit(f"There is no benchmark {name}. Valid choices: {', '.join(parts)}.")
        with tempfile.TemporaryDirectory(dir=BUILD) as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
