# Each test runs in an empty folder with an awkward name.
in_empty_folder <- function(env = parent.frame()) {
  testthat::skip_if(!nzchar(find_runrecon(required = FALSE)), "the program is missing")
  name <- if (l10n_info()[["UTF-8"]]) "Rivi\u00e8re d'\u00e9t\u00e9 " else "One Drive "
  withr::local_dir(withr::local_tempdir(name, .local_envir = env), .local_envir = env)
}

quietly <- suppressMessages

expect_drawn <- function(result, ...) {
  withr::local_pdf(NULL)
  testthat::expect_gt(length(ggplot2::ggplotGrob(autoplot(result, ...))$grobs), 0)
}

printed <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
