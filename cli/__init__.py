"""The saddleflex command."""
