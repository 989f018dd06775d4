"""From a scenario to results: planning the runs, getting them done, and making the tables from them."""
