# Writes r_diagnostics.json. Run from this folder: Rscript r_diagnostics.R
suppressMessages({library(urca); library(uroot); library(lmtest); library(nortest); library(jsonlite)})
numbers <- function(x) as.numeric(x)
test <- function(result) list(statistic = numbers(result$statistic), pvalue = result$p.value)
each <- function(values, f) setNames(lapply(values, f), values)

hegy_case <- function(x, deterministic, lags) {
  result <- hegy.test(x, deterministic, "fixed", lags, "RS")
  list(statistics = as.list(result$statistics), pvalues = as.list(result$pvalues))
}
spectrum_case <- function(x, ...) {
  s <- spec.pgram(numbers(x), fast = FALSE, demean = TRUE, plot = FALSE, ...)
  list(spectrum = head(s$spec, 12), last = tail(s$spec, 1), df = s$df)
}
ar_case <- function(fit) list(ar = numbers(fit$ar), mean = fit$x.mean, sigma2 = fit$var.pred,
                              intercept = fit$x.intercept)

belts <- as.data.frame(Seatbelts)
changes <- cbind(numbers(diff(BJsales.lead)), numbers(diff(BJsales)))
cross <- spec.pgram(changes, spans = c(5, 7), taper = 0.1, detrend = FALSE, demean = TRUE,
                    fast = FALSE, plot = FALSE)
packages <- c("urca", "uroot", "lmtest", "nortest")

cases <- list(
  versions = c(list(R = as.character(getRversion())), each(packages, function(p) as.character(packageVersion(p)))),
  acf_lynx = numbers(acf(lynx, 20, plot = FALSE)$acf),
  pacf_lynx = numbers(pacf(lynx, 20, plot = FALSE)$acf),
  acf_presidents = numbers(acf(presidents, 8, plot = FALSE, na.action = na.pass)$acf),
  ccf_bj_sales = numbers(ccf(changes[, 1], changes[, 2], 5, plot = FALSE)$acf),
  portmanteau_nile = each(c("Box-Pierce", "Ljung-Box"), function(type) test(Box.test(diff(Nile), 8, type, 2))),
  anderson_darling = list(lake_huron = test(ad.test(LakeHuron)), nile = test(ad.test(Nile)),
                          nile_changes = test(ad.test(diff(Nile)))),
  durbin_watson = each(c("greater", "less", "two.sided"), function(side)
    test(dwtest(drivers ~ PetrolPrice + kms, data = belts[1:18, ], alternative = side, exact = TRUE, iterations = 200))),
  adf_nile = each(c("none", "drift", "trend"), function(type) numbers(ur.df(Nile, type, 2)@teststat)),
  kpss_nile = each(c("mu", "tau"), function(type) ur.kpss(Nile, type, use.lag = 4)@teststat),
  # ur.sp has a long-run variance of its own, which cancels in this ratio.
  schmidt_phillips_rho_over_tau_squared = sapply(1:4, function(degree)
    ur.sp(LakeHuron, "rho", degree)@teststat / ur.sp(LakeHuron, "tau", degree)@teststat^2),
  schmidt_phillips_critical_100 = each(c("tau", "rho"), function(type) sapply(1:4, function(degree)
    ur.sp(Nile, type, degree, 0.05)@cval)),
  zivot_andrews_nile = each(c("intercept", "trend", "both"), function(model) {
    result <- ur.za(Nile, model, 2)
    list(statistic = result@teststat, last_before = result@bpoint, critical = result@cval)
  }),
  hegy_uk_gas = hegy_case(log(UKgas), c(1, 1, 1), 1),
  hegy_uk_gas_constant = hegy_case(log(UKgas), c(1, 0, 0), 2),
  hegy_airline = hegy_case(log(AirPassengers), c(1, 0, 1), 1),
  dickey_fuller_pvalues = lapply(list(c("nc", "t"), c("c", "t"), c("ct", "t"), c("nc", "n"), c("c", "n"), c("ct", "n")),
    function(case) list(trend = case[1], statistic = case[2], quantiles = each(c(25, 200, 5000), function(n)
      qunitroot(c(0.001, 0.03, 0.12, 0.45, 0.88), n, case[1], case[2])))),
  periodogram_lynx = spectrum_case(lynx, taper = 0, detrend = FALSE),
  smoothed_sunspots = spectrum_case(sunspot.year, spans = c(3, 5), taper = 0.1, detrend = TRUE),
  coherence_bj_sales = list(coherence = head(numbers(cross$coh), 12), phase = head(numbers(cross$phase), 12)),
  yule_walker_lake_huron = ar_case(ar.yw(LakeHuron, FALSE, 3)),
  burg_lake_huron = ar_case(ar.burg(LakeHuron, FALSE, 3)),
  least_squares_lake_huron = ar_case(ar.ols(LakeHuron, FALSE, 3)),
  arma_process = list(acf = numbers(ARMAacf(c(0.5, -0.3), c(0.4, 0, 0.2), 8)),
                      pacf = numbers(ARMAacf(c(0.5, -0.3), c(0.4, 0, 0.2), 8, pacf = TRUE)),
                      psi = ARMAtoMA(c(0.5, -0.3), c(0.4, 0, 0.2), 8))
)
lines <- mapply(function(name, case) sprintf(' "%s": %s', name, toJSON(case, auto_unbox = TRUE, digits = I(11))),
                names(cases), cases)
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "r_diagnostics.json")
