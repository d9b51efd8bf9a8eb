# One fit's side effects reach neither the next fit nor the user's session. These functions also run in the workers,
# with base R alone.

# Evaluates `code`, drops what it prints, and then puts back whatever it changed. `reach` is from `survey()`.
without_side_effects <- function(code, reach) {
  before <- session_state(reach)
  on.exit(restore_session(before, reach$settings))
  sink(nullfile())
  code
}

# Sys.getenv() takes longer than a quick fit, so it is read only for code that sets variables.
session_state <- function(reach) {
  list(sinks = sink.number(), output = stdout(), messages = sink.number("message"), options = as.list(.Options),
       variables = if (isTRUE(reach$sets_variables)) Sys.getenv(), namespaces = loadedNamespaces(), search = search(),
       folder = getwd(), libraries = .libPaths(), locale = locale_state(), generator = RNGkind(), jags = jags_state(),
       devices = grDevices::dev.list(), device = grDevices::dev.cur(),
       places = lapply(c(list(list(env = globalenv())), reach$places), function(place) {
         c(place, list(values = mget(bindings_of(place), place$env)))
       }))
}

restore_session <- function(before, own_settings) {
  restore_sinks(before)
  # A package makes its settings once, as it loads, and needs them from then on.
  has_loaded <- !all(loadedNamespaces() %in% before$namespaces)
  removable <- function(added) if (has_loaded) intersect(added, own_settings) else added
  restore_values(before$options, as.list(.Options), removable, options)
  if (!is.null(before$variables)) restore_values(before$variables, Sys.getenv(), removable, set_variables)
  if (!has_loaded) set_jags(before$jags)
  restore_search(before$search)
  restore_devices(before)
  if (!identical(getwd(), before$folder)) setwd(before$folder)
  if (!identical(.libPaths(), before$libraries)) .libPaths(before$libraries)
  for (part in names(which(locale_state() != before$locale))) Sys.setlocale(part, before$locale[[part]])
  set_generator(before$generator)
  for (place in before$places) restore_place(place)
}

restore_sinks <- function(before) {
  while (sink.number() > before$sinks) sink()
  # The code may have ended a diversion that was not its own, and closed that connection.
  if (sink.number() < before$sinks) try(sink(before$output), silent = TRUE)
  if (sink.number("message") != before$messages) {
    sink(if (before$messages %in% setdiff(getAllConnections(), 2)) getConnection(before$messages), type = "message")
  }
}

# Calls `set` with the old values that have changed, and with NULL for those that are new.
restore_values <- function(old, new, removable, set) {
  if (identical(old, new)) return()
  old <- as.list(unclass(old))
  new <- as.list(unclass(new))
  changed <- Filter(function(name) !identical(old[[name]], new[[name]]), names(old))
  added <- removable(setdiff(names(new), names(old)))
  set(c(old[changed], sapply(added, function(name) NULL, simplify = FALSE)))
}

set_variables <- function(values) {
  for (name in names(values)) if (is.null(values[[name]])) Sys.unsetenv(name) else do.call(Sys.setenv, values[name])
}

locale_state <- function() vapply(c("LC_COLLATE", "LC_CTYPE", "LC_NUMERIC", "LC_TIME"), Sys.getlocale, "")

set_generator <- function(kinds) {
  if (!identical(RNGkind(), kinds)) suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
}

# What is attached last comes first, and a name such as "data" can stand there many times.
restore_search <- function(before) {
  if (identical(search(), before)) return()
  repeat {
    now <- search()
    extra <- Position(function(name) sum(now == name) > sum(before == name), now)
    if (is.na(extra)) break
    suppressWarnings(detach(pos = extra, force = TRUE))
  }
  for (position in which(!before %in% now & startsWith(before, "package:"))) {
    suppressMessages(attachNamespace(sub("package:", "", before[position]), pos = position))
  }
}

restore_devices <- function(before) {
  for (device in setdiff(grDevices::dev.list(), before$devices)) grDevices::dev.off(device)
  if (before$device %in% grDevices::dev.list()) grDevices::dev.set(before$device)
}

# A place is an environment, and the `only` names in it that matter. The tables of S4 classes are R's own to keep.
bindings_of <- function(place) {
  names <- if (is.null(place$only)) names(place$env) else intersect(place$only, names(place$env))
  names[!startsWith(names, ".__") & !vapply(names, bindingIsActive, NA, place$env)]
}

restore_place <- function(place) {
  env <- place$env
  if (!environmentIsLocked(env)) rm(list = setdiff(bindings_of(place), names(place$values)), envir = env)
  for (name in names(place$values)) {
    if (!exists(name, env, inherits = FALSE) || !bindingIsLocked(name, env)) env[[name]] <- place$values[[name]]
  }
}

# JAGS keeps its modules, and the switches of their samplers, outside R.
jags_state <- function() {
  if (!isNamespaceLoaded("rjags")) return(NULL)
  list(modules = rjags::list.modules(),
       factories = sapply(c("sampler", "monitor", "rng"), rjags::list.factories, simplify = FALSE))
}

set_jags <- function(state) {
  if (is.null(state) || identical(state, jags_state())) return()
  # The order counts, since the last module's samplers are tried first.
  if (!identical(rjags::list.modules(), state$modules)) {
    for (module in rjags::list.modules()) rjags::unload.module(module, quiet = TRUE)
    for (module in state$modules) {
      rjags::load.module(module, dirname(getLoadedDLLs()[[module]][["path"]]), quiet = TRUE)
    }
  }
  for (type in names(state$factories)) {
    Map(rjags::set.factory, as.character(state$factories[[type]]$factory), type, state$factories[[type]]$status)
  }
}
