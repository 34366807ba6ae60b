"""The driver of the French price, and its model of the hours."""
