"""The compiled sampler. Importing `chains` loads it, or compiles it for the first time.

Everything is held in records of fixed size, which `records` describes, so a step allocates nothing.
"""
