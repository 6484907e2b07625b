"""What draft prices would do: to revenue, to each customer, and in their market."""
