"""The tolerant reading layer: how files are packed, encoded and spelled, whoever wrote them."""
