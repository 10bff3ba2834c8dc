"""Generated problems that combine features, answered by the package and by plain simulation.

``python -m tests.combinations --help`` runs them. `features` lists what can be combined, `problems` draws them,
`simulation` gives the true answers, and `verdicts` asks the package and compares. The simulation takes only the growth
of one crack from the package, with every shortcut off. Dependence, findings, repairs and plans are its own.
"""
