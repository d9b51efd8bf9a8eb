"""ADF&G's 2024 proposal and its keys, on the 2020 record with made-up sonar and tagging series."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import document, refusal, runrecon, table, write

PROPOSAL = "--model", "adfg-2024-proposal"
SERIES = {"tmr": {2015: 120000, 2016: 131000, 2017: 118000}, "sonar": {2018: 125000, 2019: 170000, 2020: 99000},
          "mr": {2003: 140000, 2004: 201000, 2006: 188000, 2014: 59000, 2016: 83000}}


def river(path="river.csv", without=()):
    data = pd.read_csv(io.StringIO(runrecon("show", "kuskokwim-2020").stdout), comment="#").set_index("Year")
    data["H.Sub.l"] = (0.85 * data["H.Sub"]).round().where(data.index >= 1990)
    for name in SERIES.keys() - set(without):
        data[name] = pd.Series(SERIES[name])
        data[name + ".sd"] = (data[name] * (0.06 + 0.02 * (data.index % 5))).round()
    data.to_csv(path)
    return data


def test_the_proposal_minimises_its_equations_and_the_totals_follow():
    data = river()
    fit = document("fit", "river.csv", *PROPOSAL)
    runs, seen = pd.DataFrame(fit["runs"]).set_index("year"), pd.DataFrame(fit["residuals"])
    estimates = pd.concat([np.log(runs.run).rename(lambda year: f"log_run[{year}]"),
                           pd.DataFrame(fit["parameters"]).set_index("parameter").estimate])
    at = {name: i for i, name in enumerate(estimates.index)}
    by_year = {family: [at[f"{family}[{year}]"] for year in data.index]
               for family in ("log_run", "log_f_below", "log_f_above")}
    subsistence_below = data["H.Sub.l"].fillna((data["H.Sub"] * (data["H.Sub.l"] / data["H.Sub"]).mean()).round())
    below = (data[["H.Com", "H.Sports", "H.Test"]].sum(axis=1) + subsistence_below).values
    above = (data["H.Sub"] - subsistence_below).values
    # Each row: the observations, their quantity, the scaler with its sign, and a known CV or an estimated one.
    terms = [(data[name].values, of, scaler, 1, (data[name + ".sd"] / data[name]).values)
             for name, of, scaler in (("tmr", "N", None), ("sonar", "L", None), ("mr", "E", "log_share[mr]"))]
    terms += [(below, "below", None, 1, 0.05), (above, "above", None, 1, 0.05)]
    terms += [(data[name].where(data[name] > 0).values, "E", f"log_k[{name}]", -1,
               "log_cv[weir]" if name[0] == "w" else "log_cv[aerial]") for name in data.filter(regex=r"^[wa]\.")]
    terms += [(seen[seen.series == gear].set_index("year").observed.reindex(data.index).values, "N",
               f"log_q[{gear}]", 1, "log_cv[cpue]") for gear in ("gear1", "gear3")]

    def fish(x):
        run = np.exp(x[by_year["log_run"]])
        passage = run * np.exp(-np.exp(x[by_year["log_f_below"]]))
        escapement = passage * np.exp(-np.exp(x[by_year["log_f_above"]]))
        return {"N": run, "L": passage, "E": escapement, "below": run - passage, "above": passage - escapement}

    def objective(x):
        true, total = fish(x), 0
        for observed, of, scaler, sign, cv in terms:
            has = observed > 0
            variance = np.log1p(np.exp(2 * x[at[cv]]) if isinstance(cv, str) else (cv * np.ones(has.size))[has] ** 2)
            residual = np.log(observed[has] / true[of][has]) - (sign * x[at[scaler]] if scaler else 0)
            total += np.sum(residual ** 2 / (2 * variance) + (np.log(variance) / 2 if isinstance(cv, str) else 0))
        return total

    def totals(x):
        true = fish(x)
        return np.array([true["N"], true["E"]]) + 0.534 * true["E"] / np.exp(x[at["log_k[w.kwe]"]])

    def slopes(function, x):
        """By the complex step, which is exact to rounding."""
        return np.array([function(x + 1e-20j * step).imag * 1e20 for step in np.eye(x.size)])

    x = estimates.values
    assert fit["status"] == "converged" and fit["nll"] == pytest.approx(objective(x), abs=1e-8)
    assert abs(slopes(objective, x)).max() < 1e-5
    assert runs[["total_run", "total_escapement"]].values.T == pytest.approx(totals(x), rel=1e-10)


def test_the_totals_interval_is_the_delta_methods():
    """By the law of total variance over ln k. Given k and the harvest, the total is linear in the run."""
    river()
    model = 'preset = "adfg-2024-proposal"\nharvest.estimated = false\n'
    free = document("fit", "river.csv", "--model", write("m.toml", model))
    runs, k = pd.DataFrame(free["runs"]), pd.DataFrame(free["parameters"]).set_index("parameter").loc["log_k[w.kwe]"]
    low, given, high = (table("fit", "river.csv", "--model",
                              write("m.toml", f'{model}fixed."log_k[w.kwe]" = {k.estimate + step}'))
                        for step in (-0.005, 0, 0.005))
    within = (1 + 0.534 / k.natural) * given.run * given.log_run_se
    between = (high.total_run - low.total_run) / 0.01 * k.se
    se = np.log(runs.total_upper95 / runs.total_run) / 1.959964 * runs.total_run
    assert se.values == pytest.approx(np.hypot(within, between).values, rel=1e-4)


def test_every_output_says_that_the_run_is_the_main_stems():
    river()
    printed = runrecon("fit", "river.csv", *PROPOSAL, "--report", "a.html").stdout
    assert "`run` and `escapement` are the main stem's" in " ".join(printed.split())
    assert "The 2020 total run, with Eek River, was" in Path("a.html").read_text(encoding="utf-8")
    assert "main stem's" in document("diagnose", "retro", "river.csv", *PROPOSAL, "--peels", 1)["headline"][0]
    assert "main stem's" in runrecon("forecast", "river.csv", *PROPOSAL, "--hindcast-years", 1).stderr


def test_the_goal_is_judged_on_the_total_escapement():
    river()
    total = table("fit", "river.csv", *PROPOSAL).total_escapement.iloc[-1]
    write("river.river.toml", runrecon("show", "kuskokwim", "--kind", "river").stdout.replace("65000", str(total)))
    assert document("fit", "river.csv", *PROPOSAL)["chance_goal_met"] == pytest.approx(0.5)


def test_without_its_project_a_tributary_leaves_the_total_blank():
    river()
    fit = document("fit", "river.csv", *PROPOSAL, "--drop", "w.kwe")
    assert fit["runs"][-1]["run"] > 0 and fit["runs"][-1]["total_run"] is None and fit["chance_goal_met"] is None
    assert any("no total run" in note for note in fit["notes"])


@pytest.mark.parametrize("words", ["fit", "fit --model state-space", "fit --model lognormal-2018-sonar",
                                   "diagnose leave-out", "diagnose cross-validate", "fit --model columns.toml"])
def test_other_models_do_not_see_the_new_series(words):
    write("columns.toml", 'external.command = ["sh", "columns.sh"]')
    write("columns.sh", 'echo year,run; seq 1976 2020 | sed "s/$/,$(wc -c < "$1")000/"')
    river()
    river("plain.csv", without=("tmr", "mr"))
    assert table(*words.split(), "river.csv").equals(table(*words.split(), "plain.csv"))


def test_a_faulty_column_stops_only_the_models_that_name_it():
    river().drop(columns="mr.sd").to_csv("river.csv")
    assert "mr cannot be used" in runrecon("fit", "river.csv").stderr
    assert "column mr: the estimate has no standard error" in refusal("fit", "river.csv", *PROPOSAL)


@pytest.mark.parametrize("keys, cause", [
    ('use_estimates = ["w.kwe"]', "matches no estimate"),
    ('unmonitored = [{ name = "a", project = "mr", ratio = 1 }]', "not an escapement project"),
    ('unmonitored = [{ name = "a", project = "w.kwe" }]', "`ratio` above 0"),
    ('preset = "adfg-2024-proposal"\nscaler_changes = [{ projects = ["w.*"], from = 2010 }]', "a fixed multiple"),
    ('preset = "state-space"\nunmonitored = [{ name = "a", project = "w.kwe", ratio = 1 }]', "no fixed share"),
])
def test_a_model_that_cannot_be_fitted_is_refused_with_the_cause(keys, cause):
    river()
    assert cause in refusal("fit", "river.csv", "--model", write("m.toml", keys))


def test_the_state_space_model_takes_a_choice_of_run_estimates():
    data = river()
    chosen = table("fit", "river.csv", "--model", write("m.toml", 'preset = "state-space"\nuse_estimates = "tmr"'))
    data = data.drop(columns=["In.river", "In.river.sd"])
    data.rename(columns={"tmr": "In.river", "tmr.sd": "In.river.sd"}).to_csv("renamed.csv")
    assert chosen.equals(table("fit", "renamed.csv", "--model", "state-space"))


def simulated(study, name="stable/all"):
    runrecon("simulate", write("s.toml", study), "--out", "sim", "--force")
    return [pd.read_csv(f"sim/{file}.csv", index_col=0) for file in (name, name.split("/")[0] + "/truth")]


def test_a_design_adds_both_series_around_the_run_that_is_scored():
    data, truth = simulated("""estimators = ["adfg-2024-proposal"]
        [scenarios.stable]
        [designs.all]
        add = { sonar.years = "2010-", tmr.cv = 0.001, mr.cv = 0.001 }""")
    assert (data.tmr / truth.run).values == pytest.approx(1, abs=0.005)
    assert (data.mr / truth.escapement).values == pytest.approx(0.84, abs=0.005)
    assert "scored on its main-stem run" in runrecon("run", "s.toml", "--replicates", 2).stderr


def test_a_template_gives_its_new_series_only_to_a_study_that_names_them():
    real = river()
    river("plain.csv", without=("tmr", "mr"))
    study = 'template = "{}.csv"\nreplicates = 2\nestimators = ["{}"]\n[scenarios.stable]\n[designs.all]'
    runrecon("run", write("s.toml", study.format("plain", "lognormal-2018")), "--out", "a.h5")
    runrecon("run", write("s.toml", study.format("river", "lognormal-2018")), "--out", "a.h5", "--resume")

    data, truth = simulated(study.format("river", "adfg-2024-proposal") + "\nerror_sd.mr = 0.001")
    assert list(data.mr.dropna().index) == list(SERIES["mr"])
    share = np.exp(np.log(real.mr / table("fit", "river.csv").set_index("year").escapement).mean())
    assert (data.mr / truth.escapement).dropna().values == pytest.approx(share, rel=0.005)


def test_the_proposal_can_be_the_truth_and_each_side_of_the_sonar_has_its_own_error():
    river()
    write("exact.toml", 'preset = "adfg-2024-proposal"\nharvest.cv = 0.02')
    data, truth = simulated('template = "river.csv"\nscenarios.self.truth_from = "exact.toml"\n[designs.all]',
                            "self/all")
    fit = document("fit", "river.csv", "--model", "exact.toml")
    assert truth.run.values == pytest.approx([row["run"] for row in fit["runs"]])
    assert data.mr.count() == 5 and data.tmr.count() == 3 and data["In.river"].count() == 0
    fitted = pd.DataFrame(fit["residuals"]).pivot(index="year", columns="series", values="fitted")
    below = np.log(data[["H.Com", "H.Sports", "H.Test", "H.Sub.l"]].sum(axis=1) / fitted["harvest below"])
    above = np.log((data["H.Sub"] - data["H.Sub.l"]) / fitted["harvest above"])
    # Three standard errors of an SD, and of a correlation, from 45 years.
    assert [below.std(), above.std()] == pytest.approx([0.02, 0.02], rel=0.32) and abs(below.corr(above)) < 0.45


def test_the_yearly_report_forecasts_the_total_run():
    river()
    last = table("fit", "river.csv", *PROPOSAL).iloc[-1]
    for command, run in ("annual", last.total_run), ("forecast", last.run):
        assert table(command, "river.csv", *PROPOSAL, "--table", "forecasts").forecast[0] == pytest.approx(run)
