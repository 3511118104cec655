"""Line in, Result out."""
