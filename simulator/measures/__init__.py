"""What is measured: each measure's definition, and its estimate and interval across replications."""
