"""Drawing with Matplotlib. Import these modules on first use: they load it."""
