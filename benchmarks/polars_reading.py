"""Only read a market's three files, and number their names: python -m benchmarks.polars_reading FOLDER"""

import sys
from pathlib import Path

import polars as pl

if __name__ == "__main__":
    lists, seats, matching = (
        pl.read_csv(Path(sys.argv[1], f"{name}.csv")) for name in ("preferences", "capacities", "matching")
    )
    agents, objects = pl.Enum(lists[:, 0]), pl.Enum(seats[:, 0])
    choices = lists.select(pl.nth(range(1, lists.width)).cast(objects).to_physical()).to_numpy()
    pairs = matching.select(pl.nth(0).cast(agents).to_physical(), pl.nth(1).cast(objects).to_physical()).to_numpy()
    print(choices.shape, pairs.shape)
