"""Writes data/simulated-ticks.csv, simulated-bars.csv and simulated-options.csv beside this script. None of it is market data."""
import datetime as dt
import math
import pathlib
import random

folder = pathlib.Path(__file__).with_name("data")


def write(name, header, rows):
    (folder / f"simulated-{name}.csv").write_text("\n".join([header, *rows]) + "\n")


def ticks():
    # New York's clocks change between the second and the third session.
    sessions = [(7, 14, 0.008), (8, 14, 0.012), (11, 13, 0.010), (12, 13, 0.009)]
    index, own = 0.0, 0.0
    for day, opening_hour, volatility in sessions:
        index += random.gauss(0, 0.004)
        for second in range(23400):
            step = volatility * math.sqrt((1 + 0.5 * math.cos(math.tau * second / 23400)) / 23400)
            index += random.gauss(0, step)
            own += random.gauss(0, step) + (0.02 if (day, second) == (11, 12000) else 0)
            time = dt.datetime(2024, 3, day, opening_hour, 30) + dt.timedelta(seconds=second)
            for symbol, chance, price, half_spread in [("INDEX", 0.06, 400 * math.exp(index), 0.04), ("STOCK", 0.05, 50 * math.exp(1.3 * index + own), 0.03)]:
                if random.random() < chance:
                    yield f"{time.isoformat()}Z,{symbol},{price + random.choice([-1, 1]) * half_spread:.2f}"


def bars():
    price, level = 100.0, 0.0
    days = (dt.date(2021, 1, 4) + dt.timedelta(days=n) for n in range(1050))
    for day in (d for d in days if d.weekday() < 5):
        level = 0.97 * level + random.gauss(0, 0.2)
        volatility = 0.009 * math.exp(level / 2)
        path = [price * math.exp(random.gauss(0, 0.3 * volatility))]
        for _ in range(780):
            path.append(path[-1] * math.exp(random.gauss(0, volatility / math.sqrt(780))))
        price = path[-1]
        variance = sum(math.log(b / a) ** 2 for a, b in zip(path[::10], path[10::10]))
        yield f"{day},{path[0]:.2f},{max(path):.2f},{min(path):.2f},{price:.2f},{variance:.4e}"


def options():
    spot, rate, today = 500, 0.04, dt.date(2024, 3, 12)
    for days in (24, 38):
        years = days / 365
        forward = spot * math.exp(rate * years)
        for strike in range(400, 581, 5):
            moneyness = math.log(strike / forward)
            total = (0.2 - 0.35 * moneyness + 0.8 * moneyness**2) * math.sqrt(years)
            for name, sign in (("call", 1), ("put", -1)):
                above, below = (math.erfc(-sign * (-moneyness / total + half * total) / math.sqrt(2)) / 2 for half in (0.5, -0.5))
                price = sign * math.exp(-rate * years) * (forward * above - strike * below)
                yield f"{today},{today + dt.timedelta(days=days)},{name},{strike},{max(0, price - 0.02):.2f},{price + 0.02:.2f},{spot},{rate}"


random.seed(1)
write("ticks", "time,symbol,price", ticks())
write("bars", "date,open,high,low,close,rv", bars())
write("options", "date,expiry,type,strike,bid,ask,spot,rate", options())
