"""The exponential model of Balakrishnan, Castillo, Fernández-Canteli and Kateri (2008).

Numbers of equations and sections in this package are that paper's.
"""
