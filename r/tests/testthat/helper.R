# Each test runs in an empty folder with an awkward name.
in_empty_folder <- function(env = parent.frame()) {
  testthat::skip_if(!nzchar(find_runrecon(required = FALSE)), "the program is missing")
  name <- if (l10n_info()[["UTF-8"]]) "Rivi\u00e8re d'\u00e9t\u00e9 " else "One Drive "
  withr::local_dir(withr::local_tempdir(name, .local_envir = env), .local_envir = env)
}

quietly <- suppressMessages

# The columns that a figure's one layer of this geom draws, such as "Point".
drawn <- function(figure, geom, columns) {
  withr::local_pdf(NULL)
  ggplot2::ggplotGrob(figure)  # a layer can have its data and still fail to render
  layer <- which(vapply(figure$layers, function(one) class(one$geom)[1] == paste0("Geom", geom), logical(1)))
  stopifnot(length(layer) == 1)
  ggplot2::layer_data(figure, layer)[columns]
}

# The layer draws these values and no others, in any order: expect_draws(figure, "Line", x = years, y = runs).
expect_draws <- function(figure, geom, ...) {
  sorted <- function(columns) {
    columns <- lapply(columns, as.numeric)
    lapply(columns, `[`, do.call(order, lapply(unname(columns), signif, 10)))
  }
  expected <- list(...)
  testthat::expect_gt(sum(is.finite(expected[[1]])), 0)
  testthat::expect_equal(sorted(drawn(figure, geom, names(expected))), sorted(expected))
}

printed <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))

# The printed result holds this text, however its lines are broken.
expect_prints <- function(x, text) testthat::expect_match(printed(x), trimws(gsub("\\s+", " ", text)), fixed = TRUE)

# A check of kuskokwim-2020, which must print its headline.
diagnosed <- function(...) {
  result <- quietly(diagnose("kuskokwim-2020", ...))
  testthat::expect_match(printed(result), substr(result$headline[1], 1, 30), fixed = TRUE)
  result
}

refit <- function(data = "kuskokwim-2020", ...) quietly(reconstruct(data, ...))

# Runs code as if it were typed at the prompt.
at_prompt <- function(code, env = parent.frame()) {
  before <- ls(globalenv())
  eval(parse(text = code, keep.source = TRUE), globalenv())
  added <- setdiff(ls(globalenv()), before)
  withr::defer(rm(list = intersect(added, ls(globalenv())), envir = globalenv()), env)
}
