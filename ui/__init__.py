"""All that a person touches: the window and the command line.

It calls the verbs of `promotool.workspace`, and holds no rule, formula or SQL. Only it uses Qt.
"""
