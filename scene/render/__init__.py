"""From a bake to a picture, a video or glTF."""
