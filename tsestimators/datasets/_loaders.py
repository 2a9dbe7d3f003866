"""The loaders. Monthly and quarterly series have a PeriodIndex, the others an integer index."""

from importlib.resources import files

import pandas as pd


def _frame(name: str, freq: str | None = None) -> pd.DataFrame:
    with (files("tsestimators.datasets") / "data" / f"{name}.csv").open() as file:
        frame = pd.read_csv(file, index_col="time").astype(float)
    return frame if freq is None else frame.set_axis(pd.PeriodIndex(frame.index, freq=freq))


def _series(name: str, freq: str | None = None) -> pd.Series:
    return _frame(name, freq)["value"].rename(name)


def load_airline() -> pd.Series:
    """Return international airline passengers, in thousands, monthly 1949-1960.

    Source: Box and Jenkins (1976), series G.
    """
    return _series("airline", "M")


def load_bj_sales() -> pd.DataFrame:
    """Return sales and their leading indicator, the columns `sales` and `lead`, at times 1-150.

    Source: Box and Jenkins (1976), series M.
    """
    return _frame("bj_sales")


def load_co2() -> pd.Series:
    """Return atmospheric CO2 at Mauna Loa, in ppm, monthly 1959-1997.

    Source: Keeling and Whorf, Scripps Institution of Oceanography.
    """
    return _series("co2", "M")


def load_dem_gbp() -> pd.Series:
    """Return 1,974 daily returns of the Deutschmark against the pound, in percent.

    Source: Bollerslev and Ghysels (1996).
    """
    return _series("dem_gbp")


def load_denmark() -> pd.DataFrame:
    """Return Danish money-demand data, quarterly 1974-1987.

    The columns are log real money `LRM`, log real income `LRY`, the bond rate `IBO` and the
    deposit rate `IDE`.

    Source: Johansen and Juselius (1990).
    """
    return _frame("denmark", "Q")


def load_lake_huron() -> pd.Series:
    """Return the level of Lake Huron, in feet, for the years 1875-1972.

    Source: Brockwell and Davis (1991).
    """
    return _series("lake_huron")


def load_lynx() -> pd.Series:
    """Return the number of lynx trapped in Canada in the years 1821-1934.

    Source: Brockwell and Davis (1991).
    """
    return _series("lynx")


def load_nile() -> pd.Series:
    """Return the flow of the Nile at Aswan, in 10^8 cubic metres, for the years 1871-1970.

    Source: Durbin and Koopman (2001).
    """
    return _series("nile")


def load_nottingham() -> pd.Series:
    """Return mean air temperature at Nottingham, in degrees Fahrenheit, monthly 1920-1939.

    Source: Anderson (1976).
    """
    return _series("nottingham", "M")


def load_presidents() -> pd.Series:
    """Return approval of the US president, in percent and with gaps, quarterly 1945-1974.

    Source: Gallup, via McNeil (1977).
    """
    return _series("presidents", "Q")


def load_seatbelts() -> pd.DataFrame:
    """Return British road casualties and regressors, monthly 1969-1984.

    The columns are `drivers` killed or seriously injured, distance driven `kms`, `PetrolPrice`,
    and `law`, which is 1 once seat belts are compulsory.

    Source: Harvey and Durbin (1986).
    """
    return _frame("seatbelts", "M")


def load_sunspots() -> pd.Series:
    """Return sunspot numbers for the years 1700-1988.

    Source: Tong (1996).
    """
    return _series("sunspots")


def load_uk_gas() -> pd.Series:
    """Return UK gas consumption, in millions of therms, quarterly 1960-1986.

    Source: Durbin and Koopman (2001).
    """
    return _series("uk_gas", "Q")


def load_us_macro() -> pd.DataFrame:
    """Return United States macroeconomic series, quarterly 1959-2009.

    The columns are real `gdp`, `consumption` and `investment` in billions of 2005 dollars, the
    consumer price index `cpi`, the three-month rate `tbill`, and `unemployment` in percent.

    Source: Federal Reserve Bank of St. Louis and Bureau of Labor Statistics, public domain, as
    compiled by Skipper Seabold for statsmodels in December 2009.
    """
    return _frame("us_macro", "Q")
