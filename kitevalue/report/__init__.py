"""The results for people: the HTML report, and the table that ends a run."""
