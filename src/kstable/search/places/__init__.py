"""The search where agents have several places. It works on timetables, which `market/choices.py` defines."""
