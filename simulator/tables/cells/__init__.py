"""From columns of text to values: numbers, quantities, dates, times, points and names."""
