"""Downloads: one client a service, and the machinery that they share."""
