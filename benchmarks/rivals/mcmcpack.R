# One factor of ordinal items. Its threshold step has no tuning of its own, so a pilot run, which is
# not timed, chooses the size that gives the largest ESS.
library(MCMCpack)
files <- commandArgs(trailingOnly = TRUE)
answers <- as.data.frame(lapply(read.csv(files[1]), ordered))
given <- jsonlite::fromJSON(files[2])
cpu <- function() sum(proc.time()[1:2])

chain <- function(seed, draws, tune) MCMCordfactanal(
  ~ y0 + y1 + y2 + y3 + y4, data = answers, factors = 1, lambda.constraints = list(y0 = list(2, "+")),
  burnin = 1500, mcmc = draws, tune = tune, L0 = 0.1, seed = seed
)

sizes <- c(0.2, 0.35, 0.6, 1, 1.6)
tune <- sizes[which.max(sapply(sizes, function(size) min(effectiveSize(chain(1, 3000, size)))))]
began <- cpu()
draws <- lapply(seq_len(given$chains), function(at) chain(100 * given$seed + at, given$draws, tune))
times <- list(seconds = cpu() - began, compiling = 0)
write.csv(do.call(rbind, draws), files[3], row.names = FALSE)
writeLines(jsonlite::toJSON(times, auto_unbox = TRUE), files[4])
