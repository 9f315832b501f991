"""A framework as the user states it: joints, bars, pins and constraints, all checked."""
