"""Tables of ages as people keep them: each gives the answer of its plain form, or the reason why not."""

import numpy as np
import pandas as pd
import pytest
from conftest import document, refusal, runrecon, table, write

YEARS = np.arange(1995, 2021)


def river(seed=4):
    """Run by age, with its escapement and harvest."""
    random = np.random.default_rng(seed)
    fish = pd.DataFrame({f"age{age}": np.exp(random.normal(mean, 0.35, len(YEARS))).round()
                         for age, mean in ((3, 8), (4, 9.5), (5, 9))}, index=pd.Index(YEARS, name="return_year"))
    run = fish.sum(axis=1)
    escapement = (run * random.uniform(0.3, 0.8, len(YEARS))).round()
    return fish, run, escapement


def saved(name, frame, **options):
    frame.to_csv(name, **options)
    return name


def plain(seed=4):
    fish, run, escapement = river(seed)
    return fish.assign(run=run, escapement=escapement)


def broods(seed=4):
    return table("brood", saved("plain.csv", plain(seed))).drop(columns=["filled", "return", "return_per_spawner"])


def long_table(ages, lags, column):
    fish, _, _ = river()
    rows = [(year, year - lag, age, fish.loc[year, name]) for year in YEARS for age, lag, name in zip(ages, lags, fish)]
    return saved("long.csv", pd.DataFrame(rows, columns=["Run_Year", "Brood_Year", "Age_Class", column]), index=False)


@pytest.mark.parametrize("ages", [(3, 4, 5), (11, 12, 13), (1.1, 1.2, 1.3)])
def test_brood_years_must_agree_with_the_ages_in_any_notation(ages):
    assert len(table("forecast", long_table(ages, (3, 4, 5), "Average_Run"))) == 1
    assert "of the brood year 1992, not 1994" in refusal("forecast", long_table(ages, (1, 2, 3), "Average_Run"))


def test_a_brood_table_under_years_of_return_gets_a_warning():
    wrong = broods().drop(columns="run").rename(columns={"brood_year": "return_year"})
    assert runrecon("brood", saved("b.csv", wrong, index=False)).stdout.startswith("Warning: The years are read as")
    assert "Warning" not in runrecon("brood", "plain.csv").stdout


def test_an_escapement_by_age_is_not_called_a_run():
    fish, run, _ = river()
    wide = saved("wide.csv", fish.assign(escapement=run))
    for name in long_table((3, 4, 5), (3, 4, 5), "Average_Escapement"), wide:
        for command in "forecast", "brood":
            assert runrecon(command, name).stdout.startswith("Warning: These fish are the escapement")
    assert "Warning" not in runrecon("brood", wide, "--rescale", "kuskokwim-2020").stdout


def test_ages_that_sum_to_the_escapement_are_expanded_to_the_run():
    fish, run, escapement = river()
    saved("weir.csv", fish.mul(escapement / run, axis=0).assign(run=run, escapement=escapement))
    expected = table("forecast", saved("plain.csv", plain()))
    assert list(table("forecast", "weir.csv").forecast) == pytest.approx(list(expected.forecast))


def test_the_run_is_the_escapement_plus_the_harvest():
    fish, run, escapement = river()
    saved("shares.csv", fish.div(run, axis=0).assign(escapement=escapement, harvest=run - escapement))
    saved("plain.csv", plain())
    for command, column in ("forecast", "forecast"), ("brood", "return"), ("goal", "estimate"):
        assert list(table(command, "shares.csv")[column]) == pytest.approx(
            list(table(command, "plain.csv")[column]), nan_ok=True)
    # Beside brood years, a harvest could be that of the year or that of the brood.
    assert table("brood", saved("b.csv", broods().drop(columns="run").assign(harvest=5), index=False)).run.isna().all()


def test_an_age_without_values_changes_nothing():
    for frame in broods(), plain().reset_index():
        expected = table("forecast", saved("a.csv", frame, index=False))
        assert table("forecast", saved("b.csv", frame.assign(age6="NA"), index=False)).equals(expected)
        assert "left out: age6" in runrecon("brood", "b.csv").stderr


def test_one_stock_is_picked_from_several():
    both = pd.concat([broods(4).assign(Stock="Bear Creek"), broods(5).assign(Stock="Moose")]).sort_values("brood_year")
    saved("both.csv", both, index=False)
    saved("one.csv", broods(4), index=False)
    for command in "forecast", "brood", "goal":
        assert "Moose" in refusal(command, "both.csv") and "--stock" in refusal(command, "both.csv")
        assert table(command, "both.csv", "--stock", "bear_creek").equals(table(command, "one.csv"))
    assert "Did you mean 'Moose'" in refusal("brood", "both.csv", "--stock", "Mose")
    assert "no column `stock`" in refusal("brood", "one.csv", "--stock", "Moose")
    assert "Warning" not in runrecon("brood", "both.csv", "--stock", "Moose").stdout
    slip = both.assign(Stock=both.Stock.mask((both.Stock == "Moose") & (both.brood_year == 2000), "Moose."))
    assert runrecon("brood", saved("slip.csv", slip, index=False), "--stock", "Moose").stdout.startswith(
        "Warning: The rows of 'Moose.' are left out")
    apart = both[(both.Stock == "Moose") == (both.brood_year > 2005)]
    assert "2 stocks" in refusal("goal", saved("apart.csv", apart, index=False))


def test_a_message_shows_the_line_that_declares_an_unknown_column():
    rows = "".join(f"{2001 + y},{s},{round(4 * s * np.exp(-s / 900 + 0.1 * (-1) ** y))}\n"
                   for y, s in enumerate(range(200, 1400, 150)))
    expected = document("goal", write("a.csv", "byr,S,R\n" + rows))["s_msy"]
    write("b.csv", "Season,S,wild recruits\n" + rows)
    lines = ['Season = "brood_year"', '"wild recruits" = "recruits"']
    for known, line in enumerate(lines):
        message = refusal("goal", "b.csv")
        assert line in message and "'Season', 'S', 'wild recruits'" in message
        write("b.river.toml", "\n".join(["[age_columns]", *lines[:known + 1]]))
    assert document("goal", "b.csv")["s_msy"] == expected


def test_an_unread_column_that_looks_like_an_age_is_a_warning():
    text = runrecon("brood", saved("b.csv", broods().assign(**{"6yr": 7}), index=False)).stdout
    assert text.startswith("Warning: Columns not used: 6yr.") and '6yr = "age6"' in " ".join(text.split())
