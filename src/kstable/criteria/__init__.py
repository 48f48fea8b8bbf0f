"""How good a given matching is: improvers, blocking pairs, Pareto optimality, popularity."""
