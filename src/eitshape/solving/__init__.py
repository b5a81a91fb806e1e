"""The way of the data: check the frames, solve for their images, then find the objects in these."""
