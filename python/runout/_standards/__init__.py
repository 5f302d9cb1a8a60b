"""The procedures behind `runout.e739` and `runout.iiw`. Logarithms here are to base 10."""
