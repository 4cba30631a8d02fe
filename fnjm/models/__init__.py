"""The estimators, their settings (`settings.py`) and the table that lists them (`table.py`)."""
