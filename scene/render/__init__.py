"""Turn a bake into a picture, a video or a glTF file."""
