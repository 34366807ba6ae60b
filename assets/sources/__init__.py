"""Downloads, and the history that is merged from them."""
