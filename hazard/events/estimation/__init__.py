"""From the readings that stand to a map, its sums by region and their summary. It publishes nothing."""
