"""From a table as it was read to the rows of a study: chosen, one a date, converted and joined."""
