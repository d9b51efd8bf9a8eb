# R's values as the files that the program reads.

all_named <- function(x) !is.null(names(x)) && all(nzchar(names(x)))

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# Numbers keep every digit, whatever the session's options are.
as_text <- function(x) {
  if (!is.numeric(x)) {
    text <- as.character(x)
    at_home <- grepl("^~[/\\\\]", text)
    return(enc2utf8(replace(text, at_home, path.expand(text[at_home]))))
  }
  short <- sprintf("%.15g", x)
  ifelse(is.na(x) | suppressWarnings(as.double(short)) == x, short, sprintf("%.17g", x))
}

write_utf8 <- function(lines, path) {
  writeLines(enc2utf8(lines), path, useBytes = TRUE)
  path
}

# A data frame becomes a CSV file. A name or a path stays as it is.
data_file <- function(data, folder, name = "data") {
  if (is_string(data)) return(as_text(data))
  if (!is.data.frame(data)) stop("`", name, "` must be a data frame, a path or a bundled name.", call. = FALSE)
  if (!all(vapply(data, function(column) is.atomic(column) && NCOL(column) == 1, NA))) {
    stop("Each column of `", name, "` must be a plain vector.", call. = FALSE)
  }
  fields <- function(x) {
    text <- as_text(x)
    if (!is.numeric(x)) text <- sprintf("\"%s\"", gsub("\"", "\"\"", text))
    replace(text, is.na(x), "")
  }
  rows <- do.call(paste, c(unname(lapply(data, fields)), sep = ","))
  write_utf8(c(paste(fields(names(data)), collapse = ","), rows), file.path(folder, paste0(name, ".csv")))
}

toml_string <- function(text) vapply(text, function(one) jsonlite::toJSON(jsonlite::unbox(one)), "")

toml_key <- function(key) ifelse(grepl("^[A-Za-z0-9_-]+$", key, perl = TRUE), key, toml_string(enc2utf8(key)))

toml_value <- function(value, key) {
  if (is.list(value) && (length(value) == 0 || !is.null(names(value)))) {
    return(paste0("{", toString(toml_lines(value)), "}"))
  }
  if (!is.list(value) && length(value) == 1) return(toml_scalar(value, key))
  paste0("[", toString(vapply(as.list(value), toml_value, "", key)), "]")
}

toml_scalar <- function(value, key) {
  if (!is.atomic(value) || is.na(value)) stop("The setting `", key, "` cannot be NA or a function.", call. = FALSE)
  if (is.numeric(value) || is.logical(value)) tolower(as_text(value)) else toml_string(as_text(value))
}

# The tables whose keys are names or patterns, such as "w.kog", in which a dot does not nest.
tables_of_names <- c("scenarios", "designs", "estimators", "bad_years", "add", "error_sd", "costs",
                     "every", "delivery", "weights", "bounds", "fixed")
keys_of_files <- c("template", "template_river", "template_model", "truth_from", "model", "preset", "command")

# A line "a.b.c = value" for each setting of a nested list.
toml_lines <- function(settings, above = character()) {
  if (length(settings) > 0 && !all_named(settings)) {
    stop("Every setting needs a name", sprintf(" in `%s`", utils::tail(above, 1)), ".", call. = FALSE)
  }
  unlist(Map(function(name, value) {
    if (is.null(value)) return(NULL)
    is_name <- any(utils::tail(above, 1) %in% tables_of_names)
    parts <- if (is_name) name else scan(text = name, what = "", sep = ".", quote = "\"", quiet = TRUE)
    path <- c(above, parts)
    if (length(value) > 0 && !is.null(names(value))) return(toml_lines(as.list(value), path))
    # The program would look for these beside the temporary file.
    if (is.character(value) && utils::tail(path, 1) %in% keys_of_files) {
      found <- grepl("[./\\\\]", value) & is_file(value)
      value[found] <- full_path(value[found])
    }
    key <- paste(toml_key(path), collapse = ".")
    paste(key, "=", toml_value(value, key))
  }, names(settings), settings), use.names = FALSE)
}

is_r_estimator <- function(model) is.function(model) || inherits(model, "r_estimator")

# A list or a function becomes a model file.
model_file <- function(model, folder, name = "model") {
  if (is.null(model) || is_string(model)) return(model)
  if (is_r_estimator(model)) model <- list(external = worker_settings(model, tempfile("function", folder)))
  if (!is.list(model)) stop("A model must be a name, a path, a list or a function.", call. = FALSE)
  write_utf8(as.character(toml_lines(model)), file.path(folder, paste0(name, ".toml")))
}

# Each estimator as a named table.
estimator_tables <- function(estimators, folder) {
  if (is_r_estimator(estimators)) estimators <- list(mine = estimators)
  labels <- if (is.null(names(estimators))) character(length(estimators)) else names(estimators)
  tables <- list()
  for (i in seq_along(estimators)) {
    one <- estimators[[i]]
    if (!nzchar(labels[i])) {
      if (!is_string(one)) stop("Estimator ", i, " needs a name, as in list(mine = ...).", call. = FALSE)
      labels[i] <- sub("[.]toml$", "", basename(one))
    }
    if (labels[i] %in% names(tables)) stop("Two estimators are named ", labels[i], ".", call. = FALSE)
    if (!is.list(one) || is_r_estimator(one) || any(grepl("^external", names(one)))) {
      one <- list(model = model_file(one, folder, paste0("estimator-", i)))
    }
    names(one)[names(one) == "preset"] <- "model"
    tables[[labels[i]]] <- one
  }
  tables
}

# The words that give a study to `run` or `plan`.
study_words <- function(study, estimators, set, folder) {
  with_template <- function(settings) {
    if (!is.null(settings[["template"]])) settings$template <- data_file(settings[["template"]], folder, "template")
    settings
  }
  changes <- toml_lines(with_template(as.list(set)))
  if (is.list(study) && !is.data.frame(study)) {
    if (is.null(estimators)) estimators <- study[["estimators"]]
    study$estimators <- if (length(estimators) > 0) estimator_tables(estimators, folder)
    if (is.null(study[["name"]])) study$name <- "unnamed"
    study <- write_utf8(toml_lines(with_template(study)), file.path(folder, "study.toml"))
  } else if (!is_string(study)) {
    stop("`study` must be a list, a path or a bundled name.", call. = FALSE)
  } else if (length(estimators) > 0) {
    # Only a list of files can replace a study's estimators. It gives their names, and the rest follows.
    tables <- estimator_tables(estimators, folder)
    tables <- Map(function(table, name) utils::modifyList(list(model = name), table), tables, names(tables))
    baseline <- if (!any(startsWith(names(tables[[1]]), "sweep"))) names(tables)[1]
    changes <- c(toml_lines(list(estimators = as.list(paste0(names(tables), ".toml")))),
                 toml_lines(list(estimators = tables, baseline.estimator = baseline)), changes)
  }
  c(as_text(study), as_flags(list(set = changes)))
}
