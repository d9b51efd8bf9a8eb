#' Update a forecast in the season
#'
#' Combines last year's run with what a test fishery has caught so far, after Staton and Catalano (2019). The
#' result also says whether the index has helped on that date in earlier years.
#'
#' @inheritParams forecast_run
#' @param runs A series with `year` and `run`, a data set to fit, or a fit: as a data frame, a path or a bundled name.
#' @param index The test fishery's daily or cumulative index, with a column `date` and a column for each year: as a
#'   data frame, a path or a bundled name.
#' @param date The day of the update, as a `Date` or as text such as `"6/24"`. If it has a year, that year is updated.
#' @param new_gear The years in which the test fishery's gear changed.
#' @param ... Further options of the program: `year`, `hindcast_years`, `index_is`, `model`, `report` or `force`.
#' @return A [result][print.runrecon] with `median` and `log_sd`, and the data frames `forecasts`, `exceedance`,
#'   `hindcast`, `hindcast_years` and `runs`.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' update_forecast("bethel-2020-runs", "bethel-2020", as.Date("2013-06-24"), new_gear = 2008, exceed = 100000)
#' @export
update_forecast <- function(runs, index, date, new_gear = NULL, exceed = NULL, ...) {
  folder <- scratch_folder()
  file <- data_file(index, folder, "index")
  forecast_run(runs, exceed = exceed, in_season = file, date = date, new_gear = new_gear, ...)
}
