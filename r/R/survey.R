# What a user's function needs from the session.

# The environment in which code that runs in `from` finds a name, or NULL.
home_of <- function(name, from, mode) {
  while (!identical(from, emptyenv())) {
    if (exists(name, from, mode = mode, inherits = FALSE)) return(from)
    from <- parent.env(from)
  }
}

is_package <- function(env) {
  isNamespace(env) || identical(env, baseenv()) || grepl("^(package|imports):", environmentName(env))
}

# The global variables and the names that `value` needs, and a description that is equal for equal code and
# values. R's own serialisation is not: it changes once a function is compiled, and holds the time of parsing.
# What only `further_needs` finds is described apart, so that the saved work of other functions resumes.
# `reach` has the places outside the global environment that the code could change, and the settings that it makes.
survey <- function(value, given = character()) {
  found <- list2env(list(globals = list(), names = character(), seen = list(), strings = character(),
                         read = character(), options = character(), uses_s4 = FALSE, places = list(),
                         settings = character()))
  description <- describe(value, found)
  further <- list()
  repeat {
    needs <- further_needs(found)
    needs <- needs[setdiff(names(needs), c(names(further), names(found$globals), given))]
    if (length(needs) == 0) break
    further[names(needs)] <- lapply(needs, describe, found)
    is_variable <- vapply(names(needs), is_global, NA)
    found$globals[names(needs)[is_variable]] <- needs[is_variable]
  }
  if (found$uses_s4) found$globals <- c(found$globals, mget(s4_names(), globalenv()))
  if (length(further) > 0) description <- list(description, further)
  found$sets_variables <- any(c("Sys.setenv", "Sys.unsetenv") %in% found$names)
  c(list(description = description, reach = mget(c("places", "settings", "sets_variables"), found)),
    mget(c("globals", "names", "strings", "options", "uses_s4"), found))
}

is_global <- function(name) {
  home <- home_of(name, globalenv(), "any")
  !is.null(home) && !is_package(home)
}

# By name, what the code reaches without naming it as a plain variable.
further_needs <- function(found) {
  is_method <- function(name) {
    (any(endsWith(name, paste0(".", found$strings))) || any(startsWith(name, paste0(found$names, ".")))) &&
      is.function(get(name, globalenv())) && isTRUE(try(utils::isS3method(name, envir = globalenv()), silent = TRUE))
  }
  variables <- c(Filter(is_global, found$read), Filter(is_method, ls(globalenv(), pattern = ".[.].")))
  needs <- mget(sort(unique(variables), method = "radix"), globalenv(), inherits = TRUE)
  for (name in intersect(found$options, names(options()))) needs[[paste("option", name)]] <- getOption(name)
  # Methods of base R's functions, for a class from a package, leave no other sign.
  generics <- sub("^[.]__T__(.*):.*", "\\1", ls(globalenv(), all.names = TRUE, pattern = "^[.]__T__"))
  found$uses_s4 <- found$uses_s4 || any(methods::getClasses(globalenv()) %in% found$strings) ||
    any(setdiff(generics, c("$", "$<-", "[", "[<-", "[[<-")) %in% found$names)
  if (found$uses_s4) needs[["S4 and reference classes"]] <- s4_code()
  needs
}

# The session's own classes, tables of methods and generics.
s4_names <- function() {
  is_s4 <- function(name) grepl("^[.]__[CT]__", name) || methods::is(get(name, globalenv()), "genericFunction")
  Filter(is_s4, sort(ls(globalenv(), all.names = TRUE), method = "radix"))
}

# Their code and defaults, without the tables that R fills as it dispatches.
s4_code <- function() {
  plain <- function(fun) if (is.function(fun) && isS4(fun)) fun@.Data else fun
  members <- function(env) lapply(Filter(is.function, mget(sort(names(env), method = "radix"), env)), plain)
  lapply(mget(grep("^[.]__", s4_names(), value = TRUE), globalenv()), function(x) {
    if (is.environment(x)) return(members(x))
    if (!methods::is(x, "refClassRepresentation")) return(list(x@slots, attributes(x@prototype), x@validity))
    own <- Filter(function(method) methods::is(method, "refMethodDef") && method@refClassName == x@className,
                  as.list(x@refMethods, sorted = TRUE))
    list(x@fieldClasses, lapply(own, function(method) `environment<-`(plain(method), globalenv())))
  })
}

