"""Writes option-prices.csv beside this script: Black-Scholes prices and vegas on a spot of 100, from mpmath at 100 digits."""
import math
import pathlib
import random

import mpmath as mp

mp.mp.dps = 100
random.seed(1)
rows = ["sign,strike,years,rate,yield,volatility,price,vega"]
for years in [1e-12, 3e-8, 2e-6, 1e-4, 0.003, 0.08, 1, 30]:
    for deviations in [0, 0.001, 0.3, 1, 3, 6, 15, 30, 37]:
        for sign, side in [(1, 1), (-1, -1), (1, -1), (-1, 1)] * (2 if deviations < 10 else 1):
            volatility = round(math.exp(random.uniform(math.log(0.02), math.log(2.5))), 3)
            rate, dividend = random.choice([(0, 0), (0.05, 0.02), (0.03, 0.03), (-0.01, 0)])
            strike = float(f"{100 * math.exp(side * min(deviations * volatility * math.sqrt(years), 80)):.12g}")
            total = volatility * mp.sqrt(years)
            asset, cash = 100 * mp.exp(-mp.mpf(dividend) * years), strike * mp.exp(-mp.mpf(rate) * years)
            d1 = mp.log(asset / cash) / total + total / 2
            price = sign * (asset * mp.ncdf(sign * d1) - cash * mp.ncdf(sign * (d1 - total)))
            if price > 1e-307:
                rows.append(f"{sign},{strike},{years},{rate},{dividend},{volatility},{float(price)!r},{float(asset * mp.npdf(d1) * mp.sqrt(years)):.3g}")
pathlib.Path(__file__).with_name("option-prices.csv").write_text("\n".join(rows) + "\n")
