"""The quick search for the designs of a planar linkage that is built of cranks and dyads."""