# Notes the strings and options in code, and the names that it may read before it assigns them, those in
# formulas among them. Returns the names that are sure to be `assigned` afterwards.
walk_code <- function(code, assigned, found) {
  if (is.character(code)) found$strings <- union(found$strings, code)
  if (is.name(code)) found$read <- union(found$read, setdiff(as.character(code), c(assigned, "")))
  if (!is.call(code) && !is.pairlist(code)) return(assigned)
  parts <- as.list(code)
  walk <- function(which, known = assigned) {
    for (i in which) known <- walk_code(parts[[i]], known, found)
    known
  }
  verb <- if (is.call(code)) utils::tail(all.names(code[[1]]), 1)
  note_settings(verb, parts, found)
  switch(if (is.call(code) && is.name(code[[1]])) verb else "other",
    `<-` = , `=` = if (is.name(code[[2]])) c(walk(3), as.character(code[[2]])) else walk(3:2),
    `if` = intersect(walk(2:3), walk(setdiff(seq_along(parts), c(1, 3)))),
    `for` = c(walk(3), intersect(walk(4, c(assigned, as.character(code[[2]]))), as.character(code[[2]]))),
    `function` = intersect(assigned, walk(2:3, c(assigned, names(code[[2]])))),
    `$` = , `@` = walk(2),
    `::` = , `:::` = assigned,
    walk(seq_along(parts))
  )
}

# The options that a call reads, and the options and environment variables that it sets.
note_settings <- function(verb, parts, found) {
  if (any(verb == c("getOption", "options"))) found$options <- union(found$options, unlist(Filter(is.character, parts)))
  if (any(verb == c("options", "Sys.setenv"))) found$settings <- union(found$settings, names(parts))
}

describe <- function(x, found) {
  if (is.primitive(x)) return(deparse(x))
  found$strings <- union(found$strings, oldClass(x))
  if (inherits(x, "formula")) walk_code(x, character(), found)
  if (is.function(x) || is.environment(x)) return(if (isS4(x)) describe_s4(x, found) else describe_once(x, found))
  if (is.language(x)) return(deparse(x))
  if (is.list(x)) list(lapply(unclass(x), describe, found), lapply(attributes(x), describe, found)) else x
}

describe_once <- function(x, found) {
  before <- Position(function(other) identical(other, x), found$seen)
  if (!is.na(before)) return(before)
  found$seen <- c(found$seen, x)
  if (is.function(x)) describe_function(x, found) else describe_environment(x, found)
}

# A generic, a generator or an object of a reference class. `s4_code` has their code.
describe_s4 <- function(x, found) {
  found$uses_s4 <- TRUE
  if (is.function(x)) return(c(class(x), attr(x, "generic"), attr(x, "className")))
  if (any(vapply(found$seen, identical, NA, x))) return(class(x))
  found$seen <- c(found$seen, x)
  add_place(as.environment(x), NULL, found)
  fields <- names(methods::getClass(class(x))@fieldClasses)
  list(class(x), describe(mget(as.character(fields), as.environment(x)), found))
}

describe_environment <- function(env, found) {
  if (identical(env, globalenv())) return("global")
  if (is_package(env)) return(version_of(sub(".*:", "", environmentName(env))))
  add_place(env, NULL, found)
  describe(mget(sort(names(env), method = "radix"), env), found)
}

add_place <- function(env, only, found) found$places <- c(found$places, list(list(env = env, only = only)))

describe_function <- function(fun, found) {
  code <- deparse(utils::removeSource(fun), control = c("keepInteger", "keepNA", "hexNumeric", "showAttributes"))
  if (is_package(environment(fun))) return(code)
  walk_code(call("function", formals(fun), body(fun)), character(), found)
  words <- all.names(body(fun))
  found$names <- c(found$names, words)
  packages <- words[which(words %in% c("::", ":::")) + 1]
  used <- lapply(suppressWarnings(codetools::findGlobals(fun, merge = FALSE)), sort, method = "radix")
  list(code, lapply(packages, version_of), lapply(used$functions, describe_name, environment(fun), "function", found),
       lapply(used$variables, describe_name, environment(fun), "any", found))
}

describe_name <- function(name, from, mode, found) {
  home <- home_of(name, from, mode)
  if (is.null(home) || is_package(home)) return(describe(home, found))
  value <- get(name, home)
  # A function's own enclosures are saved with it, but those on the search path are not.
  if (any(vapply(seq_along(search()), function(i) identical(as.environment(i), home), NA))) {
    found$globals[name] <- list(value)
  } else {
    add_place(home, name, found)
  }
  describe(value, found)
}

version_of <- function(package) c(package, tryCatch(format(utils::packageVersion(package)), error = function(e) ""))
