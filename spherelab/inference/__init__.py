"""From data to a field: equivalence of measures, likelihood, kriging and the simulation study."""
