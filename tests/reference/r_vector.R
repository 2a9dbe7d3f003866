# Writes r_vector.json. Run from this folder: Rscript r_vector.R
suppressMessages({library(urca); library(jsonlite)})
data(denmark)
y <- denmark[, c("LRM", "LRY", "IBO", "IDE")]
fit <- function(ecdet, type = "trace") ca.jo(y, type, ecdet, K = 2, spec = "transitory", season = 4)
ranks <- function(ecdet) list(
  trace = rev(fit(ecdet)@teststat), max_eigenvalue = rev(fit(ecdet, "eigen")@teststat),
  beta = unname(fit(ecdet)@V[, 1]), alpha = unname(fit(ecdet)@W[, 1]))
outcome <- function(test) list(statistic = test@teststat, pvalue = test@pval[1],
                               beta = unname(test@V[, 1]), alpha = unname(test@W[, 1]))
homogeneous <- cbind(c(1, -1, 0, 0, 0), c(0, 0, 1, -1, 0), c(0, 0, 0, 0, 1))
results <- list(
  ci = ranks("const"), co = ranks("none"), coli = ranks("trend"),
  beta_test = lapply(1:2, function(r) outcome(blrtest(fit("const"), homogeneous, r))),
  alpha_test = lapply(1:2, function(r) outcome(alrtest(fit("const"), diag(4)[, 1:2], r))),
  canonical = cancor(y[, 1:2], y[, 3:4])$cor)
write(toJSON(results, digits = 12, auto_unbox = TRUE, pretty = TRUE), "r_vector.json")
