"""A `Document` for each analysis. Plots are imported only where a page is made."""
