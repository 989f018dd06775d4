"""The page's epoch explorer: its data, and the scripts that show them."""
