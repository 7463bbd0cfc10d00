"""One market of flat rates with a spot of 100, as QuantLib and as the command take it."""

import QuantLib as ql

TODAY = ql.Date(1, 1, 2020)


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def spot():
    return ql.QuoteHandle(ql.SimpleQuote(100))


def quantlib_put(engine, strike, exercise):
    ql.Settings.instance().evaluationDate = TODAY
    put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), exercise)
    put.setPricingEngine(engine)
    return put.NPV()


def contract_flags(strikes, years, rate, dividend_yield):
    terms = {"strike": ",".join(map(str, strikes)), "years": years, "rate": rate, "dividend-yield": dividend_yield}
    return ["--spot=100", *(f"--{name}={value}" for name, value in terms.items())]
