"""The public functions. Each takes files and keywords, and hands the solver its own types."""
