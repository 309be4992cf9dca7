"""A program that knows nothing of mhbench: it flips sites of an uncapacitated instance.

usage: hill_climber.py INSTANCE.json SEED SECONDS EVALUATIONS FLIPS
"""

import json
import math
import random
import sys
import time

path, seed, seconds, evaluations, flips = sys.argv[1:]
with open(path) as file:
    instance = json.load(file)
cost = [[math.inf if value is None else value for value in row] for row in instance["cost"]]
rng, sites = random.Random(int(seed)), range(len(cost))
best, best_cost, built = set(sites), math.inf, 0

# A limit of 0 means that there is none.
while built < (int(evaluations) or math.inf) and time.process_time() < (float(seconds) or math.inf):
    built += 1
    opened = sorted(best ^ set(rng.sample(sites, rng.randint(1, int(flips))))) or sorted(best)
    nearest = [min((cost[site][j], site) for site in opened) for j in range(len(cost[0]))]
    used = {site for _, site in nearest}
    total = sum(value for value, _ in nearest) + sum(instance["fixed_cost"][i] for i in used)
    if total < best_cost:
        best, best_cost = used, total
        solution = {"assignment": [site for _, site in nearest]}
        print(
            json.dumps({"solution": solution, "objective": total, "evaluations": built}), flush=True
        )
print(json.dumps({"evaluations": built}))
