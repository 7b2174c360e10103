"""From ultimates to what is booked: expenses, reinsurance, the roll forward and the exhibits."""
