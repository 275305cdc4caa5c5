"""The lessons, the algorithms, the gallery, the entropy chart and the glossary as pages that need no server.

`recording` runs a figure at every stored setting, `drawing` turns each picture into markup, `pages` and
`layout` put the text round it, and `folder` writes the files without harming any others.
"""
