# Three factors of three items, with conjugate priors throughout and JAGS's block samplers.
library(rjags)
load.module("glm")
files <- commandArgs(trailingOnly = TRUE)
y <- as.matrix(read.csv(files[1]))
given <- jsonlite::fromJSON(files[2])
cpu <- function() sum(proc.time()[1:2])

code <- "model {
  for (i in 1:n) {
    scores[i, 1:3] ~ dmnorm(zero, precision)
    for (j in 1:9) { y[i, j] ~ dnorm(mu[j] + lambda[j] * scores[i, factor[j]], tau[j]) }
  }
  for (j in 1:9) {
    mu[j] ~ dnorm(0, 1 / intercept_var)
    tau[j] ~ dgamma(residual_shape, residual_rate)
    psi[j] <- 1 / tau[j]
  }
  for (k in 1:3) {
    lambda[3 * k - 2] <- 1
    lambda[3 * k - 1] ~ dnorm(0, 1 / loading_var)
    lambda[3 * k] ~ dnorm(0, 1 / loading_var)
  }
  precision ~ dwish(scale, factor_df)
  phi <- inverse(precision)
}"
data <- c(
  given[c("intercept_var", "loading_var", "residual_shape", "residual_rate", "factor_df")],
  list(y = y, n = nrow(y), factor = rep(1:3, each = 3), zero = rep(0, 3), scale = given$factor_scale * diag(3))
)
starts <- lapply(seq_len(given$chains), function(chain) list(
  lambda = rep(c(NA, 1, 1), 3), .RNG.name = "base::Mersenne-Twister", .RNG.seed = 100 * given$seed + chain
))

began <- cpu()
model <- jags.model(textConnection(code), data, starts, n.chains = given$chains, n.adapt = 0, quiet = TRUE)
compiled <- cpu()
update(model, 500, progress.bar = "none")
draws <- coda.samples(model, c("lambda", "phi", "psi", "mu"), given$draws, progress.bar = "none")
times <- list(seconds = cpu() - compiled, compiling = compiled - began)
write.csv(do.call(rbind, draws), files[3], row.names = FALSE)
writeLines(jsonlite::toJSON(times, auto_unbox = TRUE), files[4])
