# Writes r_forecast.json. Run from this folder: Rscript r_forecast.R
suppressMessages({library(forecast); library(jsonlite)})
tight <- list(reltol = 1e-14, maxit = 1000)

arima_case <- function(fit, ...) {
  ahead <- predict(fit, n.ahead = 12, ...)
  list(coef = as.list(coef(fit)), sigma2 = fit$sigma2, loglik = fit$loglik,
       forecast = as.numeric(ahead$pred), forecast_se = as.numeric(ahead$se))
}

ets_case <- function(y, model, damped) {
  fit <- ets(y, model = model, damped = damped, restrict = FALSE, allow.multiplicative.trend = TRUE)
  set.seed(1)
  ahead <- forecast(fit, h = 30, level = 95)
  list(par = as.list(fit$par), state = as.numeric(fit$states[1, ]), sigma2 = fit$sigma2,
       loglik = fit$loglik, fitted = as.numeric(tail(fitted(fit), 5)),
       forecast = as.numeric(ahead$mean),
       sd = as.numeric(ahead$upper - ahead$lower) / (2 * qnorm(0.975)))
}

gappy <- log(AirPassengers)
gappy[c(3, 14, 15, 60, 61, 62, 100, 144)] <- NA
steps <- seq_along(BJsales)
hw <- HoltWinters(co2)

cases <- list(
  versions = list(R = as.character(getRversion()), forecast = as.character(packageVersion("forecast"))),
  css = arima_case(arima(log(AirPassengers), c(1, 1, 1), c(1, 1, 0), method = "CSS", optim.control = tight)),
  css_mean = arima_case(arima(LakeHuron, c(1, 0, 1), method = "CSS", optim.control = tight)),
  subset = arima_case(arima(log10(lynx), c(4, 0, 0), fixed = c(NA, NA, 0, NA, NA),
                            transform.pars = FALSE, optim.control = tight)),
  fixed = arima_case(arima(LakeHuron, c(2, 0, 1), fixed = c(1.2, NA, NA, 579),
                           init = c(1.2, -0.4, 0, 579), transform.pars = FALSE, method = "ML",
                           optim.control = tight)),
  drift = arima_case(arima(BJsales, c(1, 1, 1), xreg = cbind(drift = steps), kappa = 1e10,
                           optim.control = tight), newxreg = 150 + 1:12),
  gaps = arima_case(arima(gappy, c(0, 1, 1), c(0, 1, 1), kappa = 1e9, optim.control = tight)),
  holt_winters = list(alpha = hw$alpha, beta = hw$beta, gamma = hw$gamma, sse = hw$SSE,
                      level = hw$fitted[1, "level"], trend = hw$fitted[1, "trend"],
                      season = as.numeric(hw$fitted[1:12, "season"]),
                      sd = as.numeric(predict(hw, 30, prediction.interval = TRUE) %*% c(0, 1, -1)) /
                        (2 * qnorm(0.975)))
)
known <- list(airline = AirPassengers, nile = Nile, lake_huron = LakeHuron, uk_gas = UKgas,
              nottingham = nottem, presidents = presidents)
cases$theta_airline <- as.numeric(thetaf(AirPassengers, 24)$mean)
cases$guerrero <- lapply(list(airline = AirPassengers, lynx = lynx, co2 = co2), BoxCox.lambda, lower = 0, upper = 1)
cases$auto_ets <- lapply(known[c("airline", "nile", "uk_gas", "nottingham")], function(y) ets(y)$components[c(1, 3)])
cases$auto_arima <- lapply(replace(known, "airline", list(log(AirPassengers))), function(y) {
  fit <- auto.arima(y, approximation = FALSE)
  list(differences = fit$arma[6:7], aicc = fit$aicc)
})
for (error in c("A", "M")) for (trend in c("N", "A", "Ad", "M", "Md")) for (season in c("N", "A", "M")) {
  model <- paste0(error, substr(trend, 1, 1), season)
  cases[[paste(error, trend, season, sep = ",")]] <- ets_case(AirPassengers, model, nchar(trend) == 2)
}
lines <- sapply(names(cases), function(name)
  sprintf(' "%s": %s', name, toJSON(cases[[name]], auto_unbox = TRUE, digits = I(11))))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "r_forecast.json")
