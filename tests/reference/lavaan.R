# Called by lavaan_cases.py. Needs the R packages lavaan and jsonlite.
library(lavaan)
files <- commandArgs(trailingOnly = TRUE)
data <- read.csv(files[1])
models <- jsonlite::fromJSON(files[2])

names_of <- function(table) ifelse(table$op == ":=", table$lhs, paste0(table$lhs, table$op, table$rhs))

estimates <- function(syntax) {
  ordered <- intersect(models$binary, lavNames(lavaanify(syntax)))
  fit <- if (length(ordered)) {
    sem(syntax, data, ordered = ordered, parameterization = "theta")
  } else {
    sem(syntax, data, meanstructure = TRUE, fixed.x = FALSE, missing = "ml")
  }
  stopifnot(lavInspect(fit, "converged"))
  table <- parameterEstimates(fit, standardized = TRUE)
  list(
    raw = as.list(setNames(table$est, names_of(table))),
    standardized = as.list(setNames(table$std.all, names_of(table))),
    r_squared = as.list(unclass(lavInspect(fit, "r2")))
  )
}

# The defaults of sem(), with means and with covariates' moments free. NA stands for free.
parameters <- function(syntax) {
  table <- lavaanify(
    syntax, meanstructure = TRUE, fixed.x = FALSE, int.ov.free = TRUE, auto.fix.first = TRUE,
    auto.fix.single = TRUE, auto.var = TRUE, auto.cov.lv.x = TRUE, auto.cov.y = TRUE
  )
  table <- table[!table$op %in% c("==", ":="), ]
  as.list(setNames(ifelse(table$free == 0, table$ustart, NA), names_of(table)))
}

result <- list(
  version = as.character(packageVersion("lavaan")),
  fitted = lapply(models$fitted, estimates),
  read = sapply(models$read, parameters, simplify = FALSE)
)
writeLines(jsonlite::toJSON(result, auto_unbox = TRUE, digits = 6, na = "null", pretty = 1), files[3])
