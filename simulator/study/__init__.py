"""From a scenario to results: runs, workers, the result store and statistics."""
