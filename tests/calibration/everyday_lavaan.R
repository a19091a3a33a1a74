# lavaan's estimates and 95% intervals for the samples that everyday.py writes into a folder.
# Ordinal items take its default for them, WLSMV. A sample that gives no intervals is left blank.
suppressMessages(library(lavaan))
folder <- commandArgs(trailingOnly = TRUE)[1]
task <- jsonlite::fromJSON(file.path(folder, "task.json"))
stacked <- read.csv(file.path(folder, "samples.csv"))

pick <- function(table, estimate, wanted) {
  names <- ifelse(table$op == ":=", table$lhs, paste0(table$lhs, table$op, table$rhs))
  mirrored <- ifelse(table$op == "~~", paste0(table$rhs, table$op, table$lhs), "")
  rows <- ifelse(wanted %in% names, match(wanted, names), match(wanted, mirrored))
  as.matrix(table[rows, c(estimate, "ci.lower", "ci.upper")])
}

estimates <- function(data) {
  fit <- sem(task$syntax, data, ordered = unlist(task$ordered), test = "none", baseline = FALSE,
             check.post = FALSE, control = list(iter.max = 1000))
  stopifnot(lavInspect(fit, "converged"))
  found <- matrix(NA, length(task$names), 3)
  own <- task$standardized
  if (any(own)) found[own, ] <- pick(standardizedSolution(fit), "est.std", task$names[own])
  if (any(!own)) found[!own, ] <- pick(parameterEstimates(fit), "est", task$names[!own])
  stopifnot(all(is.finite(found)))
  found
}

blank <- function(error) matrix(NA, length(task$names), 3)
found <- lapply(split(stacked[-1], stacked$sample), function(data) {
  tryCatch(suppressWarnings(estimates(data)), error = blank)
})
write.csv(do.call(rbind, found), file.path(folder, "lavaan.csv"), row.names = FALSE)
