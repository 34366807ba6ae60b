"""What each command and its method do. The command prints the answer, and the method returns it.

An operation is a function in a module of the same name. It takes the options as text, numbers and
paths, checks them before it opens the home at `root`, and gives its warnings to `warn`.
"""
