"""The audit as a capable user would script it: pandas, then SciPy or rustworkx. Usage: peer MODEL FOLDER."""

import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph


def improvers(model: str, folder: str) -> int:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(f"{folder}/{name}.csv", index_col=0, dtype=str)

    lists = pd.concat([read("preferences"), read("other_side")]) if model == "marriage" else read("preferences")
    seats = read("capacities").capacity.astype(np.int32) if model == "house" else None
    names = lists.index if seats is None else seats.index
    choice = names.get_indexer(lists.to_numpy().ravel()).reshape(lists.shape)
    given, size = read("matching").partner, len(lists)
    mate, agent, partner = np.full(size, -2), lists.index.get_indexer(given.index), names.get_indexer(given)
    mate[agent] = partner
    if seats is None:
        mate[partner] = agent
    better = (np.cumsum(choice == mate[:, None], axis=1) == 0) & (choice >= 0)
    rows, columns = np.nonzero(better)[0], choice[better]
    if seats is not None:
        return scipy_flow(*network(size, rows, columns, seats))
    ends = np.minimum(rows, columns), np.maximum(rows, columns)
    weight = sparse.coo_array((np.ones(len(rows)), ends), shape=(size, size)).tocsr()
    return scipy_matching(weight) if model == "marriage" else rustworkx_matching(weight)


def network(agents: int, rows: Any, columns: Any, seats: Any) -> tuple[Any, Any, Any, int]:
    """Tails, heads, capacities and the source; the sink comes after it."""
    source = agents + len(seats)
    tail = np.r_[np.full(agents, source), rows, np.arange(agents, source)].astype(np.int32)
    head = np.r_[np.arange(agents), agents + columns, np.full(len(seats), source + 1)].astype(np.int32)
    return tail, head, np.r_[np.ones(agents + len(rows)), seats].astype(np.int32), source


def scipy_flow(tail: Any, head: Any, room: Any, source: int) -> int:
    graph = sparse.csr_array((room, (tail, head)), shape=(source + 2,) * 2)
    return int(csgraph.maximum_flow(graph, source, source + 1).flow_value)


def scipy_matching(weight: Any) -> int:
    half = weight.shape[0] // 2
    cost = weight[:half, half:]
    cost.data = 3 - cost.data
    cost = sparse.hstack([cost, 3 * sparse.eye_array(half)]).tocsr()
    return int(3 * half - cost[csgraph.min_weight_full_bipartite_matching(cost)].sum())


def rustworkx_matching(weight: Any) -> int:
    import rustworkx

    graph, edges = rustworkx.PyGraph(), weight.tocoo()
    graph.add_nodes_from(range(weight.shape[0]))
    graph.add_edges_from(list(zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)))
    return int(sum(graph.get_edge_data(*pair) for pair in rustworkx.max_weight_matching(graph, weight_fn=int)))


if __name__ == "__main__":
    print(improvers(*sys.argv[1:]))
