"""The benchmarks behind docs/performance.md. Run them with `make bench`, or `make bench TABLES=audit`."""
