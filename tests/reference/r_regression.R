# Writes r_regression.json. Run from this folder: Rscript r_regression.R
suppressMessages({library(sandwich); library(lmtest); library(strucchange); library(car); library(jsonlite)})
belts <- as.data.frame(Seatbelts)
data <- with(belts, data.frame(y = log(drivers), kms = log(kms), petrol = log(PetrolPrice), law = law,
                               t = seq_along(law), month = factor(rep(1:12, 16), c(12, 1:11))))
errors <- function(covariance) as.numeric(sqrt(diag(covariance)))
test <- function(result) list(statistic = as.numeric(result$statistic), pvalue = as.numeric(result$p.value))

fit <- lm(y ~ t + month + kms + petrol + law, data[1:180, ])
facts <- summary(fit)
equal <- linearHypothesis(fit, c("kms = petrol", "law = -0.1"))
plain <- lm(y ~ kms + petrol + law, data)
short <- y ~ petrol
cases <- list(
  seasonal = list(
    coef = as.numeric(coef(fit)), stderr = errors(vcov(fit)), pvalues = as.numeric(facts$coefficients[, 4]),
    white = errors(vcovHC(fit, "HC0")), sigma2 = facts$sigma^2, r2 = facts$r.squared,
    adjusted_r2 = facts$adj.r.squared, f = facts$fstatistic[[1]], aic = AIC(fit), bic = BIC(fit),
    intervals = unname(predict(fit, data[181:192, ], interval = "prediction")),
    restricted = list(statistic = equal$F[2], pvalue = equal$`Pr(>F)`[2])
  ),
  plain = list(vif = as.numeric(vif(plain))),
  nile = list(
    recursive = as.numeric(recresid(Nile ~ 1))[1:5],
    cusum = test(sctest(efp(Nile ~ 1, type = "Rec-CUSUM"))),
    chow = test(sctest(Nile ~ 1, type = "Chow", point = 28))
  ),
  petrol = list(
    cusum = test(sctest(efp(short, data = data, type = "Rec-CUSUM"))),
    chow = test(sctest(short, data = data, type = "Chow", point = 169))
  ),
  huron = list(durbin_watson = test(dwtest(LakeHuron[1:20] ~ I(1:20), alternative = "two.sided", exact = TRUE)))
)
lines <- mapply(function(name, case) sprintf(' "%s": %s', name, toJSON(case, auto_unbox = TRUE, digits = I(11))),
                names(cases), cases)
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "r_regression.json")
